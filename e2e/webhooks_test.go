package e2e

import (
	"fmt"
	"maps"
	"strings"
	"testing"

	webhook "github.com/standard-webhooks/standard-webhooks/libraries/go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/modules/workspaces"
	"github.com/errand-dev/errand/sdk"
)

var (
	taskEvents   = []string{"task.changed", "task.completed", "task.deleted"}
	memberEvents = []string{"member.added", "member.changed", "member.removed"}
	userEvents   = []string{"user.created", "user.changed", "user.deleted"}
)

// startSending is startTeam for a server that sends webhooks and reminders, to loopback.
func startSending(t *testing.T, env ...rig.Env) *team {
	t.Parallel()
	return bootTeam(t, rig.Setup{Env: rig.ReachesLoopback.With(append(env, nil)[0]), Timing: rig.SendsAtOnce})
}

// endpoint is a webhook with the server that it calls.
type endpoint struct {
	*rig.Receiver
	hook    sdk.Webhook
	service *sdk.WebhooksService
	t       testing.TB
}

func subscribe(t testing.TB, service *sdk.WebhooksService, events ...string) endpoint {
	t.Helper()
	e := endpoint{Receiver: rig.NewReceiver(t), service: service, t: t}
	var err error
	e.hook, err = service.Create(t.Context(), sdk.NewWebhook{URL: e.URL + "/hooks", Events: events, CurrentPassword: rig.Password})
	require.NoError(t, err)
	return e
}

// verified is a call that the library of Standard Webhooks accepts.
func (e endpoint) verified(call rig.Call) rig.Call {
	e.t.Helper()
	verifier, err := webhook.NewWebhook(e.hook.Secret)
	require.NoError(e.t, err)
	require.NoError(e.t, verifier.Verify(call.Body, call.Header))
	return call
}

func (e endpoint) next() rig.Call { return e.verified(e.Next()) }

// heard is each event so far, once, as its type and a field of its data.
func (e endpoint) heard(field string) (events []string) {
	seen := map[string]bool{}
	for _, call := range e.Calls() {
		if id := e.verified(call).Header.Get("Webhook-Id"); !seen[id] {
			seen[id], events = true, append(events, strings.TrimSpace(call.Text("type")+" "+call.Text("data."+field)))
		}
	}
	return events
}

func (e endpoint) state() sdk.Webhook {
	e.t.Helper()
	stored, err := e.service.Get(e.t.Context(), e.hook.ID)
	require.NoError(e.t, err)
	return stored
}

func (e endpoint) update(patch sdk.WebhookPatch) sdk.Webhook {
	e.t.Helper()
	changed, err := e.service.Update(e.t.Context(), e.hook.ID, patch)
	require.NoError(e.t, err)
	return changed
}

// attempts waits for one at least.
func (e endpoint) attempts() (all []sdk.WebhookDelivery) {
	e.t.Helper()
	rig.Eventually(e.t, "an attempt is listed", func() bool {
		all, _ = e.service.Deliveries(e.t.Context(), e.hook.ID)
		return len(all) > 0
	})
	return all
}

