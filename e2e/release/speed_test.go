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
	requests map[string][]string
}

func newContender(b *testing.B, program func(rig.Shell) rig.Shell) contender {
	db := rig.EmptyDatabase(b)
	env := rig.BaseEnv(db).With(rig.Env{"LOG_LEVEL": "error", "RATE_LIMIT": "off"})
	c := contender{Process: program(rig.NewShell(b, env)).Serve("serve"), requests: map[string][]string{}}
	c.HTTP = &http.Client{}
	for i := range 100 {
		account := c.SignUp(fmt.Sprint(i, annEmail))
		db.Must(b, rig.FillFoldedTasksSQL, account.ID, 200)
		bearer := account.Bearer()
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

func (c contender) time(b *testing.B, kind string) time.Duration {
	began := time.Now()
	rig.Load(b, c.URL, 32, 1000, func(i int) string { return c.requests[kind][i%len(c.requests[kind])] })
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
