package e2e

import (
	"context"
	"fmt"
	"net/http"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"
	"github.com/spf13/cobra"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/modules"
	"github.com/errand-dev/errand/platform/app"
	"github.com/errand-dev/errand/platform/export"
	"github.com/errand-dev/errand/platform/module"
	"github.com/errand-dev/errand/platform/server"
)

// earlier is a module from before Errand had API tokens, with routes and a command that are now Errand's too.
func earlier(name string) module.Module {
	mine := func(c *fiber.Ctx) error { return c.SendString("mine") }
	return module.New(name,
		module.Routes(func() server.Table {
			return server.NewTable(server.Get("/auth/tokens", server.Public, mine), server.Get("/auth/check", server.Public, mine))
		}),
		module.OpenAPI([]byte(`paths: {/auth/tokens: &mine {get: {summary: mine, security: [], responses: {"200": {description: ok}}}}, /auth/check: *mine}`)),
		module.Export(func() export.Part {
			return export.Value("apitokens", func(context.Context, uuid.UUID) (string, error) { return "mine", nil })
		}),
		module.Command(func(module.Invoke) *cobra.Command {
			return &cobra.Command{Use: "tokens", Run: func(cmd *cobra.Command, _ []string) { cmd.Print("mine") }}
		}))
}

func TestAProgramKeepsAPathThatItsRouteWithAnOptionalEndAnswers(t *testing.T) {
	t.Parallel()
	for _, path := range []string{"/events/:year?/:month?", "/events/*"} {
		s := rig.Boot(t, rig.Setup{Modules: []module.Module{module.New("concerts", module.Routes(func() server.Table {
			mine := func(c *fiber.Ctx) error { return c.SendString("mine") }
			return server.NewTable(
				server.Get(path, server.Public, mine), server.Get("/admin/*", server.Public, mine), server.Get("/auth/tokens/:id?", server.Public, mine))
		}))}})
		s.HTTP = &http.Client{} // The route is in no OpenAPI document.
		assert.Equal(t, "mine", s.Get("/events").Is(200).Body)
		assert.Equal(t, "mine", s.Get("/events/1").Is(200).Body)
		assert.NotEqual(t, "mine", s.Get("/admin").Is(200).Body) // As in release 2.
		s.Get("/auth/tokens").Is(401)
	}
}

func TestAProgramKeepsTheNamesRoutesAndCommandsThatItHadFirst(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"apitokens", "keys"} {
		s := rig.Boot(t, rig.Setup{Modules: []module.Module{earlier(name)}})
		for _, path := range []string{"/auth/tokens", "/auth/check"} {
			assert.Equal(t, "mine", s.Get(path).Is(200).Body)
			assert.Equal(t, "mine", s.Get("/openapi.json").Text("paths."+path+".get.summary"))
		}
		s.Logs("a module has taken one of Errand's routes")
		assert.Equal(t, "mine", s.Get("/users/me/export", s.SignUp(annEmail).Bearer()).Text("data.apitokens"))

		var out strings.Builder
		root := app.Command(append(modules.Standard(), earlier(name))...)
		root.SetOut(&out)
		root.SetArgs([]string{"tokens"})
		require.NoError(t, root.Execute())
		assert.Equal(t, "mine", out.String())
	}
}

func TestAListOfDisabledModulesNeedNotNameANewerOne(t *testing.T) {
	s := start(t, rig.Env{"DISABLE_MODULES": "auth,web,compat"})
	assert.False(t, s.Get("/openapi.json").At("paths./auth/tokens").Exists())

	s = s.Replica(rig.Env{"DISABLE_MODULES": "tasks,web,compat"})
	s.Get("/auth/me", rig.Bearer(apiToken(t, s.SignUp(annEmail), "read").Token)).Is(200)
}

