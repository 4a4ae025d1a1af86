package e2e

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/fx"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/internal/timing"
	"github.com/errand-dev/errand/modules/workspaces"
	"github.com/errand-dev/errand/platform/server"
	"github.com/errand-dev/errand/sdk"
)

// decision is who may call a route under a workspace, with a body that is right for it.
type decision struct {
	least workspaces.Role
	scope sdk.Scope
	body  string
}

// decisions is kept apart from the routes' own tables, so that a new route needs someone to think twice.
// The member in a path is another viewer.
var decisions = map[string]decision{
	"GET /workspaces/:id":                              {workspaces.Viewer, sdk.ScopeRead, ""},
	"PATCH /workspaces/:id":                            {workspaces.Admin, sdk.ScopeWrite, `{"name": "Ours"}`},
	"DELETE /workspaces/:id":                           {workspaces.Owner, noScope, confirmed},
	"GET /workspaces/:id/members":                      {workspaces.Viewer, sdk.ScopeRead, ""},
	"PATCH /workspaces/:id/members/:userId":            {workspaces.Admin, noScope, `{"role": "member"}`},
	"DELETE /workspaces/:id/members/:userId":           {workspaces.Admin, noScope, ""},
	"POST /workspaces/:id/invitations":                 {workspaces.Admin, noScope, `{"email": "new@example.com", "role": "viewer"}`},
	"GET /workspaces/:id/invitations":                  {workspaces.Admin, sdk.ScopeRead, ""},
	"DELETE /workspaces/:id/invitations/:invitationId": {workspaces.Admin, noScope, ""},

	"GET /workspaces/:workspaceId/tasks":         {workspaces.Viewer, sdk.ScopeRead, ""},
	"GET /workspaces/:workspaceId/tasks/:id":     {workspaces.Viewer, sdk.ScopeRead, ""},
	"GET /workspaces/:workspaceId/tasks/changes": {workspaces.Viewer, sdk.ScopeRead, ""},
	"GET /workspaces/:workspaceId/tasks/events":  {workspaces.Viewer, sdk.ScopeRead, ""},
	"GET /workspaces/:workspaceId/tasks/labels":  {workspaces.Viewer, sdk.ScopeRead, ""},
	"GET /workspaces/:workspaceId/lists":         {workspaces.Viewer, sdk.ScopeRead, ""},
	"GET /workspaces/:workspaceId/tasks/export":  {workspaces.Admin, sdk.ScopeRead, ""},
	"POST /workspaces/:workspaceId/tasks":        {workspaces.Member, sdk.ScopeWrite, `{"title": "x"}`},
	"PATCH /workspaces/:workspaceId/tasks/:id":   {workspaces.Member, sdk.ScopeWrite, `{"title": "y"}`},
	"DELETE /workspaces/:workspaceId/tasks/:id":  {workspaces.Member, sdk.ScopeWrite, ""},
	"POST /workspaces/:workspaceId/tasks/batch":  {workspaces.Member, sdk.ScopeWrite, `{"operations": [{"op": "create", "task": {"title": "x"}}]}`},
	"POST /workspaces/:workspaceId/tasks/move":   {workspaces.Member, sdk.ScopeWrite, `{"ids": [":task"], "toWorkspaceId": null}`},
	"POST /workspaces/:workspaceId/tasks/import": {workspaces.Admin, sdk.ScopeWrite, "title\nx"},
	"POST /workspaces/:workspaceId/lists":        {workspaces.Member, sdk.ScopeWrite, `{"name": "x"}`},
	"PATCH /workspaces/:workspaceId/lists/:id":   {workspaces.Member, sdk.ScopeWrite, `{"name": "y"}`},
	"DELETE /workspaces/:workspaceId/lists/:id":  {workspaces.Admin, sdk.ScopeWrite, ""},

	"POST /workspaces/:workspaceId/webhooks":               {workspaces.Admin, noScope, newWebhook},
	"GET /workspaces/:workspaceId/webhooks":                {workspaces.Admin, noScope, ""},
	"GET /workspaces/:workspaceId/webhooks/:id":            {workspaces.Admin, noScope, ""},
	"PATCH /workspaces/:workspaceId/webhooks/:id":          {workspaces.Admin, noScope, `{"events": ["task.deleted"]}`},
	"DELETE /workspaces/:workspaceId/webhooks/:id":         {workspaces.Admin, noScope, ""},
	"GET /workspaces/:workspaceId/webhooks/:id/deliveries": {workspaces.Admin, noScope, ""},
	"POST /workspaces/:workspaceId/webhooks/:id/test":      {workspaces.Admin, noScope, ""},

	"GET /workspaces/:workspaceId/pins":        {workspaces.Viewer, sdk.ScopeRead, ""},
	"POST /workspaces/:workspaceId/pins":       {workspaces.Member, sdk.ScopeWrite, `{"text": "hello"}`},
	"DELETE /workspaces/:workspaceId/pins/:id": {workspaces.Admin, sdk.ScopeWrite, ""},
}

