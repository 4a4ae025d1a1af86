package e2e

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"

	"github.com/gofiber/fiber/v2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/fx"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/modules/workspaces"
	"github.com/errand-dev/errand/platform/module"
	"github.com/errand-dev/errand/platform/server"
	"github.com/errand-dev/errand/sdk"
)

// namedScopeOf is the decision of which named scope reaches each route. None reaches one that is not here.
var namedScopeOf = func() map[string]string {
	decided := map[string]string{"GET /auth/me": "profile", "GET /users/me": "profile", "GET /workspaces": "profile", "GET /workspaces/:id": "profile"}
	for _, prefix := range []string{"", "/workspaces/:workspaceId"} {
		for _, path := range []string{"/tasks", "/tasks/:id", "/tasks/changes", "/tasks/events", "/tasks/labels", "/tasks/export", "/lists"} {
			decided["GET "+prefix+path] = "tasks:read"
		}
		for _, route := range []string{
			"POST /tasks", "PATCH /tasks/:id", "DELETE /tasks/:id", "POST /tasks/batch", "POST /tasks/move", "POST /tasks/import",
			"POST /lists", "PATCH /lists/:id", "DELETE /lists/:id",
		} {
			decided[strings.Replace(route, " ", " "+prefix, 1)] = "tasks:write"
		}
	}
	return decided
}()

func limitedToken(t testing.TB, account rig.Account, scopes string, workspaceIDs ...string) string {
	t.Helper()
	wanted := sdk.NewAPIToken{Name: "app", Scopes: sdk.Names(scopes), WorkspaceIDs: sdk.NamesOf(workspaceIDs...), CurrentPassword: rig.Password}
	made, err := account.APITokens.Create(t.Context(), wanted)
	require.NoError(t, err)
	require.Equal(t, []sdk.Names{wanted.Scopes, wanted.WorkspaceIDs}, []sdk.Names{made.Scopes, made.WorkspaceIDs})
	return made.Token
}

func TestEachNamedScopeReachesExactlyItsRoutesInTheChosenWorkspaces(t *testing.T) {
	t.Parallel()
	var srv *server.Server
	chosen := bootTeam(t, rig.Setup{Options: []fx.Option{fx.Populate(&srv)}})
	other, app := chosen.another(), chosen.Register("none")
	chosen.DB.Must(t, `UPDATE users SET role = 'admin'`)
	ann := chosen.SignIn(annEmail)
	inWorkspace, parameter := regexp.MustCompile(`^/workspaces/:\w+`), regexp.MustCompile(`:\w+`)
	walk := func(bearer string, w *team, check func(name, decided string, isShared bool, status int)) {
		named := 0
		for _, route := range srv.Routes() {
			name := route.Method + " " + route.Path
			if route.Access == server.Public || name == "GET /auth/check" || name == "POST /mcp" { // These two have their own tests.
				continue
			}
			response, err := w.Open(route.Method, parameter.ReplaceAllString(inWorkspace.ReplaceAllString(route.Path, w.path), noSuchID), "{}", bearer)
			require.NoError(t, err)
			status := response.StatusCode
			if status == 404 { // Tell a missing workspace from a missing task.
				if body, _ := io.ReadAll(response.Body); !strings.Contains(string(body), "no such workspace") {
					status = 200
				}
			}
			require.NoError(t, response.Body.Close())
			if check(name, namedScopeOf[name], inWorkspace.MatchString(route.Path), status); namedScopeOf[name] != "" {
				named++
			}
		}
		assert.Len(t, namedScopeOf, named)
	}

	for _, scope := range chosen.Get("/.well-known/oauth-authorization-server").List("scopes_supported") {
		granted := app.Redeem(app.Approve(ann, app.Authorize("scope="+scope).RequestID(), chosen.id).Get("code")).Is(200)
		for _, bearer := range []string{rig.Bearer(limitedToken(t, ann, scope, chosen.id)), granted.Bearer()} {
			for _, w := range []*team{chosen, other} {
				walk(bearer, w, func(name, decided string, isShared bool, status int) {
					switch {
					case decided != scope:
						assert.Equal(t, 403, status, "%s with %s", name, scope)
					case isShared && w == other:
						assert.Equal(t, 404, status, "%s with %s", name, scope)
					default:
						assert.Contains(t, []int{200, 400}, status, "%s with %s", name, scope)
					}
				})
			}
		}
	}
	forMCP := app.Connect(ann, "scope=profile tasks:read tasks:write", "resource="+chosen.Origin()+"/mcp")
	walk(forMCP.Bearer(), chosen, func(name, _ string, _ bool, status int) { assert.Equal(t, 401, status, name) })
	chosen.Get("/auth/check?scope=profile", forMCP.Bearer()).Is(401)
}

