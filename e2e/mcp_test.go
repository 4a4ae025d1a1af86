package e2e

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/tidwall/gjson"
	"go.uber.org/fx"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/modules/mcp"
	"github.com/errand-dev/errand/modules/tasks"
	"github.com/errand-dev/errand/modules/workspaces"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/module"
	"github.com/errand-dev/errand/sdk"
)

const listTools = `{"jsonrpc": "2.0", "id": 1, "method": "tools/list"}`

// assistant calls tools with a token.
type assistant struct {
	*rig.API
	t      *testing.T
	bearer string
}

func (a assistant) tools() rig.Response { return a.Send("POST", "/mcp", listTools, a.bearer) }

func (a assistant) call(tool string, arguments rig.Object) gjson.Result {
	a.t.Helper()
	message := rig.Object{"jsonrpc": "2.0", "id": 1, "method": "tools/call", "params": rig.Object{"name": tool, "arguments": arguments}}
	return a.Post("/mcp", message, a.bearer).Is(200).At("result")
}

func (a assistant) does(tool string, arguments rig.Object) gjson.Result {
	a.t.Helper()
	result := a.call(tool, arguments)
	assert.True(a.t, result.Get("structuredContent").Exists() && !result.Get("isError").Bool(), result.Raw)
	return result.Get("structuredContent")
}

func (a assistant) isTold(words, tool string, arguments rig.Object) {
	a.t.Helper()
	result := a.call(tool, arguments)
	assert.True(a.t, result.Get("isError").Bool(), result.Raw)
	assert.Contains(a.t, result.Get("content.0.text").String(), words)
}

func TestMCPTakesOnlyAPITokensAndItsOwnOAuthTokensFromAllowedOrigins(t *testing.T) {
	t.Parallel()
	const front, foreign = "https://app.example.com", "Origin: https://example.org"
	s := rig.Start(t, rig.Env{"CORS_ORIGINS": front})
	ann, app := s.SignUp(annEmail), s.Register("none")
	challenge := fmt.Sprintf(`Bearer resource_metadata="%s/.well-known/oauth-protected-resource/mcp", scope="tasks:read tasks:write"`, s.Origin())
	for _, header := range []string{"Accept: */*", ann.Bearer(), app.Connect(ann).Bearer(), rig.Bearer("errand-at_" + letters(43))} {
		assert.Equal(t, challenge, s.Send("POST", "/mcp", listTools, header).Fails(401, "UNAUTHORIZED").Header.Get("WWW-Authenticate"))
	}
	bearer := app.Connect(ann, "resource="+s.Origin()+"/mcp/", "scope=").Bearer()
	const guessed = "scope=openid email profile claudeai" // Real clients have sent these.
	tokens := app.Connect(ann, "resource="+s.Origin()+"/mcp", guessed)
	tokens = app.Refresh(tokens, guessed).Is(200)
	assert.Equal(t, "profile tasks:read tasks:write", tokens.Text("scope"))
	assert.Equal(t, "tasks:read", app.Refresh(tokens, "scope=openid tasks:read").Text("scope"))
	reading := app.Connect(ann, "resource="+s.Origin()+"/mcp", "scope=openid tasks:read")
	app.Refresh(reading, "scope=openid tasks:read tasks:write").Refuses(400, "invalid_scope")
	assert.Equal(t, "tasks:read", app.Refresh(reading, "scope=openid").Text("scope"))
	for _, origin := range []string{s.Origin(), front} {
		assert.Len(t, s.Send("POST", "/mcp", listTools, bearer, "Origin: "+origin).Is(200).List("result.tools"), 5)
	}
	s.Send("POST", "/mcp", listTools, bearer, foreign).Fails(403, "FORBIDDEN")
	s.Send("POST", "/mcp", listTools, bearer, "Origin: null").Fails(403, "FORBIDDEN")
	s.Send("POST", "/mcp", listTools, foreign).Fails(403, "FORBIDDEN")

	s.Get("/mcp", bearer).Is(405)
	s.Send("POST", "/mcp", "["+listTools+"]", bearer).Invalid("body")
	ping := func(meta string) string {
		return `{"jsonrpc": "2.0", "id": 1, "method": "ping", "params": {"_meta": {"x": ` + meta + `}}}`
	}
	s.Send("POST", "/mcp", ping(strings.Repeat("[", 30)+strings.Repeat("]", 30)), bearer).Invalid("body")
	s.Send("POST", "/mcp", ping(`"\"`+strings.Repeat("[", 99)+`"`), bearer).Is(200)
	s.Send("POST", "/mcp", "{", bearer).Is(400)
	s.Send("POST", "/mcp", listTools+strings.Repeat(" ", 64<<10), bearer).Fails(413, "PAYLOAD_TOO_LARGE")
	s.Send("POST", "/mcp", `{"jsonrpc": "2.0", "method": "notifications/initialized"}`, bearer).Is(202)
	listen := `{"jsonrpc": "2.0", "id": 1, "method": "subscriptions/listen", "params": {"notifications": {"toolsListChanged": true}, "_meta": {
		"io.modelcontextprotocol/protocolVersion": "2026-07-28", "io.modelcontextprotocol/clientCapabilities": {}}}}`
	ended := s.Send("POST", "/mcp", listen, bearer, "Mcp-Protocol-Version: 2026-07-28", "Mcp-Method: subscriptions/listen").Is(200)
	assert.Contains(t, ended.Body, `"result"`, "no request is held open")
}

