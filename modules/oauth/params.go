package oauth

import (
	"bytes"
	"net/url"
	"strings"
	"unicode/utf8"

	"github.com/gofiber/fiber/v2"
	"github.com/valyala/fasthttp"

	"github.com/errand-dev/errand/platform/server"
	"github.com/errand-dev/errand/platform/text"
)

// maxParams is for a query, a body and a metadata document.
const maxParams = 16 << 10

const (
	codeGrant    = "authorization_code"
	refreshGrant = "refresh_token"
	deviceGrant  = "urn:ietf:params:oauth:grant-type:device_code"
)

var grantTypes = []string{codeGrant, refreshGrant, deviceGrant}

// params is the parameters of a client's request. An empty one is not given.
type params url.Values

func parseParams(encoded []byte) (params, error) {
	if len(encoded) > maxParams {
		return nil, errRequest.Saying("The parameters are larger than the limit of 16 KiB")
	}
	var args fasthttp.Args
	args.ParseBytes(encoded)
	all := url.Values{}
	for key, value := range args.All() {
		switch name := string(key); {
		case len(value) == 0:
		case !utf8.Valid(value) || bytes.IndexByte(value, 0) >= 0:
			return nil, errRequest.Saying("Each parameter must be text in UTF-8")
		case all.Has(name) && all.Get(name) != string(value):
			return nil, errRequest.Saying("Each parameter may be given only once")
		default:
			all.Set(name, string(value))
		}
	}
	return params(all), nil
}

func bodyParams(c *fiber.Ctx) (params, error) {
	body, err := server.Upload(c, maxParams)
	if err == nil && len(body) <= maxParams {
		body, err = text.Decode(body)
		if body = bytes.TrimSpace(body); err != nil || bytes.HasPrefix(body, []byte("{")) {
			err = errRequest.Saying("The body must be application/x-www-form-urlencoded")
		}
	}
	if err != nil {
		return nil, err
	}
	return parseParams(body)
}

func (p params) get(name string) string { return text.Trim(p.exact(name)) }

func (p params) exact(name string) string { return url.Values(p).Get(name) }

func (p params) require(name string) (string, error) {
	if value := p.get(name); value != "" {
		return value, nil
	}
	return "", errRequest.Saying(name + " is required")
}

// scopes leaves out offline_access, which many clients ask of any server. Every grant has a refresh token.
func (p params) scopes() (names []string) {
	for name := range strings.FieldsSeq(strings.ReplaceAll(p.get("scope"), ",", " ")) {
		if name != "offline_access" {
			names = append(names, name)
		}
	}
	return names
}
