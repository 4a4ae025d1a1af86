package e2e

import (
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/internal/timing"
	"github.com/errand-dev/errand/modules/workspaces"
	"github.com/errand-dev/errand/sdk"
)

// endPauses stands in for waiting until the next attempts.
const endPauses = `UPDATE errand_webhooks SET held_until = now() WHERE holder IS NULL AND held_until IS NOT NULL`

// recover has its server take calls again, and waits until it has had them all.
func (e endpoint) recover(db *rig.Database) {
	e.t.Helper()
	e.Status.Store(200)
	db.AllSent(e.t)
	db.Must(e.t, endPauses)
	db.AllSent(e.t)
}

func TestAFailedDeliveryIsRepeatedWithItsIDAndHoldsUpOnlyItsOwnWebhook(t *testing.T) {
	w := startSending(t)
	failing, hanging, good := subscribe(t, w.ann.Webhooks, taskEvents...), subscribe(t, w.ann.Webhooks, taskEvents...), subscribe(t, w.ann.Webhooks, taskEvents...)
	failing.Status.Store(307)
	hanging.Status.Store(rig.Hang)
	doomed := add(t, w.ann, sdk.NewTask{Title: "first"})
	first := failing.next()
	hanging.next()
	require.NoError(t, w.ann.Tasks.Delete(t.Context(), doomed.ID)) // What has been tried stays as it was.

	// A completion outlasts the changes after it, by the fast path and by the ledger.
	plain, parent := add(t, w.ann, sdk.NewTask{Title: "plain"}), add(t, w.ann, sdk.NewTask{Title: "parent"})
	add(t, w.ann, sdk.NewTask{Title: "child", ParentID: parent.ID})
	change(t, w.ann, plain.ID, finish)
	change(t, w.ann, parent.ID, finish)
	change(t, w.ann, plain.ID, sdk.TaskPatch{Title: sdk.Set("renamed")})
	want := []string{"task.changed first", "task.deleted", "task.completed renamed", "task.completed parent", "task.completed child", "task.changed renamed"}
	for i := range 120 {
		want = append(want, fmt.Sprint("task.changed ", i))
	}
	addMany(t, w.ann, 120, func(i int) sdk.NewTask { return sdk.NewTask{Title: fmt.Sprint(i)} })
	rig.Eventually(t, "the good one has them all", func() bool {
		return len(good.Calls()) > 0 && good.Calls()[len(good.Calls())-1].Text("data.title") == "119"
	})
	resetToken(t, w.Server, annEmail) // Mail goes on too.
	require.NoError(t, w.ann.Webhooks.Delete(t.Context(), hanging.hook.ID))

	attempt := failing.attempts()[0]
	assert.Equal(t, sdk.WebhookDelivery{ID: first.Header.Get("Webhook-Id"), Type: "task.changed", Status: 307, CreatedAt: attempt.CreatedAt}, attempt)
	w.DB.Must(t, `UPDATE errand_webhooks SET failures = 9 WHERE id = $1`, failing.hook.ID)
	rig.Eventually(t, "the pause has grown", func() bool {
		defer w.DB.Must(t, endPauses)
		return w.DB.Count(t, `errand_webhooks WHERE held_until > now() + '15 min' AND held_until <= now() + '1 hour'`) == 1
	})
	again := failing.next()
	assert.Equal(t, string(first.Body), string(again.Body))
	assert.Equal(t, first.Header.Get("Webhook-Id"), again.Header.Get("Webhook-Id"))

	failing.recover(w.DB)
	assert.Equal(t, want, failing.heard("title"))
	assert.Len(t, failing.attempts(), 100)
	assert.Equal(t, failing.Calls()[len(failing.Calls())-1].Header.Get("Webhook-Id"), failing.attempts()[0].ID)
}

func addMany(t testing.TB, account rig.Account, n int, task func(i int) sdk.NewTask) {
	t.Helper()
	var operations []sdk.Operation
	for i := range n {
		operations = append(operations, sdk.CreateOp(task(i)))
	}
	_, err := account.Tasks.Batch(t.Context(), operations...)
	require.NoError(t, err)
}

func TestAWebhookIsTurnedOffByA410OrThreeDaysOfFailuresAndItsSetterIsTold(t *testing.T) {
	w := startSending(t)
	gone, failing := subscribe(t, w.ann.Webhooks, taskEvents...), subscribe(t, w.ann.Webhooks.In(w.id), memberEvents...)
	gone.Status.Store(410)
	add(t, w.ann, sdk.NewTask{Title: "refused"})
	assert.Contains(t, w.Mail.Take(annEmail, "webhook was turned off").Text, `"127. 0. 0. 1"`)
	assert.Equal(t, "gone", gone.state().DisabledReason)

	failing.Status.Store(503)
	w.join(bobEmail, workspaces.Viewer)
	failing.attempts()
	for _, age := range []string{"71 hours", "72 hours"} {
		assert.True(t, failing.state().Enabled)
		w.DB.AllSent(t)
		w.DB.Must(t, `UPDATE errand_webhooks SET failing_since = now() - $1::text::interval`, age)
		w.DB.Must(t, endPauses)
		w.DB.AllSent(t)
	}
	w.Mail.Take(annEmail, "webhook was turned off")
	assert.Equal(t, "failing", failing.state().DisabledReason)
	assert.Zero(t, w.DB.Count(t, "errand_webhook_events"))

	add(t, w.ann, sdk.NewTask{Title: "while it is off"})
	moved := rig.NewReceiver(t)
	assert.True(t, gone.update(sdk.WebhookPatch{URL: moved.URL, Enabled: sdk.Set(true), CurrentPassword: rig.Password}).Enabled)
	add(t, w.ann, sdk.NewTask{Title: "afterwards"})
	assert.Equal(t, "afterwards", gone.verified(moved.Next()).Text("data.title"))
	assert.Len(t, gone.Calls(), 1)
}