func TestATokenSeesAndCallsOnlyTheToolsThatItsScopesAllow(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	reading, writing := []string{"find_tasks", "get_lists"}, []string{"add_task", "delete_task", "update_task"}
	all := slices.Concat(reading, writing)
	for token, allowed := range map[string][]string{
		apiToken(t, ann, sdk.ScopeRead).Token: reading, apiToken(t, ann, sdk.ScopeWrite).Token: all,
		limitedToken(t, ann, "tasks:read"): reading, limitedToken(t, ann, "tasks:write"): writing, limitedToken(t, ann, "profile"): {},
	} {
		a := assistant{s.API, t, rig.Bearer(token)}
		assert.ElementsMatch(t, allowed, a.tools().Is(200).List("result.tools.#.name"))
		var let []string
		for _, tool := range all {
			if !strings.Contains(a.call(tool, rig.Object{}).Raw, "FORBIDDEN") {
				let = append(let, tool)
			}
		}
		assert.ElementsMatch(t, allowed, let)
	}

	listed := assistant{s.API, t, rig.Bearer(apiToken(t, ann, sdk.ScopeWrite).Token)}.tools()
	assert.Equal(t, reading, listed.List("result.tools.#(annotations.readOnlyHint==true)#.name"))
	assert.Equal(t, writing[1:], listed.List("result.tools.#(annotations.destructiveHint==true)#.name"))
	assert.Equal(t, map[string]int{"object": 10}, rig.Tally(listed.List("result.tools.#.[inputSchema.type,outputSchema.type]|@flatten")))
	assert.Equal(t, "private", listed.Text("result.cacheScope"))
}

func TestTheTaskToolsKeepTheRoutesRulesAndBoundTheirResults(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	a := assistant{s.API, t, rig.Bearer(limitedToken(t, ann, "tasks:read tasks:write"))}
	list := s.Post("/lists", rig.Object{"name": "Health"}, ann.Bearer()).Text("data.id")
	assert.JSONEq(t, `{"lists": [{"id": "`+list+`", "name": "Health"}], "workspaces": []}`, a.does("get_lists", nil).Raw)

	id := a.does("add_task", rig.Object{
		"title": " Dentist ", "description": "Bring the card", "dueDate": "2031-03-01", "dueTime": "09:30", "timeZone": "Europe/Paris",
		"priority": "High", "labels": []string{"teeth"}, "repeat": "FREQ=YEARLY", "listId": list, "reminders": []int{30}, "workspaceId": nil,
	}).Get("id").String()
	assert.Equal(t, `["Dentist","high","2031-03-01T08:30:00.000Z"]`, s.Get("/tasks/"+id, ann.Bearer()).At("data.[title,priority,dueAt]").Raw)
	done := a.does("update_task", rig.Object{"id": id, "completed": true, "description": nil, "title": nil, "priority": "", "dueDate": ""})
	assert.Equal(t, `[true,"high"]`, done.Get("[completed,description,priority]").Raw)
	found := a.does("find_tasks", rig.Object{"search": "TEETH", "completed": false, "listId": list, "dueFrom": "", "priority": nil, "limit": nil})
	assert.Equal(t, `[["`+done.Get("nextId").String()+`","2032-03-01"]]`, found.Get("tasks.#.[id,dueDate]").Raw)
	a.does("delete_task", rig.Object{"id": id})

	a.isTold("NOT_FOUND: There is no such task", "delete_task", rig.Object{"id": id})
	a.isTold("NOT_FOUND", "update_task", rig.Object{"id": s.Post("/tasks", rig.Object{"title": "x"}, s.SignUp(bobEmail).Bearer()).Text("data.id"), "title": "y"})
	a.isTold("id must be a UUID", "update_task", rig.Object{"id": "the dentist", "title": "y"})
	a.isTold("dueDate must be a calendar day written YYYY-MM-DD", "add_task", rig.Object{"title": "x", "dueDate": "tomorrow"})
	a.isTold(`"due"`, "add_task", rig.Object{"title": "x", "due": "2031-03-01"})
	a.isTold("title", "add_task", rig.Object{"title": " "})
	a.isTold("limit must be a whole number from 1 to 50", "find_tasks", rig.Object{"limit": 51})

	for i := range 30 {
		a.does("add_task", rig.Object{"title": fmt.Sprint("task ", i)})
	}
	for _, sort := range []string{"-createdAt", "position"} {
		first := a.does("find_tasks", rig.Object{"sort": sort})
		rest := a.does("find_tasks", rig.Object{"sort": sort, "cursor": first.Get("nextCursor").String()})
		assert.Equal(t, "20 11 ", fmt.Sprint(first.Get("tasks.#"), " ", rest.Get("tasks.#"), " ", rest.Get("nextCursor")))
	}
	for range 5 {
		a.does("add_task", rig.Object{"title": "long", "description": strings.Repeat("😀", 1000)})
	}
	first := a.does("find_tasks", rig.Object{"search": "long"})
	rest := a.does("find_tasks", rig.Object{"search": "long", "cursor": first.Get("nextCursor").String()})
	assert.Equal(t, "4 1", fmt.Sprint(first.Get("tasks.#"), " ", rest.Get("tasks.#")))
}