func TestAWebhookGetsItsOwnersTasksSignedAndAsTheAPIShowsThem(t *testing.T) {
	metrics := "127.0.0.1:" + rig.FreePort()
	w := startSending(t, rig.Env{"METRICS_ADDR": metrics})
	ann, bob := w.ann, w.SignUp(bobEmail)
	add(t, ann, sdk.NewTask{Title: "earlier"})
	all, done, changes := subscribe(t, ann.Webhooks, taskEvents...), subscribe(t, ann.Webhooks, "task.completed"), subscribe(t, ann.Webhooks, "task.changed")
	add(t, bob, sdk.NewTask{Title: "his"})
	add(t, w.as(ann), sdk.NewTask{Title: "shared"})

	task := add(t, ann, sdk.NewTask{Title: "<b>\"é\"\u2028"})
	call := all.next()
	assert.Equal(t, "/hooks application/json task.changed", fmt.Sprint(call.Path, " ", call.Header.Get("Content-Type"), " ", call.Text("type")))
	assert.JSONEq(t, w.Get("/tasks/"+task.ID, ann.Bearer()).At("data").Raw, call.Text("data"))
	assert.Equal(t, call.Text("data.updatedAt"), call.Text("timestamp"))
	for _, patch := range []sdk.TaskPatch{finish, {Title: sdk.Set("renamed"), Completed: sdk.Set(true)}} {
		w.DB.AllSent(t)
		change(t, ann, task.ID, patch)
	}
	w.DB.AllSent(t)
	require.NoError(t, ann.Tasks.Delete(t.Context(), task.ID))
	w.DB.AllSent(t)
	assert.Equal(t, []string{"task.changed 1", "task.completed 2", "task.changed 3", "task.deleted"}, all.heard("version"))
	assert.JSONEq(t, `{"id": "`+task.ID+`"}`, all.Calls()[3].Text("data"))
	assert.Equal(t, []string{"task.completed 2"}, done.heard("version"))
	assert.Equal(t, []string{"task.changed 1", "task.changed 2", "task.changed 3"}, changes.heard("version"))

	id, err := ann.Webhooks.Test(t.Context(), done.hook.ID)
	require.NoError(t, err)
	w.DB.AllSent(t)
	assert.Equal(t, []string{"task.completed " + task.ID, "webhook.test " + done.hook.ID}, done.heard("id"))
	last := done.attempts()[0]
	assert.Equal(t, sdk.WebhookDelivery{ID: id, Type: "webhook.test", Succeeded: true, Status: 201, CreatedAt: last.CreatedAt}, last)
	assert.Equal(t, id, done.Calls()[1].Header.Get("Webhook-Id"))
	assert.Contains(t, scrape(t, metrics), `errand_webhook_attempts_total{result="delivered"} 9`)
}

func TestAWebhookIsShownOnceCheckedLimitedAndOnlyItsOwners(t *testing.T) {
	s := start(t, rig.ReachesLoopback) // It sends nothing.
	ann, bob := s.SignUp(annEmail), s.SignUp(bobEmail)
	good := func(more rig.Object) rig.Object {
		body := rig.Object{"url": " https://example.com/a ", "events": []string{"Task.Changed ", "task.changed"}, "currentPassword": rig.Password}
		maps.Copy(body, more)
		return body
	}
	made := s.Post("/webhooks", good(nil), ann.Bearer()).Is(201)
	path := "/webhooks/" + made.Text("data.id")
	assert.Equal(t, `["https://example.com/a",["task.changed"],true]`, made.At("data.[url,events,enabled]").Raw)
	for _, shown := range []string{"/webhooks", path, "/users/me/export"} {
		assert.Contains(t, s.Get(shown, ann.Bearer()).Is(200).Body, "example.com/a")
		assert.NotContains(t, s.Get(shown, ann.Bearer()).Body, "whsec_")
	}

	s.Post("/webhooks", rig.Object{}, ann.Bearer()).Invalid("url", "events", "currentPassword")
	s.Post("/webhooks", good(rig.Object{"currentPassword": "wrong"}), ann.Bearer()).Fails(403, "WRONG_PASSWORD")
	s.Post("/webhooks", good(rig.Object{"url": "https://10.0.0.1/"}), ann.Bearer()).Invalid("url")
	assert.Contains(t, s.Post("/webhooks", good(rig.Object{"events": userEvents}), ann.Bearer()).Invalid("events").Body, "task.completed")
	s.Patch(path, rig.Object{"url": "https://example.com/b"}, ann.Bearer()).Invalid("currentPassword")
	s.Patch(path, rig.Object{"url": "file:///a", "events": []string{}, "enabled": 1, "currentPassword": rig.Password}, ann.Bearer()).
		Invalid("url", "events", "enabled")
	s.Post(path+"/test", nil, ann.Bearer()).Is(202)
	s.Patch(path, rig.Object{"url": "https://example.com/a", "enabled": false}, ann.Bearer()).Is(200)
	s.Post(path+"/test", nil, ann.Bearer()).Fails(409, "WEBHOOK_DISABLED")
	s.Patch(path, rig.Object{"enabled": true}, ann.Bearer()).Is(200)
	assert.Zero(t, s.DB.Count(t, "errand_webhook_events"), "what was waiting is dropped")

	for method, end := range map[string]string{"GET": "/deliveries", "PATCH": "", "DELETE": "", "POST": "/test"} {
		s.Send(method, path+end, `{"enabled": true}`, bob.Bearer()).Is(404)
	}
	s.Get("/admin"+path, admin(t, s, catEmail).Bearer()).Is(404)
	s.Get("/admin/webhooks", ann.Bearer()).Is(403)

	statuses := rig.Parallel(22, func(int) int { return s.Post("/webhooks", good(nil), ann.Bearer()).Status })
	assert.Equal(t, map[int]int{201: 19, 409: 3}, rig.Tally(statuses))
	require.NoError(t, ann.Webhooks.Delete(t.Context(), made.Text("data.id")))
	left, err := ann.Webhooks.List(t.Context())
	require.NoError(t, err)
	assert.Len(t, left, 19)
	assert.Equal(t, "webhooks.deleted", s.Get("/users/me/activity", ann.Bearer()).Text("data.0.action"))
}

