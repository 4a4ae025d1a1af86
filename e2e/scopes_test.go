package e2e

import (
	"regexp"
	"testing"

	"github.com/gofiber/fiber/v2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/fx"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/platform/module"
	"github.com/errand-dev/errand/platform/server"
	"github.com/errand-dev/errand/platform/token"
	"github.com/errand-dev/errand/sdk"
)

// leastScope is the decision, for every route that needs a token, of which API tokens reach it.
// It is kept apart from the routes' own tables, so that a new route needs someone to think twice.
var leastScope = map[string]sdk.Scope{
	"GET /auth/me":                    sdk.ScopeRead,
	"GET /auth/check":                 sdk.ScopeRead,
	"GET /users/me":                   sdk.ScopeRead,
	"GET /users/me/activity":          sdk.ScopeRead,
	"GET /v1/users/me":                sdk.ScopeRead,
	"GET /api/users/me":               sdk.ScopeRead,
	"GET /api/tasks":                  sdk.ScopeRead,
	"GET /tasks":                      sdk.ScopeRead,
	"GET /tasks/:id":                  sdk.ScopeRead,
	"GET /tasks/changes":              sdk.ScopeRead,
	"GET /tasks/labels":               sdk.ScopeRead,
	"GET /tasks/export":               sdk.ScopeRead,
	"GET /tasks/events":               sdk.ScopeRead,
	"GET /lists":                      sdk.ScopeRead,
	"GET /users/me/notifications":     sdk.ScopeRead,
	"POST /mcp":                       sdk.ScopeRead,
	"GET /events":                     sdk.ScopeRead,
	"GET /workspaces":                 sdk.ScopeRead,
	"GET /workspaces/:id":             sdk.ScopeRead,
	"GET /workspaces/:id/members":     sdk.ScopeRead,
	"GET /workspaces/:id/invitations": sdk.ScopeRead,

	"POST /workspaces":              sdk.ScopeWrite,
	"PATCH /workspaces/:id":         sdk.ScopeWrite,
	"PATCH /users/me":               sdk.ScopeWrite,
	"PATCH /users/me/notifications": sdk.ScopeWrite,
	"POST /tasks":                   sdk.ScopeWrite,
	"POST /tasks/batch":             sdk.ScopeWrite,
	"POST /tasks/import":            sdk.ScopeWrite,
	"PATCH /tasks/:id":              sdk.ScopeWrite,
	"DELETE /tasks/:id":             sdk.ScopeWrite,
	"POST /tasks/move":              sdk.ScopeWrite,
	"POST /lists":                   sdk.ScopeWrite,
	"PATCH /lists/:id":              sdk.ScopeWrite,
	"DELETE /lists/:id":             sdk.ScopeWrite,

	"GET /workspaces/:workspaceId/tasks":         sdk.ScopeRead,
	"GET /workspaces/:workspaceId/tasks/:id":     sdk.ScopeRead,
	"GET /workspaces/:workspaceId/tasks/changes": sdk.ScopeRead,
	"GET /workspaces/:workspaceId/tasks/events":  sdk.ScopeRead,
	"GET /workspaces/:workspaceId/tasks/labels":  sdk.ScopeRead,
	"GET /workspaces/:workspaceId/lists":         sdk.ScopeRead,
	"GET /workspaces/:workspaceId/tasks/export":  sdk.ScopeRead,
	"POST /workspaces/:workspaceId/tasks":        sdk.ScopeWrite,
	"PATCH /workspaces/:workspaceId/tasks/:id":   sdk.ScopeWrite,
	"DELETE /workspaces/:workspaceId/tasks/:id":  sdk.ScopeWrite,
	"POST /workspaces/:workspaceId/tasks/batch":  sdk.ScopeWrite,
	"POST /workspaces/:workspaceId/tasks/move":   sdk.ScopeWrite,
	"POST /workspaces/:workspaceId/tasks/import": sdk.ScopeWrite,
	"POST /workspaces/:workspaceId/lists":        sdk.ScopeWrite,
	"PATCH /workspaces/:workspaceId/lists/:id":   sdk.ScopeWrite,
	"DELETE /workspaces/:workspaceId/lists/:id":  sdk.ScopeWrite,

	"GET /admin/users":        sdk.ScopeAdmin,
	"DELETE /admin/users/:id": sdk.ScopeAdmin,
	"GET /admin/activity":     sdk.ScopeAdmin,

	"POST /auth/change-password":       noScope,
	"POST /auth/change-email":          noScope,
	"POST /auth/signout":               noScope,
	"GET /auth/sessions":               noScope,
	"DELETE /auth/sessions":            noScope,
	"DELETE /auth/sessions/:id":        noScope,
	"POST /auth/tokens":                noScope,
	"GET /auth/tokens":                 noScope,
	"DELETE /auth/tokens/:id":          noScope,
	"GET /auth/totp":                   noScope,
	"POST /auth/totp":                  noScope,
	"DELETE /auth/totp":                noScope,
	"POST /auth/totp/enable":           noScope,
	"POST /auth/totp/recovery-codes":   noScope,
	"POST /auth/passkeys/options":      noScope,
	"POST /auth/passkeys":              noScope,
	"GET /auth/passkeys":               noScope,
	"DELETE /auth/passkeys/:id":        noScope,
	"POST /auth/providers/:name/link":  noScope,
	"GET /auth/identities":             noScope,
	"DELETE /auth/identities/:id":      noScope,
	"GET /users/me/export":             noScope,
	"DELETE /users/me":                 noScope,
	"PATCH /api/users/me":              noScope,
	"GET /admin/users/:id":             noScope,
	"POST /admin/users":                noScope,
	"DELETE /admin/users/:id/sessions": noScope,
	"DELETE /admin/users/:id/totp":     noScope,
	"PATCH /admin/users/:id":           noScope,

	"DELETE /workspaces/:id":                           noScope,
	"PATCH /workspaces/:id/members/:userId":            noScope,
	"DELETE /workspaces/:id/members/:userId":           noScope,
	"POST /workspaces/:id/invitations":                 noScope,
	"DELETE /workspaces/:id/invitations/:invitationId": noScope,
	"POST /invitations/accept":                         noScope,

	"GET /oauth/requests/:request":  noScope,
	"POST /oauth/requests/:request": noScope,
	"GET /auth/apps":                noScope,
	"DELETE /auth/apps/:id":         noScope,

	"POST /push/subscriptions":       noScope,
	"GET /push/subscriptions":        noScope,
	"DELETE /push/subscriptions/:id": noScope,
	"POST /calendar-feeds":           noScope,
	"GET /calendar-feeds":            noScope,
	"DELETE /calendar-feeds/:id":     noScope,

	"POST /webhooks":               noScope,
	"GET /webhooks":                noScope,
	"GET /webhooks/:id":            noScope,
	"PATCH /webhooks/:id":          noScope,
	"DELETE /webhooks/:id":         noScope,
	"GET /webhooks/:id/deliveries": noScope,
	"POST /webhooks/:id/test":      noScope,

	"POST /admin/webhooks":               noScope,
	"GET /admin/webhooks":                noScope,
	"GET /admin/webhooks/:id":            noScope,
	"PATCH /admin/webhooks/:id":          noScope,
	"DELETE /admin/webhooks/:id":         noScope,
	"GET /admin/webhooks/:id/deliveries": noScope,
	"POST /admin/webhooks/:id/test":      noScope,

	"POST /workspaces/:workspaceId/webhooks":               noScope,
	"GET /workspaces/:workspaceId/webhooks":                noScope,
	"GET /workspaces/:workspaceId/webhooks/:id":            noScope,
	"PATCH /workspaces/:workspaceId/webhooks/:id":          noScope,
	"DELETE /workspaces/:workspaceId/webhooks/:id":         noScope,
	"GET /workspaces/:workspaceId/webhooks/:id/deliveries": noScope,
	"POST /workspaces/:workspaceId/webhooks/:id/test":      noScope,
}

