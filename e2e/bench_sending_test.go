package e2e

import (
	"fmt"
	"net"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

// fillReminders makes $1 accounts with verified addresses. Each has a task that is due in two days, with a reminder.
const fillReminders = `
	WITH accounts AS (
		INSERT INTO users (email, password_hash, email_verified) SELECT 'n' || n || '@example.com', '', true FROM generate_series(1, $1::int) n RETURNING id
	), owners AS (
		INSERT INTO task_owners (user_id, seq, task_count, pending) SELECT id, 1, 1, 1 FROM accounts RETURNING user_id
	)
	INSERT INTO tasks (user_id, id, seq, plain_seq, scheduled_seq, title, title_folded, due_date, due_time, time_zone, reminders, created_at, updated_at)
	SELECT user_id, gen_random_uuid(), 1, 1, 1, 'dentist', 'dentist', current_date + 2, '12:00', 'UTC', '{0}', now(), now() FROM owners`

func waitForPlanner(b *testing.B, db *rig.Database, n int) {
	rig.Within(b, 10*time.Minute, "the reminders are planned", func() bool { return db.Count(b, "errand_reminders") == n })
	db.AllSent(b)
	db.Must(b, "VACUUM ANALYZE")
}

func BenchmarkTenThousandRemindersForOneMinute(b *testing.B) {
	const n = 10_000
	for _, way := range []string{"push", "mail"} {
		b.Run(way, func(b *testing.B) {
			service, box := rig.NewReceiver(b), rig.NewMailbox(b, rig.SMTPOptions{})
			var mailed atomic.Int64
			box.OnMessage.Store(new(func(string, net.Conn) { mailed.Add(1) }))
			certificate, _ := rig.CertificateFiles()
			_, db := serveForBench(b, rig.ReachesLoopback.With(rig.Env{"SMTP_URL": box.URL, "SSL_CERT_FILE": certificate}))
			db.Must(b, fillReminders, n)
			if keys := rig.NewPushKeys(b); way == "push" {
				db.Must(b, `WITH sessions AS (
						INSERT INTO auth_sessions (id, user_id, ip, user_agent, access_expires_at) SELECT id, id, '', '', now() FROM users RETURNING id
					)
					INSERT INTO errand_push_subscriptions (user_id, session_id, endpoint, p256dh, auth, user_agent) SELECT id, id, $1, $2, $3, '' FROM sessions`,
					service.URL, keys.Private.PublicKey().Bytes(), keys.Auth)
			}
			waitForPlanner(b, db, n)

			db.PassDays(b, 4)
			began := time.Now()
			rig.Within(b, 10*time.Minute, "all have left", func() bool { return len(service.Calls())+int(mailed.Load()) >= n })
			took := time.Since(began)
			db.AllSent(b)
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(took.Seconds(), "s")
			assert.Equal(b, n, len(service.Calls())+int(mailed.Load()))
			assert.Less(b, took, time.Minute)
		})
	}
}

func BenchmarkWebhooksBesideAHundredThatHang(b *testing.B) {
	for _, c := range []struct{ accounts, hooksEach, tasksEach int }{{1, 1, 10_000}, {100, 1, 100}, {200, 20, 1}} {
		b.Run(fmt.Sprint(c.accounts*c.hooksEach, "-webhooks"), func(b *testing.B) {
			s, db := serveForBench(b, rig.ReachesLoopback.With(rig.Env{"RATE_LIMIT": "off"}))
			good, hanging := rig.NewReceiver(b), rig.NewReceiver(b)
			hanging.Status.Store(rig.Hang)
			subscribed := func(name string, to *rig.Receiver, hooks int) rig.Account {
				account := s.SignUp(name + annEmail)
				for range hooks {
					_, err := account.Webhooks.Create(b.Context(), sdk.NewWebhook{URL: to.URL, Events: taskEvents, CurrentPassword: rig.Password})
					require.NoError(b, err)
				}
				return account
			}
			var accounts []rig.Account
			for i := range c.accounts {
				accounts = append(accounts, subscribed(fmt.Sprint(i), good, c.hooksEach))
			}
			db.AllSent(b)
			db.Must(b, `UPDATE errand_webhooks SET held_until = now() + '1 day'`)
			for _, account := range accounts {
				for left := c.tasksEach; left > 0; left -= 500 {
					addMany(b, account, min(left, 500), func(int) sdk.NewTask { return sdk.NewTask{Title: "a new task"} })
				}
			}
			db.Must(b, "VACUUM ANALYZE")
			for i := range 5 {
				add(b, subscribed(fmt.Sprint("hangs", i), hanging, 20), sdk.NewTask{Title: "x"})
			}
			rig.Eventually(b, "a hundred hang", func() bool { return len(hanging.Calls()) >= 100 })

			db.Must(b, `UPDATE errand_webhooks SET held_until = now() WHERE url = $1`, good.URL)
			n := c.accounts * c.hooksEach * c.tasksEach
			good.Next()
			began := time.Now()
			rig.Within(b, 10*time.Minute, "all have arrived", func() bool { return len(good.Calls()) >= n })
			rate := float64(n) / time.Since(began).Seconds()
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(rate, "deliveries/s")
			assert.GreaterOrEqual(b, rate, 500.0)
		})
	}
}

// BenchmarkWithNothingDue counts the pages that the database reads, for accounts that each have a reminder and a webhook.
func BenchmarkWithNothingDue(b *testing.B) {
	var pages []float64
	for _, n := range []int{1000, 30_000} {
		s, db := serveForBench(b, nil)
		db.Must(b, fillReminders, n)
		db.Must(b, `INSERT INTO errand_webhooks (id, scope, owner_id, account_id, url, events, secret, setter_id, password_version, role, task_seq)
			SELECT id, 'account', id, id, 'https://example.com', '{task.changed}', '', id, 1, 'user', 1 FROM users`)
		waitForPlanner(b, db, n)
		read := func(after time.Duration) float64 {
			time.Sleep(after)
			return rig.Value[float64](b, db, `SELECT sum(heap_blks_hit + heap_blks_read + idx_blks_hit + idx_blks_read)::float8
				FROM pg_statio_user_tables WHERE relname ~ '^(task|errand_)'`)
		}
		const span = 20 * time.Second
		before := read(span) // A connection that has gone idle reports within ten seconds.
		pages = append(pages, (read(span)-before)/span.Seconds())
		b.ReportMetric(pages[len(pages)-1], fmt.Sprint("pages/s-at-", n))
		require.NoError(b, s.CtrlC())
	}
	b.ReportMetric(0, "ns/op")
	assert.LessOrEqual(b, pages[1], 2*pages[0])
}