func TestAWorkspacesWebhookHearsOfItsTasksAndMembersInOrder(t *testing.T) {
	w := startSending(t)
	e := subscribe(t, w.ann.Webhooks.In(w.id), append(memberEvents, taskEvents...)...)
	e.Status.Store(500) // So that they all wait, and are then merged.
	add(t, w.as(w.ann), sdk.NewTask{Title: "first"})
	bob := w.join(bobEmail, workspaces.Viewer)
	shown := w.Get(w.path+"/members", bob.Bearer()).At("data.1").Raw
	add(t, w.as(w.ann), sdk.NewTask{Title: "second"})
	add(t, w.ann, sdk.NewTask{Title: "her own"})
	w.setRole(w.ann, bob, workspaces.Member).Is(200)
	w.remove(w.ann, bob).Is(204)
	add(t, w.as(w.ann), sdk.NewTask{Title: "third"})
	e.recover(w.DB)

	assert.Equal(t, []string{
		`task.changed ["first"]`, `member.added ["viewer"]`, `task.changed ["second"]`, `member.changed ["member"]`,
		`member.removed []`, `task.changed ["third"]`,
	}, e.heard("[title,role]"))
	assert.JSONEq(t, shown, e.Calls()[len(e.Calls())-5].Text("data"))
	assert.Equal(t, bob.ID, e.Calls()[len(e.Calls())-2].Text("data.id"))

	w.Send("DELETE", w.path, confirmed, w.ann.Bearer()).Is(204)
	assert.Zero(t, w.DB.Count(t, "errand_webhooks"))
}

func TestTheServersWebhookHearsOfAccountsAndNeverOfTasks(t *testing.T) {
	w := startSending(t)
	boss := admin(t, w.Server, catEmail)
	_, err := boss.Webhooks.ForServer().Create(t.Context(), sdk.NewWebhook{URL: "https://example.com", Events: taskEvents, CurrentPassword: rig.Password})
	require.ErrorIs(t, err, sdk.ErrValidation)
	e := subscribe(t, boss.Webhooks.ForServer(), userEvents...)

	bob := w.SignUp(bobEmail)
	assert.JSONEq(t, w.Get("/users/me", bob.Bearer()).At("data").Raw, e.next().Text("data"))
	add(t, bob, sdk.NewTask{Title: "his"})
	w.Post("/auth/signup", login(bobEmail, rig.Password)).Is(409)
	w.Patch("/users/me", rig.Object{"name": "Bob"}, bob.Bearer()).Is(200)
	w.Patch("/admin/users/"+bob.ID, rig.Object{"role": "admin", "isActive": false}, boss.Bearer()).Is(200)
	w.Send("DELETE", "/admin/users/"+bob.ID, "", boss.Bearer()).Is(204)
	w.DB.AllSent(t)
	assert.Equal(t, []string{`user.created [null,true]`, `user.changed ["Bob",true]`, `user.changed ["Bob",false]`, `user.deleted []`},
		e.heard("[name,isActive]"))
	assert.NotContains(t, w.DB.Dump(t), bobEmail)
}
