package e2e

import (
	"fmt"
	"io"
	"net/http"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
)

// The benchmarks run the built binary, and skip the OpenAPI check, which would be most of their time.
func serveForBench(b *testing.B, env rig.Env) (*rig.Process, *rig.Database) {
	b.Helper()
	db := rig.NewDatabase(b)
	p := rig.NewShell(b, rig.BaseEnv(db).With(rig.Env{"LOG_LEVEL": "error"}).With(env)).Serve("serve")
	p.HTTP = &http.Client{}
	return p, db
}

func milliseconds(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }

// inTurns times the calls alternately, so that a drifting machine treats them alike, and returns their medians.
func inTurns(b *testing.B, calls ...func(round int)) []time.Duration {
	samples := make([][]time.Duration, len(calls))
	for round := 0; b.Loop(); round++ {
		for n := range calls {
			i := (n + round) % len(calls)
			started := time.Now()
			calls[i](round)
			samples[i] = append(samples[i], time.Since(started))
		}
	}
	medians := make([]time.Duration, len(calls))
	for i, s := range samples {
		medians[i] = slices.Sorted(slices.Values(s))[len(s)/2]
	}
	b.ReportMetric(0, "ns/op")
	return medians
}

// compareSizes fails if the large call takes more than limit times the small one. Zero is no limit.
func compareSizes(b *testing.B, limit float64, small, large func(int)) {
	m := inTurns(b, small, large)
	ratio := float64(m[1]) / float64(m[0])
	b.ReportMetric(milliseconds(m[0]), "small-ms")
	b.ReportMetric(milliseconds(m[1]), "large-ms")
	b.ReportMetric(ratio, "ratio")
	if limit > 0 {
		assert.LessOrEqual(b, ratio, limit)
	}
}

func BenchmarkAtCost12(b *testing.B) {
	s, _ := serveForBench(b, rig.Env{"BCRYPT_COST": "12"})
	ann := s.SignUp(annEmail)
	m := inTurns(b,
		func(i int) { s.Post("/auth/signup", login(fmt.Sprint(i, bobEmail), rig.Password)).Is(201) },
		func(int) { s.Post("/auth/signin", login(annEmail, rig.Password)).Is(200) },
		func(int) { s.Get("/tasks/checked-but-not-queried", ann.Bearer()).Is(400) })
	for i, name := range []string{"signup", "signin", "token-request"} {
		b.ReportMetric(milliseconds(m[i]), name+"-ms")
		assert.Less(b, milliseconds(m[i]), []float64{500, 500, 10}[i], name)
	}
}

func BenchmarkKnownAndUnknownEmails(b *testing.B) {
	for path, status := range map[string]int{"/auth/signin": 401, "/auth/forgot-password": 202, askCode: 202} {
		b.Run(path[len("/auth/"):], func(b *testing.B) {
			// The limits are on, and each round comes from its own address about its own account.
			s, db := serveForBench(b, behindProxy.With(withCodes).With(rig.Env{"BCRYPT_COST": "12", "SMTP_URL": rig.NewMailbox(b, rig.SMTPOptions{}).URL}))
			s.SignUp(annEmail)
			db.Must(b, `INSERT INTO users (email, password_hash) SELECT 'known' || n || '@example.com', password_hash FROM users, generate_series(0, 20000) n`)
			ask := func(who string) func(int) {
				return func(i int) {
					s.Post(path, login(fmt.Sprint(who, i, "@example.com"), "wrong password"), fmt.Sprintf("X-Forwarded-For: 2001:db8:%x::1", i)).Is(status)
				}
			}
			takeLikeTime(b, ask("known"), ask("unknown"))
		})
	}
	// Sign-up is closed, so only a known email is mailed.
	b.Run("email-code-and-a-wrong-guess", func(b *testing.B) {
		env := rig.Env{"ALLOW_SIGNUP": "false", "SMTP_URL": rig.NewMailbox(b, rig.SMTPOptions{}).URL}
		s, db := serveForBench(b, behindProxy.With(withCodes).With(env))
		db.Must(b, `INSERT INTO users (email, password_hash) SELECT 'known' || n || '@example.com', '' FROM generate_series(0, 20000) n`)
		guess := func(who string) func(int) {
			return func(i int) {
				from := fmt.Sprintf("X-Forwarded-For: 2001:db8:%x::1", i)
				challenge := s.Post(askCode, rig.Object{"email": fmt.Sprint(who, i, "@example.com")}, from).Is(202).Text("data.challenge")
				s.Post(verifyCode, rig.Object{"challenge": challenge, "code": "wrong"}, from).Is(403)
			}
		}
		takeLikeTime(b, guess("known"), guess("unknown"))
	})
}

func takeLikeTime(b *testing.B, known, unknown func(int)) {
	m := inTurns(b, known, unknown)
	b.ReportMetric(milliseconds(m[0]), "known-ms")
	b.ReportMetric(milliseconds(m[1]), "unknown-ms")
	assert.LessOrEqual(b, (m[0] - m[1]).Abs(), max(min(m[0], m[1])/10, 2*time.Millisecond))
}

