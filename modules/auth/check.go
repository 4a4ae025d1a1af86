package auth

import (
	_ "embed"
	"strings"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"
	"github.com/valyala/fasthttp"

	"github.com/errand-dev/errand/internal/scope"
	"github.com/errand-dev/errand/platform/fault"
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
		server.Get("/auth/check", server.SignedIn, check).WithScope(scope.Any),
		server.Get("/.well-known/jwks.json", server.Public, server.Asset{Extension: ".json", Content: keys}.Handler()),
	}}, err
}

type checkView struct {
	UserID    uuid.UUID  `json:"userId"`
	Role      token.Role `json:"role"`
	Scope     *string    `json:"scope"`
	ExpiresAt *wire.Time `json:"expiresAt"`
	// These two are only for a token with named scopes.
	Scopes       []string    `json:"scopes,omitzero"`
	WorkspaceIDs []uuid.UUID `json:"workspaceIds,omitzero"`
}

var errNotAskedFor = fault.ErrUnauthorized.Saying("This token has named scopes, and none of them is the one in ?scope=")

// askedScope is the one that a service says that it needs. Some proxies pass on the query of the
// request that they hold, and report it in a header. The token's bearer must not name the scope that way.
func askedScope(c *fiber.Ctx) string {
	var held fasthttp.Args
	_, query, _ := strings.Cut(c.Get("X-Forwarded-Uri"), "?")
	held.Parse(query)
	if held.Has("scope") {
		return ""
	}
	return strings.TrimSpace(c.Query("scope"))
}

func check(c *fiber.Ctx) error {
	caller := server.Caller(c)
	if caller.Limit != nil && !caller.HasScope(askedScope(c)) {
		return errNotAskedFor
	}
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
	if caller.Limit != nil {
		view.Scopes, view.WorkspaceIDs = caller.Limit.Scopes, caller.Limit.WorkspaceIDs
	}
	c.Set("X-User-Id", caller.UserID.String())
	c.Set("X-User-Role", string(caller.Role))
	// Even when empty: a proxy that copies them then overwrites what the client sent.
	c.Set("X-Token-Scope", string(caller.Scope))
	c.Set("X-Workspace-Ids", strings.Join(wire.Each(view.WorkspaceIDs, uuid.UUID.String), ","))
	return server.Data(c, view)
}
