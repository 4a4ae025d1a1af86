package oauth

import (
	"html/template"
	"strings"

	"github.com/gofiber/fiber/v2"

	"github.com/errand-dev/errand/platform/fault"
)

// The RFCs' errors. Their codes are in lower case, unlike Errand's own. A description is ASCII, with no quotation mark or backslash.
var (
	errRequest       = fault.New(fault.Invalid, "invalid_request", "")
	errClient        = fault.New(fault.Unauthenticated, "invalid_client", "The client is unknown or has expired, or its secret is wrong")
	errGrant         = fault.New(fault.Invalid, "invalid_grant", "The code or refresh token is unknown, used, expired or revoked, or is another client's")
	errScope         = fault.New(fault.Invalid, "invalid_scope", "")
	errTarget        = fault.New(fault.Invalid, "invalid_target", "")
	errGrantType     = fault.New(fault.Invalid, "unsupported_grant_type", "grant_type must be one of "+strings.Join(grantTypes, ", "))
	errResponseType  = fault.New(fault.Invalid, "unsupported_response_type", "response_type must be code")
	errNoDevices     = fault.New(fault.Invalid, "unauthorized_client", "Only a client that the server's operator made may use the device flow")
	errDenied        = fault.New(fault.Invalid, "access_denied", "The person did not approve the request")
	errPending       = fault.New(fault.Invalid, "authorization_pending", "The person has not decided yet")
	errSlowDown      = fault.New(fault.Invalid, "slow_down", "Wait five seconds longer between polls")
	errDeviceExpired = fault.New(fault.Invalid, "expired_token", "The device code has expired: ask for a new one")
	errRedirectURI   = fault.New(fault.Invalid, "invalid_redirect_uri", "")
	errMetadata      = fault.New(fault.Invalid, "invalid_client_metadata", "")
	errClosed        = fault.New(fault.Forbidden, "access_denied", "This server takes only the clients that its operator made")
)

// codeOf also has a word for each failure that is not the RFCs'.
func codeOf(failure *fault.Error) string {
	switch {
	case failure.Code == strings.ToLower(failure.Code):
		return failure.Code
	case failure.Kind == fault.Internal:
		return "server_error"
	case failure.Kind == fault.RateLimited || failure.Kind == fault.Unavailable:
		return "temporarily_unavailable"
	default:
		return errRequest.Code
	}
}

func writeError(c *fiber.Ctx, failure *fault.Error) error {
	if failure.Kind == fault.Unauthenticated {
		c.Set(fiber.HeaderWWWAuthenticate, `Basic realm="OAuth clients"`)
	}
	return c.JSON(struct {
		Code        string `json:"error"`
		Description string `json:"error_description"`
	}{codeOf(failure), failure.Message})
}

// errorPage needs no asset, since the module web may be off.
var errorPage = template.Must(template.New("").Parse(`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>The app cannot connect</title>
<main>
<h1>The app cannot connect</h1>
<p>Nothing was shared with it. Go back to the app, remove this server from it, and add it again. If that fails too, give its makers this message:</p>
<p><code>{{.Code}}</code>: {{.Description}}</p>
</main>
</html>
`))

// writeErrorPage is for a person whom a client has sent, and who must not be sent back to it.
func writeErrorPage(c *fiber.Ctx, failure *fault.Error) error {
	if failure.Kind == fault.Unauthenticated || failure.Kind == fault.Forbidden { // It is not the person who is refused.
		c.Status(fiber.StatusBadRequest).Response().Header.Del(fiber.HeaderWWWAuthenticate)
	}
	return errorPage.Execute(c.Type("html", "utf-8"), struct{ Code, Description string }{codeOf(failure), failure.Message})
}
