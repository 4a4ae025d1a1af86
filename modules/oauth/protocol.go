package oauth

import (
	"github.com/gofiber/fiber/v2"

	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/ratelimit"
	"github.com/errand-dev/errand/platform/server"
)

const (
	authorizePath = "/oauth/authorize"
	tokenPath     = "/oauth/token" //nolint:gosec // It is a path.
	devicePath    = "/oauth/device"
	revokePath    = "/oauth/revoke"
	registerPath  = "/oauth/register"
)

const consentPage, devicePage = "/consent", "/device"

// protocol serves the routes that clients call, in the RFCs' forms.
type protocol struct {
	db      *database.DB
	limiter *ratelimit.Limiter
	issuer  *issuer
	clients *clients
	grants  *grants
}

func newProtocol(db *database.DB, limiter *ratelimit.Limiter, issuer *issuer, clients *clients, grants *grants) protocol {
	return protocol{db: db, limiter: limiter, issuer: issuer, clients: clients, grants: grants}
}

// count applies a limit to the caller's address.
func (p protocol) count(c *fiber.Ctx, limit ratelimit.Limit) error {
	return p.limiter.Take(c.UserContext(), p.db, limit.For(ratelimit.Address(server.ClientAddr(c))))
}