func TestANewModuleThatLosesARouteOrAPageIsLeftOutWhole(t *testing.T) {
	t.Parallel()
	mine := func(c *fiber.Ctx) error { return c.SendString("mine") }
	for _, route := range []server.Route{server.Post(verifyCode, server.Public, mine), server.Get("/email-code", server.Public, mine)} {
		s := rig.Boot(t, rig.Setup{Env: withCodes, Modules: []module.Module{module.New("earlier",
			module.Routes(func() server.Table { return server.NewTable(route) }),
			module.OpenAPI(fmt.Appendf(nil, `paths: {%s: {%s: {security: [], responses: {"200": {description: ok}}}}}`,
				route.Path, strings.ToLower(route.Method))))}})
		assert.Equal(t, "mine", s.Send(route.Method, route.Path, "").Is(200).Body)
		s.Logs("is left out, since another has its route")
		s.Post(askCode, rig.Object{"email": annEmail}).Is(404)
		assert.False(t, s.Get("/auth/methods").At("data.emailCodes").Bool())
		assert.NotContains(t, s.Get("/login").Body, "email-code")
		assert.NotContains(t, s.Get("/openapi.json").Body, "requestEmailCode")
	}
}

// olderWorkspaces is a module from before Errand had workspaces, with a table and a route of that name.
func olderWorkspaces(name string) module.Module {
	return module.New(name,
		module.Migrations(fstest.MapFS{"00001_workspaces.sql": {Data: []byte("-- +goose Up\nCREATE TABLE workspaces (id uuid);\nCREATE TABLE members (id uuid);")}}),
		module.Routes(func() server.Table {
			return server.NewTable(server.Get("/workspaces/:slug", server.Public, func(c *fiber.Ctx) error { return c.SendString("mine") }))
		}),
		module.OpenAPI([]byte(`paths: {"/workspaces/{slug}": {get: {security: [], responses: {"200": {description: ok}},
  parameters: [{name: slug, in: path, required: true, schema: {type: string}}]}}}`)))
}

func TestAProgramKeepsWorkspacesOfItsOwn(t *testing.T) {
	t.Parallel()
	// The first database has had Errand's own, and the second has not.
	for name, db := range map[string]*rig.Database{"workspaces": rig.NewDatabase(t), "teams": rig.EmptyDatabase(t)} {
		s := rig.Boot(t, rig.Setup{DB: db, Modules: []module.Module{olderWorkspaces(name)}})
		ann := s.SignUp(annEmail)
		assert.Equal(t, "mine", s.Get("/workspaces/home").Is(200).Body)
		assert.Zero(t, db.Count(t, "workspaces"))
		s.Post("/workspaces", rig.Object{"name": "Home"}, ann.Bearer()).Is(404)
		s.Get("/invitation").Is(404)
		assert.NotContains(t, s.Get("/account").Body, "workspace")
		rig.NewShell(t, rig.BaseEnv(db)).OK("users", "delete", "--yes", annEmail) // A command does not see that the module is left out.
	}
}

func TestAProgramKeepsItsOwnWebhooksCalendarAndUnsubscribePage(t *testing.T) {
	t.Parallel()
	mine := func(c *fiber.Ctx) error { return c.SendString("mine") }
	s := rig.Boot(t, rig.Setup{Env: rig.Env{"DISABLE_MODULES": "totp", "ENCRYPTION_KEY": "its own"}, Modules: []module.Module{module.New("calendar",
		module.Routes(func() server.Table {
			return server.NewTable(server.Post("/webhooks", server.Public, mine), server.Get("/unsubscribe", server.Public, mine))
		}))}})
	s.HTTP = &http.Client{} // The routes are in no OpenAPI document.
	assert.Equal(t, "mine", s.Post("/webhooks", nil).Body)
	assert.Equal(t, "mine", s.Get("/unsubscribe").Body)
	for _, path := range []string{"/admin/webhooks", "/calendar-feeds", "/push/key"} {
		s.Get(path).Is(404)
	}
	assert.NotContains(t, s.Get("/dashboard").Is(200).Body, "Reminders")
	add(t, s.SignUp(annEmail), dueTomorrow("kept for later"))
}
