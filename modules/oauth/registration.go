package oauth

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/gofiber/fiber/v2"

	"github.com/errand-dev/errand/platform/ratelimit"
	"github.com/errand-dev/errand/platform/server"
)

// A hosted assistant registers for each of its users, from a few addresses.
var registrations = ratelimit.Limit{Name: "registrations of clients from this address", Max: 100, Window: time.Hour}

// registered tells a client what it has got, which may be less than it asked for.
type registered struct {
	ID            string   `json:"client_id"`
	IssuedAt      int64    `json:"client_id_issued_at"`
	Secret        string   `json:"client_secret,omitempty"`
	SecretExpires *int     `json:"client_secret_expires_at,omitempty"`
	Name          string   `json:"client_name"`
	RedirectURIs  []string `json:"redirect_uris"`
	AuthMethod    string   `json:"token_endpoint_auth_method"`
	GrantTypes    []string `json:"grant_types"`
	ResponseTypes []string `json:"response_types"`
}

func (p protocol) register(c *fiber.Ctx) error {
	if !p.clients.settings.openClients {
		return errClosed
	}
	d, err := readDescription(server.Body(c))
	if err != nil {
		return err
	}
	method := cmp.Or(d.authMethod, "client_secret_basic")
	if !slices.Contains(authMethods, method) {
		return errMetadata.Saying("token_endpoint_auth_method must be one of " + strings.Join(authMethods, ", "))
	}
	if err := p.count(c, registrations); err != nil {
		return err
	}
	added, secret, err := p.clients.add(c.UserContext(), d.client, method != "none")
	if err != nil {
		return err
	}
	answer := registered{
		ID: added.id, IssuedAt: time.Now().Unix(), Secret: secret, Name: added.name, RedirectURIs: added.redirectURIs,
		AuthMethod: method, GrantTypes: []string{codeGrant, refreshGrant}, ResponseTypes: []string{"code"},
	}
	if secret != "" {
		answer.SecretExpires = new(0) // Never.
	}
	return server.JSON(c.Status(fiber.StatusCreated), answer)
}