const newWebhook = `{"url": "https://example.com", "events": ["task.changed"], "currentPassword": "` + rig.Password + `"}`

// visitor is a session or an API token of an account that has a role, or none.
type visitor struct {
	account rig.Account
	role    workspaces.Role
	scope   sdk.Scope // It is noScope for a session, which reaches all that any scope does.
	bearer  string
}

// expects is the status of a refusal, or zero. It does not use the module's own order of roles.
func (v visitor) expects(d decision) int {
	rank := map[workspaces.Role]int{"viewer": 1, "member": 2, "admin": 3, "owner": 4}
	switch {
	case scopeRank[v.scope] < scopeRank[d.scope]:
		return 403
	case v.role == "":
		return 404
	case rank[v.role] < rank[d.least]:
		return 403
	default:
		return 0
	}
}

func visitors(t *testing.T, s *rig.Server) (all []visitor) {
	for i, role := range []workspaces.Role{"", "viewer", "member", "admin", "owner"} {
		for account, scopes := range map[*rig.Account][]sdk.Scope{
			new(s.SignUp(fmt.Sprint("user", i, "@example.com"))):    {sdk.ScopeRead, sdk.ScopeWrite},
			new(admin(t, s, fmt.Sprint("boss", i, "@example.com"))): {sdk.ScopeAdmin},
		} {
			all = append(all, visitor{*account, role, noScope, account.Bearer()})
			for _, scope := range scopes {
				all = append(all, visitor{*account, role, scope, rig.Bearer(apiToken(t, *account, scope).Token)})
			}
		}
	}
	return all
}

const everything = `
	SELECT concat((SELECT array_agg(t::text ORDER BY t::text) FROM errand_workspaces t), (SELECT array_agg(t::text ORDER BY t::text) FROM errand_members t),
		(SELECT array_agg(t::text ORDER BY t::text) FROM errand_invitations t), (SELECT array_agg(t::text ORDER BY t::text) FROM pins t),
		(SELECT array_agg(t::text ORDER BY t::text) FROM tasks t), (SELECT array_agg(t::text ORDER BY t::text) FROM errand_task_lists t),
		(SELECT array_agg(t::text ORDER BY t::text) FROM errand_webhooks t), (SELECT count(*) FROM errand_webhook_events))`