func TestALimitedTokenGoesNoFurtherThanItsWorkspacesAndItsHoldersRole(t *testing.T) {
	chosen := startTeam(t)
	other := chosen.another()
	bob := other.add(chosen.join(bobEmail, workspaces.Member), workspaces.Owner)
	bearer := rig.Bearer(limitedToken(t, bob, "profile tasks:read tasks:write", chosen.id))
	assert.Equal(t, []string{chosen.id}, chosen.Get("/workspaces", bearer).Is(200).List("data.#.id"))

	id := chosen.Post("/tasks", rig.Object{"title": "mine"}, bearer).Is(201).Text("data.id")
	chosen.Post("/tasks/move", rig.Object{"ids": []string{id}, "toWorkspaceId": other.id}, bearer).Fails(404, "NOT_FOUND")
	chosen.Post("/tasks/move", rig.Object{"ids": []string{id}, "toWorkspaceId": chosen.id}, bearer).Is(200)
	chosen.Post(chosen.path+"/tasks/move", rig.Object{"ids": []string{id}, "toWorkspaceId": other.id}, bearer).Fails(404, "NOT_FOUND")
	chosen.Get(chosen.path+"/tasks/export", bearer).Fails(403, "FORBIDDEN")

	chosen.setRole(chosen.ann, bob, workspaces.Viewer).Is(200)
	chosen.Post(chosen.path+"/tasks", rig.Object{"title": "x"}, bearer).Fails(403, "FORBIDDEN")
	chosen.remove(chosen.ann, bob).Is(204)
	chosen.Get(chosen.path+"/tasks", bearer).Fails(404, "NOT_FOUND")
}

func TestAnAPITokenTakesNamedScopesInPlaceOfAScope(t *testing.T) {
	w := startTeam(t)
	create := func(body rig.Object) rig.Response {
		body["name"], body["currentPassword"] = "app", rig.Password
		return w.Post("/auth/tokens", body, w.ann.Bearer())
	}
	made := create(rig.Object{"scopes": []string{" tasks:read", "profile", "tasks:read"}, "workspaceIds": []string{w.id, strings.ToUpper(w.id)}}).Is(201)
	want := fmt.Sprintf(`["limited",["profile","tasks:read"],[%q]]`, w.id)
	assert.Equal(t, want, made.At("data.[scope,scopes,workspaceIds]").Raw)
	assert.Equal(t, want, w.Get("/auth/tokens", w.ann.Bearer()).At("data.0.[scope,scopes,workspaceIds]").Raw)

	read := []string{"tasks:read"}
	assert.Contains(t, create(rig.Object{"scopes": []string{"write"}}).Invalid("scopes").Body, "profile, tasks:read, tasks:write")
	create(rig.Object{"scopes": []string{}}).Invalid("scope")
	create(rig.Object{"scope": "limited"}).Invalid("scope")
	create(rig.Object{"scope": "write", "scopes": read}).Invalid("scope")
	create(rig.Object{"scope": "read", "workspaceIds": []string{w.id}}).Invalid("workspaceIds")
	for _, ids := range [][]string{{noSuchID}, {"home"}, strings.Fields(strings.Repeat(w.id+" ", 51))} {
		create(rig.Object{"scopes": read, "workspaceIds": ids}).Invalid("workspaceIds")
	}
	assert.Equal(t, 1, w.DB.Count(t, "apitokens"))

	shell := rig.NewShell(t, rig.BaseEnv(w.DB))
	bearer := rig.Bearer(strings.TrimSpace(shell.OK("tokens", "create", annEmail, "--name", "cron", "--scopes", "tasks:read,profile", "--workspace-ids", w.id)))
	w.Get(w.path+"/tasks", bearer).Is(200)
	w.Post("/tasks", rig.Object{"title": "x"}, bearer).Is(403)
	assert.Contains(t, shell.OK("tokens", "list", annEmail), "profile,tasks:read")
}