func TestTheTaskToolsKeepToWorkspacesRolesAndHooks(t *testing.T) {
	t.Parallel()
	strict := module.New("strict", module.On(func(_ *tasks.Service, _ context.Context, _ *database.Tx, e tasks.WorkspaceEvent) error {
		if e.After.Title == "who" {
			return fault.ErrForbidden.Saying(fmt.Sprint(e.Actor.UserID, " from ", e.Actor.Addr))
		}
		return nil
	}))
	chosen := bootTeam(t, rig.Setup{Modules: []module.Module{strict}})
	other := chosen.another()
	bob := other.add(chosen.join(bobEmail, workspaces.Member), workspaces.Owner)
	a := assistant{chosen.API, t, rig.Bearer(limitedToken(t, bob, "tasks:read tasks:write", chosen.id))}
	assert.Equal(t, `[["`+chosen.id+`","member"]]`, a.does("get_lists", nil).Get("workspaces.#.[id,role]").Raw)

	id := a.does("add_task", rig.Object{"workspaceId": chosen.id, "title": "Ours", "assigneeId": bob.ID}).Get("id").String()
	assert.Equal(t, bob.ID, chosen.Get(chosen.path+"/tasks/"+id, chosen.ann.Bearer()).Is(200).Text("data.userId"))
	assert.Equal(t, id, a.does("find_tasks", rig.Object{"workspaceId": chosen.id, "assigneeId": "me"}).Get("tasks.0.id").String())
	assert.Equal(t, "[]", a.does("find_tasks", nil).Get("tasks").Raw)
	a.isTold(bob.ID+" from 127.0.0.1", "add_task", rig.Object{"workspaceId": chosen.id, "title": "who"})

	writes := map[string]rig.Object{"add_task": {"title": "x"}, "update_task": {"id": id, "title": "x"}, "delete_task": {"id": id}}
	chosen.setRole(chosen.ann, bob, workspaces.Viewer).Is(200)
	for tool, arguments := range writes {
		arguments["workspaceId"] = chosen.id
		a.isTold("FORBIDDEN", tool, arguments)
	}
	writes["find_tasks"], writes["get_lists"] = rig.Object{}, rig.Object{}
	for tool, arguments := range writes {
		arguments["workspaceId"] = other.id
		a.isTold("no such workspace", tool, arguments)
	}
}

func toolThat[In any](name, scope string, run func() error) fx.Option {
	return mcp.Add(func() mcp.Tool {
		return mcp.Tool{Name: name, Description: "A tool.", Scope: scope, Handler: mcp.Handle(func(context.Context, mcp.Call, In) (struct{}, error) {
			return struct{}{}, run()
		})}
	})
}

func TestAModulesToolIsClosedByDefaultAndItsFaultsStayInside(t *testing.T) {
	t.Parallel()
	own := module.New("own",
		toolThat[struct{}]("panics", "", func() error { panic("the inside") }),
		toolThat[struct{}]("fails", "", func() error { return errors.New("the inside") }))
	s := rig.Boot(t, rig.Setup{Modules: []module.Module{own}})
	ann := s.SignUp(annEmail)
	for _, tool := range []string{"panics", "fails"} {
		for _, token := range []string{apiToken(t, ann, sdk.ScopeRead).Token, limitedToken(t, ann, "profile tasks:read tasks:write")} {
			assistant{s.API, t, rig.Bearer(token)}.isTold("FORBIDDEN", tool, nil)
		}
		result := assistant{s.API, t, rig.Bearer(apiToken(t, ann, sdk.ScopeWrite).Token)}.call(tool, nil)
		assert.Equal(t, "INTERNAL_ERROR: Something went wrong on the server", result.Get("content.0.text").String())
	}
	s.Logs("the inside")

	for problem, option := range map[string]fx.Option{
		"must be unique":           toolThat[struct{}]("add_task", "", nil),
		"like find_tasks":          toolThat[struct{}]("add a task", "", nil),
		"which no module declares": toolThat[struct{}]("boards", "boards", nil),
		`must have type "object"`:  toolThat[string]("boards", "", nil),
	} {
		_, err := rig.Build(rig.BaseEnv(s.DB), io.Discard, []module.Module{module.New("own", option)})
		assert.ErrorContains(t, err, problem)
	}
}