const noScope sdk.Scope = "none"

var scopeRank = map[sdk.Scope]int{sdk.ScopeRead: 1, sdk.ScopeWrite: 2, sdk.ScopeAdmin: 3, noScope: 4}

func TestEachScopeReachesExactlyTheRoutesDecidedForIt(t *testing.T) {
	t.Parallel()
	var srv *server.Server
	s := rig.Boot(t, rig.Setup{Options: []fx.Option{fx.Populate(&srv)}})
	boss := admin(t, s, annEmail)
	for _, scope := range []sdk.Scope{sdk.ScopeRead, sdk.ScopeWrite, sdk.ScopeAdmin} {
		bearer, walked := rig.Bearer(apiToken(t, boss, scope).Token), 0
		for _, route := range srv.Routes() {
			name := route.Method + " " + route.Path
			least, decided := leastScope[name]
			if route.Access == server.Public {
				assert.False(t, decided, "%s has become public", name)
				continue
			}
			require.True(t, decided, "decide which API tokens may reach %s", name)
			walked++
			response, err := s.Open(route.Method, regexp.MustCompile(`:\w+`).ReplaceAllString(route.Path, noSuchID), "{}", bearer)
			require.NoError(t, err)
			require.NoError(t, response.Body.Close())
			assert.NotEqual(t, 401, response.StatusCode, "%s with %s", name, scope)
			assert.Equal(t, scopeRank[scope] < scopeRank[least], response.StatusCode == 403, "%s with %s: %d", name, scope, response.StatusCode)
		}
		assert.Len(t, leastScope, walked)
	}
}

