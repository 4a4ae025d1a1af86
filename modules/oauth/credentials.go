package oauth

import (
	"cmp"
	"crypto/subtle"
	"encoding/base64"
	"strings"

	"github.com/gofiber/fiber/v2"

	"github.com/errand-dev/errand/platform/token"
)

// forClient reads a client's POST, and checks its secret if it has one.
func (p protocol) forClient(next func(*fiber.Ctx, client, params) error) fiber.Handler {
	return func(c *fiber.Ctx) error {
		given, err := bodyParams(c)
		if err != nil {
			return err
		}
		id, secret, err := credentialsOf(c.Get(fiber.HeaderAuthorization), given)
		if err != nil {
			return err
		}
		caller, err := p.clients.find(c.UserContext(), id)
		if err != nil {
			return err
		}
		isPublic := caller.secretHash == nil && secret == ""
		if !isPublic && subtle.ConstantTimeCompare(caller.secretHash, token.HashSecret(secret)) != 1 {
			return errClient
		}
		return next(c, caller, given)
	}
}

// credentialsOf takes them from Basic authentication or from the body, whichever the client registered. If both have one, they must agree.
func credentialsOf(authorization string, body params) (id, secret string, err error) {
	basic, err := basicParams(authorization)
	if err != nil {
		return "", "", err
	}
	for _, name := range []string{"client_id", "client_secret"} {
		if basic.get(name) != "" && body.get(name) != "" && basic.get(name) != body.get(name) {
			return "", "", errRequest.Saying(name + " differs between the header Authorization and the body")
		}
	}
	if id = cmp.Or(basic.get("client_id"), body.get("client_id")); id == "" {
		return "", "", errClient.Saying("client_id is required")
	}
	return id, cmp.Or(basic.get("client_secret"), body.get("client_secret")), nil
}

// basicParams is empty for any other kind of header. RFC 6749 has both of its parts encoded as a form's values are.
func basicParams(authorization string) (params, error) {
	words := strings.Fields(authorization)
	if len(words) != 2 || !strings.EqualFold(words[0], "Basic") {
		return params{}, nil
	}
	decoded, err := base64.StdEncoding.DecodeString(words[1])
	id, secret, hasColon := strings.Cut(string(decoded), ":")
	if err != nil || !hasColon {
		return nil, errClient.Saying("The header Authorization is malformed")
	}
	return parseParams([]byte("client_id=" + id + "&client_secret=" + secret))
}
