//go:build release

package release

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

// whatItWritesIsFollowed is about a replica that marks no owner for webhooks and reminders, and fires none of their hooks.
func (r release) whatItWritesIsFollowed(t *testing.T) {
	u := r.beginUpgrade(t)
	ann, bob := u.old.SignUp(annEmail), u.old.SignUp(bobEmail)
	u.old.Post("/tasks", rig.Object{"title": "earlier"}, bob.Bearer()).Is(201)
	now := rig.Boot(t, rig.Setup{DB: u.db, Env: rig.ReachesLoopback, Timing: rig.SendsAtOnce})
	hooks, phone, keys := rig.NewReceiver(t), rig.NewReceiver(t), rig.NewPushKeys(t)
	now.Post("/webhooks", rig.Object{"url": hooks.URL, "events": []string{"task.changed"}, "currentPassword": rig.Password}, bob.Bearer()).Is(201)
	feed := now.Post("/calendar-feeds", rig.Object{"currentPassword": rig.Password}, bob.Bearer()).Is(201).Text("data.url")
	_, err := now.Client(sdk.WithTokens(ann.Tokens())).Notifications.Subscribe(t.Context(), keys.At(phone.URL))
	require.NoError(t, err)
	in := func(days int) string { return time.Now().UTC().AddDate(0, 0, days).Format(time.DateOnly) }
	remind := func(title string, days int) string {
		return "/tasks/" + now.Post("/tasks", rig.Object{"title": title, "dueDate": in(days), "reminders": []int{0}}, ann.Bearer()).Is(201).Text("data.id")
	}
	done, sooner := remind("done", 2), remind("sooner", 30)
	u.db.AllSent(t)

	u.old.Patch(done, rig.Object{"completed": true}, ann.Bearer()).Is(200)
	u.old.Patch(sooner, rig.Object{"dueDate": in(2)}, ann.Bearer()).Is(200)
	u.old.Post("/tasks", rig.Object{"title": "by the old one"}, bob.Bearer()).Is(201)
	require.NoError(t, u.old.CtrlC())
	now.RunJobs("errand.tasks.tidy")
	assert.Equal(t, "by the old one", hooks.Next().Text("data.title"))
	u.db.AllSent(t)
	u.db.PassDays(t, 4)
	assert.Contains(t, keys.Decrypt(t, phone.Next().Body), `"title":"sooner"`)

	u.old = u.shell.Serve("serve")
	u.old.Post("/auth/change-password", rig.Object{"currentPassword": rig.Password, "password": "another password"}, bob.Bearer()).Is(204)
	now.Post("/tasks", rig.Object{"title": "secret"}, bob.Bearer()).Is(201)
	u.db.AllSent(t)
	assert.Empty(t, hooks.Rest())
	assert.Equal(t, 404, rig.StatusOf(t.Context(), feed))

	require.NoError(t, u.old.Client(sdk.WithTokens(ann.Tokens())).Users.Delete(t.Context(), rig.Password))
	require.NoError(t, u.old.Client(sdk.WithTokens(bob.Tokens())).Users.Delete(t.Context(), "another password"))
	for _, table := range []string{"errand_webhooks", "errand_calendar_feeds", "errand_push_subscriptions", "errand_reminders"} {
		assert.Zero(t, u.db.Count(t, table), table)
	}
}