func TestScopesHoldOnAnOutsideModulesRoutes(t *testing.T) {
	t.Parallel()
	outside := module.New("outside", module.Routes(func(signer *token.Signer) server.Table {
		role := func(c *fiber.Ctx) error { return c.SendString(string(server.Caller(c).Role)) }
		return server.NewTable(
			server.Get("/outside", server.SignedIn, role),
			server.Put("/outside", server.SignedIn, role),
			server.Get("/outside/admin", server.Admin, role),
			server.Get("/outside/session", server.Session, role),
			server.Get("/outside/mint", server.SignedIn, func(c *fiber.Ctx) error {
				caller := server.Caller(c)
				_, err := signer.Issue(signer.Identify(caller.UserID, caller.SessionID, caller.Role), annEmail)
				return err
			}))
	}), module.OpenAPI([]byte(`paths:
  /outside: {get: &any {responses: {"200": {description: ok}}}, put: *any}
  /outside/admin: {get: *any}
  /outside/session: {get: *any}
  /outside/mint: {get: *any}`)))
	s := rig.Boot(t, rig.Setup{Modules: []module.Module{outside}})
	boss := admin(t, s, annEmail)
	read, write := rig.Bearer(apiToken(t, boss, sdk.ScopeRead).Token), rig.Bearer(apiToken(t, boss, sdk.ScopeWrite).Token)
	administer := rig.Bearer(apiToken(t, boss, sdk.ScopeAdmin).Token)

	s.Send("HEAD", "/outside", "", read).Is(200)
	s.Send("PUT", "/outside", "", read).Fails(403, "FORBIDDEN")
	assert.Equal(t, "user", s.Send("PUT", "/outside", "", write).Is(200).Body)
	s.Get("/outside/admin", write).Fails(403, "FORBIDDEN")
	assert.Equal(t, "admin", s.Get("/outside/admin", administer).Is(200).Body)
	for _, path := range []string{"/outside/session", "/outside/mint"} {
		s.Get(path, administer).Fails(403, "FORBIDDEN")
		s.Get(path, boss.Bearer()).Is(200)
	}
}
