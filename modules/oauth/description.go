package oauth

import (
	"slices"

	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/text"
	"github.com/errand-dev/errand/platform/wire"
)

// description is what a client says of itself, when it registers or in its document. The rest of RFC 7591's fields are ignored.
type description struct {
	client
	authMethod string
}

func readDescription(form *input.Form) (description, error) {
	var d description
	d.name = shownName(form.OptionalText("client_name", input.Length{Max: 1000}))
	d.redirectURIs = wire.Each(form.List("redirect_uris"), text.Trim)
	d.authMethod = form.OptionalText("token_endpoint_auth_method", input.Length{})
	for _, list := range [][2]string{{"grant_types", codeGrant}, {"response_types", "code"}} {
		if given := form.List(list[0]); len(given) > 0 && !slices.Contains(given, list[1]) {
			form.Reject(list[0], fault.BadValue, "must include "+list[1])
		}
	}
	switch err := form.Err(); {
	case err != nil && fault.From(err).Kind == fault.Invalid:
		return d, errMetadata.Saying(fault.From(err).Message)
	case err != nil:
		return d, err
	case len(d.redirectURIs) == 0:
		return d, errRedirectURI.Saying("redirect_uris is required")
	default:
		return d, checkRedirects(d.redirectURIs)
	}
}