func TestAWebhookEndsWithItsSettersRoleOrPasswordEvenWhereNoHookSawThat(t *testing.T) {
	w := startSending(t)
	losses := []func(rig.Account){
		func(a rig.Account) { w.remove(w.ann, a).Is(204); w.add(a, workspaces.Admin) },
		func(a rig.Account) { w.setRole(w.ann, a, workspaces.Member).Is(200) },
		func(a rig.Account) {
			w.Post("/auth/change-password", rig.Object{"currentPassword": rig.Password, "password": "another password"}, a.Bearer()).Is(204)
		},
		func(a rig.Account) { w.Send("DELETE", "/users/me", confirmed, a.Bearer()).Is(204) },
		func(a rig.Account) { w.DB.Must(t, `DELETE FROM errand_members WHERE user_id = $1`, a.ID) },
		func(a rig.Account) { w.DB.Must(t, `UPDATE users SET password_version = 7 WHERE id = $1`, a.ID) },
		func(a rig.Account) { w.DB.Must(t, `UPDATE users SET is_active = false WHERE id = $1`, a.ID) },
	}
	var all []endpoint
	for i, lose := range losses {
		setter := w.join(fmt.Sprint("admin", i, "@example.com"), workspaces.Admin)
		e := subscribe(t, setter.Webhooks.In(w.id), append(memberEvents, taskEvents...)...)
		e.service = w.ann.Webhooks.In(w.id)
		all = append(all, e)
		lose(setter)
	}
	add(t, w.as(w.ann), sdk.NewTask{Title: "secret"})
	w.DB.AllSent(t)
	for i, e := range all {
		assert.Empty(t, e.Calls(), i)
		assert.Equal(t, "access_lost", e.state().DisabledReason, i)
	}

	// Whoever turns it on again vouches for its URL.
	w.Patch(w.path+"/webhooks/"+all[4].hook.ID, rig.Object{"enabled": true}, w.ann.Bearer()).Invalid("currentPassword")
	all[4].update(sdk.WebhookPatch{Enabled: sdk.Set(true), CurrentPassword: rig.Password})
	add(t, w.as(w.ann), sdk.NewTask{Title: "later"})
	assert.Equal(t, "later", all[4].next().Text("data.title"))
}

func TestADumpHoldsNoWebhookSecretOrFeedURLAndARotationLosesNone(t *testing.T) {
	w := startSending(t)
	e, feed := subscribe(t, w.ann.Webhooks, taskEvents...), newFeed(t, w.ann, sdk.NewCalendarFeed{})
	encoded := strings.TrimPrefix(e.hook.Secret, "whsec_")
	key, err := base64.StdEncoding.DecodeString(encoded)
	require.NoError(t, err)
	dump := w.DB.Dump(t)
	for _, secret := range []string{encoded, string(key), strings.Split(feed, "/")[2]} {
		assert.NotContains(t, dump, secret)
		assert.NotContains(t, dump, hex.EncodeToString([]byte(secret)))
	}
	w.Stop()

	keyless := w.Replica(rig.Env{"ENCRYPTION_KEY": ""})
	ann := keyless.SignIn(annEmail)
	keyless.Post("/webhooks", rig.Object{}, ann.Bearer()).Fails(503, "NOT_CONFIGURED")
	add(t, ann, sdk.NewTask{Title: "kept"})
	e.service = ann.Webhooks
	assert.Equal(t, "no_key", e.attempts()[0].Error)
	keyless.Stop()

	operator := rig.BaseEnv(w.DB)
	assert.Contains(t, rig.NewShell(t, operator.With(withNextKey)).Fails("totp", "rekey"), "secrets that no key opens: 1")
	assert.Contains(t, rig.NewShell(t, operator.With(inRotation)).OK("totp", "rekey"), "moved to ENCRYPTION_KEY: 1")
	rotated := w.Replica(withNextKey)
	e.recover(w.DB)
	assert.Equal(t, []string{"task.changed kept"}, e.heard("title"))
	rotated.Get(feed).Is(200)

	// The hourly job does the same with no command.
	back := w.Replica(rig.Env{"ENCRYPTION_PREVIOUS_KEYS": nextKey, "DISABLE_MODULES": "totp"})
	rotated.Stop()
	back.RunJobs("errand.webhooks.rekey")
	assert.Contains(t, rig.NewShell(t, operator).OK("totp", "rekey"), "moved to ENCRYPTION_KEY: 0")
}