func TestEachRoleAndTokenReachesExactlyTheWorkspaceRoutesDecidedForIt(t *testing.T) {
	t.Parallel()
	var srv *server.Server
	first := bootTeam(t, rig.Setup{Env: rig.Env{"SMTP_URL": "", "RATE_LIMIT": "off"}, Options: []fx.Option{fx.Populate(&srv)}})
	all, target := visitors(t, first.Server), first.SignUp(bobEmail)

	// prepare makes a workspace with all the visitors in it, and returns what fills in a route's path.
	prepare := func() *strings.Replacer {
		first.DB.Must(t, `DELETE FROM errand_workspaces`)
		w := first.another()
		w.add(target, workspaces.Viewer)
		for _, v := range all {
			if v.role != "" && v.scope == noScope {
				w.add(v.account, v.role)
			}
		}
		invitation := w.Post(w.path+"/invitations", rig.Object{"email": catEmail, "role": "viewer"}, w.ann.Bearer()).Is(201).Text("data.id")
		task, list := add(t, w.as(w.ann), sdk.NewTask{Title: "x"}).ID, addList(t, w.as(w.ann), sdk.NewList{Name: "x"}).ID
		webhook := w.Send("POST", w.path+"/webhooks", newWebhook, w.ann.Bearer()).Is(201).Text("data.id")
		return strings.NewReplacer("/webhooks/:id", "/webhooks/"+webhook, "/tasks/:id", "/tasks/"+task, ":task", task, "/lists/:id", "/lists/"+list, "/export", "/export?format=csv",
			"/workspaces/:id", w.path, ":workspaceId", w.id, ":userId", target.ID, ":invitationId", invitation,
			":id", w.pin(w.ann, "first").Is(201).Text("data.id"))
	}

	walked, fill := 0, prepare()
	for _, route := range srv.Routes() {
		if !strings.HasPrefix(route.Path, "/workspaces/") {
			continue
		}
		name := route.Method + " " + route.Path
		d, decided := decisions[name]
		require.True(t, decided, "decide which roles and API tokens may reach %s", name)
		walked++
		first.Send(route.Method, fill.Replace(route.Path), d.body).Is(401)
		for _, v := range all {
			before := rig.Value[string](t, first.DB, everything)
			answer, err := first.Open(route.Method, fill.Replace(route.Path), fill.Replace(d.body), v.bearer) // A stream has no end to read.
			require.NoError(t, err)
			require.NoError(t, answer.Body.Close())
			who := fmt.Sprintf("%s as the %s %q, with the scope %s", name, v.account.Role, v.role, v.scope)
			if refusal := v.expects(d); refusal != 0 {
				assert.Equal(t, refusal, answer.StatusCode, who)
				assert.Equal(t, before, rig.Value[string](t, first.DB, everything), who)
			} else if assert.Less(t, answer.StatusCode, 300, who) && (route.Method == "DELETE" || strings.HasSuffix(name, "/move")) {
				fill = prepare()
			}
		}
	}
	assert.Len(t, decisions, walked)
}

func TestAStrangerCannotTellAWorkspaceFromNone(t *testing.T) {
	w := startTeam(t)
	boss := admin(t, w.Server, bobEmail)
	for _, path := range []string{"", "/members", "/invitations", "/pins", "/tasks", "/lists", "/tasks/changes"} {
		assert.Equal(t, w.Get("/workspaces/"+noSuchID+path, boss.Bearer()).Is(404).Body, w.Get(w.path+path, boss.Bearer()).Body)
	}
	w.Get("/events?topics=workspaces/"+w.id+"/pins", boss.Bearer()).Is(404)
	w.Get("/events?topics=workspaces/"+strings.ToUpper(w.id)+"/pins", w.ann.Bearer()).Is(404) // Nothing is published in that spelling.
}

func TestAnIDFromAnotherWorkspaceIsNotFoundInAPath(t *testing.T) {
	w := startTeam(t)
	other := w.another()
	bob, cat := w.join(bobEmail, workspaces.Owner), other.join(catEmail, workspaces.Viewer)
	invitation := other.Post(other.path+"/invitations", rig.Object{"email": "dan@example.com", "role": "viewer"}, w.ann.Bearer()).Text("data.id")
	pin, before := other.pin(w.ann, "theirs").Text("data.id"), rig.Value[string](t, w.DB, everything)

	for _, caller := range []rig.Account{bob, w.ann} { // Ann may do all of it, but not through this workspace.
		unknown := w.remove(caller, rig.Account{User: sdk.User{ID: noSuchID}}).Is(404)
		assert.Equal(t, unknown.Body, w.remove(caller, cat).Body)
		assert.Equal(t, unknown.Body, w.setRole(caller, cat, workspaces.Admin).Body)
		w.Send("DELETE", w.path+"/invitations/"+invitation, "", caller.Bearer()).Is(404)
		w.Send("DELETE", w.path+"/pins/"+pin, "", caller.Bearer()).Is(404)
	}
	assert.Equal(t, before, rig.Value[string](t, w.DB, everything))
}