func BenchmarkSmallAndLargeAccounts(b *testing.B) {
	s, db := serveForBench(b, nil)
	sizes := []int{1000, 99_000}
	accounts := []rig.Account{s.SignUp(annEmail), s.SignUp(bobEmail)}
	for i, account := range accounts {
		db.FillTasks(b, account.ID, sizes[i])
	}
	db.Must(b, `UPDATE tasks SET labels = ARRAY['label' || seq % 20], labels_plain = 'label' || seq % 20,
		priority = CASE WHEN seq % 10 = 0 THEN 'high' END, completed_at = CASE WHEN seq % 4 = 0 THEN now() END`)
	db.Must(b, "VACUUM FULL ANALYZE tasks")
	db.Must(b, "VACUUM ANALYZE")

	compare := func(name string, limit float64, prepare func(account rig.Account, size int) func(int)) {
		b.Run(name, func(b *testing.B) {
			compareSizes(b, limit, prepare(accounts[0], sizes[0]), prepare(accounts[1], sizes[1]))
		})
	}
	get := func(account rig.Account, path string) func(int) {
		return func(int) { s.Get(rig.Unrepeated(path), account.Bearer()).Is(200) }
	}
	compare("first-page", 1.5, func(a rig.Account, _ int) func(int) { return get(a, "/tasks?limit=50") })
	for _, sort := range sorts {
		compare("deep-page/"+string(sort), 1.5, func(a rig.Account, size int) func(int) {
			path, cursor := "/tasks?sort="+string(sort), ""
			for range size / 1000 { // To the middle.
				cursor = s.Get(path+"&limit=500&cursor="+cursor, a.Bearer()).Text("meta.nextCursor")
			}
			return get(a, path+"&limit=50&cursor="+cursor)
		})
	}
	compare("get", 1.5, func(a rig.Account, _ int) func(int) {
		ids := s.Get("/tasks?limit=500&sort=dueDate", a.Bearer()).List("data.#.id")
		return func(i int) { get(a, "/tasks/"+ids[i%len(ids)])(i) }
	})
	compare("empty-sync", 1.5, func(a rig.Account, _ int) func(int) {
		cursor := ""
		for more := true; more; {
			page := s.Get("/tasks/changes?since="+cursor, a.Bearer())
			cursor, more = page.Text("data.cursor"), page.At("data.more").Bool()
		}
		return get(a, "/tasks/changes?since="+cursor)
	})
	compare("labels", 0, func(a rig.Account, _ int) func(int) { return get(a, "/tasks/labels?") })
	for _, filter := range []string{ // For each, one that fills a page and one that finds nothing.
		"q=WORDS", "q=zebra", "search=do+words", "search=words+zebra", "label=label7", "label=zebra", "priority=high", "priority=low",
		"completed=true", "dueFrom=2001-01-01&sort=dueDate", "dueTo=2001-01-01&sort=dueDate", "dueTo=2001-01-01",
	} {
		compare(filter, 0, func(a rig.Account, _ int) func(int) { return get(a, "/tasks?limit=50&"+filter) })
	}
	compare("create", 1.5, func(a rig.Account, _ int) func(int) {
		return func(i int) {
			s.Post("/tasks", rig.Object{"title": "new"}, a.Bearer()).Is(201)
			if i%500 == 499 { // Keeps both sizes as they are named. A median does not see it.
				db.Must(b, `WITH gone AS (DELETE FROM tasks WHERE user_id = $1 AND title = 'new')
					UPDATE task_owners SET task_count = task_count - 500 WHERE user_id = $1`, a.ID)
			}
		}
	})
}

func BenchmarkMemoryOfStreamingAFullAccount(b *testing.B) {
	s, db := serveForBench(b, nil)
	ann := s.SignUp(annEmail)
	db.FillTasks(b, ann.ID, 100_000)
	before, peak := s.ResidentMiB(), 0.0
	for b.Loop() {
		for _, path := range []string{"/tasks", "/users/me/export"} {
			response, err := s.Open("GET", path, "", ann.Bearer())
			require.NoError(b, err)
			for err == nil {
				_, err = io.CopyN(io.Discard, response.Body, 2<<20)
				peak = max(peak, s.ResidentMiB())
			}
			require.ErrorIs(b, err, io.EOF)
			require.NoError(b, response.Body.Close())
		}
	}
	b.ReportMetric(peak-before, "added-MiB")
	assert.Less(b, peak-before, 20.0)
}

func BenchmarkMemoryOfAThousandIdleStreams(b *testing.B) {
	s, _ := serveForBench(b, nil)
	before, peak := s.ResidentMiB(), 0.0
	for i := range 50 {
		account := s.SignUp(fmt.Sprint(i, annEmail))
		for range 20 {
			response, err := s.Open("GET", "/tasks/events", "", account.Bearer())
			require.NoError(b, err)
			require.Equal(b, 200, response.StatusCode)
			defer response.Body.Close()
		}
	}
	for b.Loop() {
		time.Sleep(20 * time.Second) // Past a heartbeat.
		peak = max(peak, s.ResidentMiB())
	}
	b.ReportMetric(peak-before, "added-MiB")
	assert.Less(b, peak-before, 100.0)
}
