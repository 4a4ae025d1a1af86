//go:build release

package release

import (
	"cmp"
	"fmt"
	"net/http"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/errand-dev/errand/e2e/rig"
)

// contender is a server on a database of its own, where 100 accounts have 200 tasks each.
type contender struct {
	*rig.Process
	db       *rig.Database
	bearers  []string
	requests map[string][]string
}

func newContender(b *testing.B, program func(rig.Shell) rig.Shell) contender {
	db := rig.EmptyDatabase(b)
	env := rig.BaseEnv(db).With(rig.Env{"LOG_LEVEL": "error", "RATE_LIMIT": "off"}).With(rig.ReachesLoopback)
	c := contender{Process: program(rig.NewShell(b, env)).Serve("serve"), db: db, requests: map[string][]string{}}
	c.HTTP = &http.Client{}
	for i := range 100 {
		account := c.SignUp(fmt.Sprint(i, annEmail))
		db.Must(b, rig.FillFoldedTasksSQL, account.ID, 200)
		bearer := account.Bearer()
		c.bearers = append(c.bearers, bearer)
		for name, request := range map[string]string{
			"gets":    rig.Raw("GET", "/tasks/"+c.Get("/tasks?limit=1", bearer).Text("data.0.id"), "", bearer),
			"lists":   rig.Raw("GET", "/tasks?limit=50", "", bearer),
			"creates": rig.Raw("POST", "/tasks", `{"title":"a new task","description":"a few words about what there is to do"}`, bearer),
		} {
			c.requests[name] = append(c.requests[name], request)
		}
	}
	db.Must(b, "VACUUM ANALYZE")
	return c
}

func (c contender) time(b *testing.B, kind string) time.Duration { return c.timeMany(b, kind, 1000) }

func (c contender) timeMany(b *testing.B, kind string, n int) time.Duration {
	began := time.Now()
	rig.Load(b, c.URL, 32, n, func(i int) string { return rig.Unrepeated(c.requests[kind][i%len(c.requests[kind])]) })
	return time.Since(began)
}

// withoutDetails is the last commit whose tasks had no lists, subtasks or times.
const withoutDetails = "06b8638"

// BenchmarkWhatDetailsCostAPlainTask gives the median share of many short turns. TEST_COMMIT names another commit to compare with.
func BenchmarkWhatDetailsCostAPlainTask(b *testing.B) {
	before := newContender(b, unpack(b, cmp.Or(os.Getenv("TEST_COMMIT"), withoutDetails)).in)
	now := newContender(b, func(shell rig.Shell) rig.Shell { return shell })
	for _, kind := range []string{"gets", "lists", "creates"} {
		b.Run(kind, func(b *testing.B) {
			var shares []float64
			for b.Loop() {
				old := before.time(b, kind)
				current := now.time(b, kind) + now.time(b, kind)
				shares = append(shares, float64(old+before.time(b, kind))/float64(current))
			}
			slices.Sort(shares)
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(shares[len(shares)/2], "share")
			assert.GreaterOrEqual(b, shares[len(shares)/2], 0.95)
		})
	}
}

// withoutFollowers is the last commit that had no reminders, calendar feeds or webhooks.
const withoutFollowers = "3a90ba0"

// BenchmarkWhatFollowersCostACreate has turns of some seconds. With webhooks, every account
// has one that answers at once, and the replica delivers as fast as it may throughout its own turns.
func BenchmarkWhatFollowersCostACreate(b *testing.B) {
	const turns, creates = 9, 15_000
	for _, name := range []string{"no-webhook", "webhooks"} {
		b.Run(name, func(b *testing.B) {
			before, now := newContender(b, unpack(b, withoutFollowers).in), newContender(b, func(shell rig.Shell) rig.Shell { return shell })
			receiver := rig.NewReceiver(b)
			for _, bearer := range now.bearers {
				if name == "webhooks" {
					now.Post("/webhooks", rig.Object{"url": receiver.URL, "events": []string{"task.changed"}, "currentPassword": rig.Password}, bearer).Is(201)
				}
			}
			var shares []float64
			var delivered int
			var sending time.Duration
			for range turns {
				old := before.timeMany(b, "creates", creates)
				now.db.Must(b, `UPDATE errand_webhooks SET held_until = now() WHERE holder IS NULL`)
				had := len(receiver.Calls())
				rig.Eventually(b, "it is delivering", func() bool { return had == 0 || len(receiver.Calls()) > had+300 })
				had = len(receiver.Calls())
				current := now.timeMany(b, "creates", 2*creates)
				delivered, sending = delivered+len(receiver.Calls())-had, sending+current
				rig.Eventually(b, "it has stopped delivering", func() bool {
					now.db.Must(b, `UPDATE errand_webhooks SET held_until = now() + '1 day', holder = NULL`)
					had := len(receiver.Calls())
					time.Sleep(time.Second)
					return len(receiver.Calls()) == had
				})
				shares = append(shares, float64(old+before.timeMany(b, "creates", creates))/float64(current))
			}
			slices.Sort(shares)
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(shares[turns/2], "share")
			b.ReportMetric(float64(delivered)/sending.Seconds(), "deliveries/s")
			b.ReportMetric(turns*2*creates/sending.Seconds(), "creates/s")
			assert.GreaterOrEqual(b, shares[turns/2], 0.90)
		})
	}
}