func TestNoOneGrantsARoleAboveTheirOwnOrManagesTheirEqualButAnOwner(t *testing.T) {
	w := startTeam(t)
	bob, cat := w.join(bobEmail, workspaces.Admin), w.join(catEmail, workspaces.Admin)
	dan, eve := w.join("dan@example.com", workspaces.Member), w.join("eve@example.com", workspaces.Viewer)
	w.DB.Must(t, `UPDATE users SET proven_email = email`)
	for _, refused := range []rig.Response{
		w.setRole(eve, eve, workspaces.Member), w.setRole(dan, dan, workspaces.Admin), w.setRole(bob, bob, workspaces.Owner),
		w.setRole(bob, dan, workspaces.Owner), w.setRole(bob, cat, workspaces.Viewer), w.setRole(bob, w.ann, workspaces.Admin),
		w.remove(bob, cat), w.remove(bob, w.ann), w.remove(dan, eve),
		w.Post(w.path+"/invitations", rig.Object{"email": bobEmail, "role": "owner"}, bob.Bearer()),
	} {
		refused.Fails(403, "FORBIDDEN")
	}
	assert.Equal(t, "ann owner, bob admin, cat admin, dan member, eve viewer", w.roles())

	changed, err := bob.Workspaces.SetRole(t.Context(), w.id, dan.ID, sdk.WorkspaceAdmin)
	require.NoError(t, err)
	assert.Equal(t, sdk.Member{UserID: dan.ID, Email: dan.Email, Role: "admin", JoinedAt: changed.JoinedAt}, changed)
	w.setRole(bob, bob, workspaces.Viewer).Is(200)
	w.setRole(bob, bob, workspaces.Admin).Is(403)
	require.NoError(t, eve.Workspaces.RemoveMember(t.Context(), w.id, eve.ID))
	w.setRole(w.ann, cat, workspaces.Owner).Is(200)
	w.remove(cat, w.ann).Is(204)
	assert.Equal(t, "bob viewer, cat owner, dan admin", w.roles())
	require.ErrorIs(t, cat.Workspaces.RemoveMember(t.Context(), w.id, cat.ID), sdk.ErrLastOwner)
	w.setRole(cat, cat, workspaces.Admin).Fails(409, "LAST_OWNER")
}

func TestAWarmCheckOfARoleMakesNoQuery(t *testing.T) {
	t.Parallel()
	log := &queryLog{}
	w := bootTeam(t, rig.Setup{Options: []fx.Option{fx.Decorate(func(cfg *pgxpool.Config) *pgxpool.Config {
		cfg.ConnConfig.Tracer = log
		return cfg
	})}})
	w.Mail.Unread(w.DB)
	_, statements := log.during(func() {
		for range 100 {
			w.Get(w.path+"/pins", w.ann.Bearer()).Is(200)
		}
	})
	assert.Len(t, statements, 1+100, "one check, and the handler's own")
}

func TestARoleThatIsChangedInSQLHoldsOnceTheReplicaAsksAgain(t *testing.T) {
	t.Parallel()
	w := bootTeam(t, rig.Setup{Timing: func(l *timing.Limits) { l.RememberRole = 200 * time.Millisecond }})
	bob := w.join(bobEmail, workspaces.Member)
	w.pin(bob, "one").Is(201)
	w.DB.Must(t, `DELETE FROM errand_members WHERE user_id = $1`, bob.ID)
	rig.Eventually(t, "he is refused", func() bool { return w.Get(w.path+"/pins", bob.Bearer()).Status == 404 })
}

func TestAWriteToAWorkspaceThatHasJustBeenDeletedIsNotFound(t *testing.T) {
	w := startTeam(t)
	w.pin(w.ann, "one").Is(201)
	w.DB.Must(t, `DELETE FROM errand_workspaces`) // As by a replica that this one has not heard from.
	w.pin(w.ann, "two").Fails(404, "NOT_FOUND")
}

// Not parallel: its requests must all arrive within the time limit of those on the lock.
func TestAWorkspacesMembersTogetherLeaveHalfThePool(t *testing.T) {
	address := "127.0.0.1:" + rig.FreePort()
	w := bootTeam(t, rig.Setup{Env: rig.Env{"METRICS_ADDR": address}})
	s, other := jammed{w.Server, t, address}, w.another()
	var members []rig.Account
	for i := range 20 {
		members = append(members, w.join(fmt.Sprint(i, bobEmail), workspaces.Member))
	}
	w.Mail.Unread(w.DB)
	release := s.lock(`SELECT FROM errand_workspaces WHERE id = $1 FOR UPDATE`, w.id)
	burst := inBackground(200, func(i int) rig.Response { return w.pin(members[i%20], "x") })
	assert.Equal(t, 4, s.awaitHeld(200))

	other.pin(w.ann, "elsewhere").Is(201)
	add(t, w.SignUp(catEmail), sdk.NewTask{Title: "hers"})
	w.Get(w.path+"/pins", members[0].Bearer()).Is(200)
	release()
	assert.Equal(t, map[int]int{201: 200}, burst())
}