func TestWithOneOfTwoReplicasKilledMidwayNoWebhookOrReminderIsLost(t *testing.T) {
	t.Parallel()
	db := rig.NewDatabase(t)
	doomed := rig.NewShell(t, rig.BaseEnv(db).With(rig.ReachesLoopback)).Serve("serve")
	ann, bob := doomed.SignUp(annEmail), doomed.SignUp(bobEmail)
	e, hers, his := subscribe(t, ann.Webhooks, taskEvents...), newPhone(t, ann), newPhone(t, bob)
	add(t, bob, dueTomorrow("his"))
	add(t, ann, dueTomorrow("hers"))
	db.AllSent(t)

	const n, cut = 100, 40
	e.HangsFrom.Store(cut)
	hers.Status.Store(rig.Hang)
	db.PassDays(t, 3)
	addMany(t, ann, n, func(i int) sdk.NewTask { return sdk.NewTask{Title: fmt.Sprint(i)} })
	lost := hers.next()
	rig.Eventually(t, "it is midway", func() bool { return len(e.Calls()) == cut && db.Count(t, "errand_reminders WHERE is_sent") == 1 })
	rig.Boot(t, rig.Setup{DB: db, Env: rig.ReachesLoopback, Timing: rig.SendsAtOnce})
	doomed.Kill()
	e.HangsFrom.Store(0)
	hers.Status.Store(201)
	for _, table := range []string{"errand_webhooks", "errand_reminder_recipients"} { // Its leases run out.
		db.Must(t, `UPDATE `+table+` SET held_until = now() WHERE held_until IS NOT NULL`)
	}
	db.AllSent(t)

	want := []string{"task.changed hers"}
	for i := range n {
		want = append(want, fmt.Sprint("task.changed ", i))
	}
	assert.Equal(t, want, e.heard("title"))
	assert.LessOrEqual(t, len(e.Calls())-len(want), 25, "only the turn that was cut comes twice")
	assert.Equal(t, lost.Get("[title,tag]").Raw, hers.next().Get("[title,tag]").Raw, "by its tag, it takes the place of the first")
	assert.Len(t, his.Calls(), 1)
}

func TestNeitherRenamesNorASlowServerGrowAQueueWithoutEnd(t *testing.T) {
	w := startSending(t)
	e := subscribe(t, admin(t, w.Server, catEmail).Webhooks.ForServer(), userEvents...)
	e.Status.Store(503)
	w.SignUp(bobEmail)
	for i := range 20 {
		w.Patch("/users/me", rig.Object{"name": fmt.Sprint("Ann ", i)}, w.ann.Bearer()).Is(200)
	}
	assert.Equal(t, 2, w.DB.Count(t, "errand_webhook_events"))
	e.recover(w.DB)
	assert.Equal(t, []string{"user.created", "user.changed Ann 19"}, e.heard("name"))

	for _, waiting := range []int{30, 10_000} { // The first is as after a long outage of Errand's own.
		assert.True(t, e.state().Enabled)
		w.DB.Must(t, `INSERT INTO errand_webhook_events (webhook_id, type, data, queued_at)
			SELECT $1, 'user.changed', '{}', now() - interval '8 days' FROM generate_series(1, $2::int)`, e.hook.ID, waiting)
		w.DB.AllSent(t)
	}
	w.Mail.Take(catEmail, "webhook was turned off")
	assert.Len(t, e.heard("name"), 32)
	assert.Zero(t, w.DB.Count(t, "errand_webhook_events"))
}

func TestAReplicaKeepsAWebhookWhileItsCallHangsAndHandsItOverWhenItStops(t *testing.T) {
	t.Parallel()
	w := bootTeam(t, rig.Setup{Env: rig.ReachesLoopback, Timing: func(limits *timing.Limits) {
		rig.SendsAtOnce(limits)
		limits.Outbound = time.Hour
	}})
	e := subscribe(t, w.ann.Webhooks, taskEvents...)
	e.Status.Store(rig.Hang)
	add(t, w.ann, sdk.NewTask{Title: "first"})
	e.next()
	leased := rig.Value[time.Time](t, w.DB, `SELECT held_until FROM errand_webhooks`)
	e.Status.Store(200)
	add(t, w.ann, sdk.NewTask{Title: "second"})
	w.Replica(nil)
	rig.Eventually(t, "the lease is renewed", func() bool { return w.DB.Count(t, `errand_webhooks WHERE held_until > $1`, leased) == 1 })
	assert.Empty(t, e.Rest(), "the other replica has sent nothing past it")

	w.Stop()
	w.DB.AllSent(t)
	assert.Equal(t, []string{"task.changed first", "task.changed second"}, e.heard("title"))
	assert.Zero(t, w.DB.Count(t, `errand_webhook_attempts WHERE status = 0`), "the stop is not held against its server")
}
