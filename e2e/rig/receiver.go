package rig

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/tidwall/gjson"

	"github.com/errand-dev/errand/internal/timing"
)

// ReachesLoopback is the setting that lets a server call a [Receiver].
var ReachesLoopback = Env{"OUTBOUND_ALLOW": "127.0.0.1"}

// SendsAtOnce is a Timing for tests of webhooks and reminders. Other tests' servers never look for them.
func SendsAtOnce(limits *timing.Limits) { limits.PollLeases = 30 * time.Millisecond }

// Hang is the status of a [Receiver] that gives no answer.
const Hang = -1

// Receiver is a server on loopback that keeps the calls that it gets.
type Receiver struct {
	URL string
	// Status is what it answers.
	Status atomic.Int64
	// HangsFrom, unless it is zero, is the number of the first call that gets no answer.
	HangsFrom atomic.Int64

	t     testing.TB
	mu    sync.Mutex
	calls []Call
	taken int
}

// Call is a request that a [Receiver] got.
type Call struct {
	Path   string
	Header http.Header
	Body   []byte
}

// Text is the string at a gjson path of its body.
func (c Call) Text(path string) string { return gjson.GetBytes(c.Body, path).String() }

// NewReceiver starts one that answers 201.
func NewReceiver(t testing.TB) *Receiver {
	r := &Receiver{t: t}
	r.Status.Store(http.StatusCreated)
	server := httptest.NewServer(http.HandlerFunc(r.serve))
	t.Cleanup(server.Close)
	r.URL = server.URL
	return r
}

func (r *Receiver) serve(w http.ResponseWriter, request *http.Request) {
	body, _ := io.ReadAll(request.Body)
	status, hangsFrom := int(r.Status.Load()), int(r.HangsFrom.Load()) // Before the call shows, and a test can change them for the next.
	r.mu.Lock()
	r.calls = append(r.calls, Call{Path: request.URL.Path, Header: request.Header, Body: body})
	number := len(r.calls)
	r.mu.Unlock()
	if status == Hang || hangsFrom > 0 && number >= hangsFrom {
		select {
		case <-request.Context().Done():
		case <-r.t.Context().Done():
		}
		panic(http.ErrAbortHandler)
	}
	w.WriteHeader(status)
	_, _ = io.WriteString(w, "the receiver's own words")
}

// Calls is all of them so far.
func (r *Receiver) Calls() []Call {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clip(r.calls)
}

// Next waits for the call after the last that it returned.
func (r *Receiver) Next() Call {
	r.t.Helper()
	Eventually(r.t, "another call arrives", func() bool { return len(r.Calls()) > r.taken })
	r.taken++
	return r.Calls()[r.taken-1]
}

// Rest is the calls that Next has not returned.
func (r *Receiver) Rest() []Call { return r.Calls()[r.taken:] }

// AllSent waits until every write has been followed, and nothing is due or being sent. What pauses after a failed delivery is left.
func (db *Database) AllSent(t testing.TB) {
	t.Helper()
	// now() is from before the statement's snapshot. A row that was woken between the two would seem to be due later.
	const isBusy = ` WHERE holder IS NOT NULL OR coalesce(held_until, due_at) <= clock_timestamp())`
	Eventually(t, "all that is due has been sent", func() bool {
		return db.Count(t, `task_owners WHERE pending <> 0`) == 0 && !Value[bool](t, db, `
			SELECT EXISTS (SELECT FROM errand_webhook_events WHERE is_new) OR EXISTS (SELECT FROM errand_webhooks`+isBusy+`
			OR EXISTS (SELECT FROM errand_reminder_owners WHERE coalesce(held_until, due_at) IS NOT NULL)
			OR EXISTS (SELECT FROM errand_reminder_recipients`+isBusy)
	})
}

// PassDays moves every due date and planned reminder so many days back, as if those had passed. That suits a zone whose clocks never change.
func (db *Database) PassDays(t testing.TB, days int) {
	t.Helper()
	back := fmt.Sprintf(` - interval '%d hours'`, 24*days)
	db.Must(t, fmt.Sprintf(`UPDATE tasks SET due_date = due_date - %d WHERE due_date IS NOT NULL;
		UPDATE errand_reminders SET at = at%s; UPDATE errand_reminder_recipients SET due_at = due_at%[2]s`, days, back))
}
