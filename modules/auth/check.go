package auth

import (
	_ "embed"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/server"
	"github.com/errand-dev/errand/platform/token"
	"github.com/errand-dev/errand/platform/wire"
)

//go:embed check.yaml
var checkSpec []byte

// checkRoutes is how other services check Errand's tokens.
func checkRoutes(signer *token.Signer) (server.Table, error) {
	keys, err := wire.Append(nil, struct {
		Keys []token.JWK `json:"keys"`
	}{signer.PublicKeys()})
	return server.Table{Yields: true, Routes: []server.Route{
		server.Get("/auth/check", server.SignedIn, check),
		server.Get("/.well-known/jwks.json", server.Public, server.Asset{Extension: ".json", Content: keys}.Handler()),
	}}, err
}

type checkView struct {
	UserID    uuid.UUID  `json:"userId"`
	Role      token.Role `json:"role"`
	Scope     *string    `json:"scope"`
	ExpiresAt *wire.Time `json:"expiresAt"`
}

func check(c *fiber.Ctx) error {
	caller := server.Caller(c)
	// A proxy asks with GET, and names the method of the request that it holds.
	for _, method := range c.Request().Header.PeekAll("X-Forwarded-Method") {
		if !caller.Scope.Allows(string(method)) {
			return token.ErrReadOnly
		}
	}
	view := checkView{UserID: caller.UserID, Role: caller.Role, Scope: wire.OptionalText(string(caller.Scope))}
	if caller.ExpiresAt.Before(token.Never) {
		view.ExpiresAt = wire.OptionalTime(&caller.ExpiresAt)
	}
	c.Set("X-User-Id", caller.UserID.String())
	c.Set("X-User-Role", string(caller.Role))
	// Even when empty: a proxy that copies it then overwrites what the client sent.
	c.Set("X-Token-Scope", string(caller.Scope))
	return server.Data(c, view)
}