func TestAnotherServiceTakesALimitedTokenOnlyIfItAsksForOneOfItsScopes(t *testing.T) {
	w := startTeam(t)
	bearer := rig.Bearer(limitedToken(t, w.ann, "tasks:read", w.id))
	for _, query := range []string{"", "?scope=", "?scope=profile", "?scope=*", "?scope=limited"} {
		w.Get("/auth/check"+query, bearer).Fails(401, "UNAUTHORIZED")
	}
	checked := w.Get("/auth/check?scope=tasks:read", bearer, "X-Forwarded-Uri: /report?year=2026").Is(200)
	assert.Equal(t, []string{"limited", w.id}, []string{checked.Header.Get("X-Token-Scope"), checked.Header.Get("X-Workspace-Ids")})
	for _, query := range []string{"scope=tasks:read", "%73cope=tasks%3Aread", "scope=tasks:read#x"} { // The proxy passed on the bearer's own.
		w.Get("/auth/check?scope=tasks:read", bearer, "X-Forwarded-Uri: /report?"+query).Is(401)
	}
	w.Get("/auth/check?scope=profile", w.ann.Bearer()).Is(200)

	client := w.Client()
	reaches := http.HandlerFunc(func(out http.ResponseWriter, r *http.Request) {
		caller, _ := sdk.CallerFrom(r.Context())
		_, _ = fmt.Fprint(out, caller.Scope, " ", caller.Reaches(w.id), caller.Reaches(noSuchID))
	})
	call := func(service http.Handler, header string) string {
		request, answer := httptest.NewRequestWithContext(t.Context(), "POST", "/?scope=tasks:read", nil), httptest.NewRecorder()
		request.Header.Set("Authorization", strings.TrimPrefix(header, "Authorization: "))
		service.ServeHTTP(answer, request)
		return fmt.Sprint(answer.Code, " ", answer.Body)
	}
	assert.Equal(t, "200 limited true false", call(client.MiddlewareFor("tasks:read", reaches), bearer))
	assert.Equal(t, "200  true true", call(client.MiddlewareFor("tasks:read", reaches), w.ann.Bearer()))
	// The answer for one scope is remembered, and must not stand for another.
	assert.Regexp(t, "^401", call(client.MiddlewareFor("tasks:write", reaches), bearer))
	assert.Regexp(t, "^401", call(client.Middleware(reaches), bearer))
}

func TestAPublicRouteTakesALimitedTokensBearerForNoOne(t *testing.T) {
	t.Parallel()
	who := module.New("who", module.Routes(func() server.Table {
		return server.NewTable(server.Get("/who", server.Public, func(c *fiber.Ctx) error {
			caller, err := server.OptionalCaller(c)
			_, _ = fmt.Fprint(c, caller.UserID, server.Caller(c).UserID)
			return err
		}))
	}), module.OpenAPI([]byte(`paths: {/who: {get: {responses: {"200": {description: ok}}}}}`)))
	s := rig.Boot(t, rig.Setup{Modules: []module.Module{who}})
	ann := s.SignUp(annEmail)
	assert.Contains(t, s.Get("/who", rig.Bearer(apiToken(t, ann, sdk.ScopeRead).Token)).Body, ann.ID)
	assert.NotContains(t, s.Get("/who", rig.Bearer(limitedToken(t, ann, "profile"))).Is(200).Body, ann.ID)
}

func TestAScopeThatIsNamedOrDeclaredWronglyStopsTheStart(t *testing.T) {
	t.Parallel()
	route := func(access server.Access, scope string) fx.Option {
		return module.Routes(func() server.Table { return server.NewTable(server.Get("/boards", access, nil).WithScope(scope)) })
	}
	env := rig.BaseEnv(rig.NewDatabase(t))
	for problem, option := range map[string]fx.Option{
		`GET /boards needs the scope "boards", which no module declares`: route(server.SignedIn, "boards"),
		`needs the scope "*"`:                route(server.SignedIn, "*"),
		"its access must be server.SignedIn": route(server.Admin, "profile"),
		"profile is declared twice":          module.Scope("profile", "Again"),
		"must be named like boards:read":     module.Scope("write", "Write"),
		"needs a sentence":                   module.Scope("boards", " "),
	} {
		_, err := rig.Build(env, io.Discard, []module.Module{module.New("boards", option)})
		assert.ErrorContains(t, err, problem)
	}
}
