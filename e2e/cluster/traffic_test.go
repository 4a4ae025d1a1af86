//go:build cluster

package cluster

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

const (
	writers = 4
	// prompt is the longest that any answer may take, in an outage too.
	prompt = 6 * time.Second
)

// traffic is writers that create a task and then complete it, again and again, and a watcher.
type traffic struct {
	t      *testing.T
	client *sdk.Client
	acks   atomic.Int64
	stop   func()

	mu        sync.Mutex
	completed map[string]bool // By title, for each acknowledged create.
	watched   map[string]sdk.Task
	failures  []error
	statuses  map[int]int
	slowest   time.Duration
}

// RoundTrip notes every attempt, also those that the SDK's retries hide.
func (tr *traffic) RoundTrip(r *http.Request) (*http.Response, error) {
	started := time.Now()
	response, err := http.DefaultTransport.RoundTrip(r)
	tr.mu.Lock()
	defer tr.mu.Unlock()
	if tr.slowest = max(tr.slowest, time.Since(started)); err == nil {
		tr.statuses[response.StatusCode]++
	}
	return response, err
}

func startTraffic(t *testing.T, url, email string) *traffic {
	tr := &traffic{t: t, completed: map[string]bool{}, watched: map[string]sdk.Task{}, statuses: map[int]int{}}
	var err error
	tr.client, err = sdk.New(url, sdk.WithHTTPClient(&http.Client{Transport: tr}))
	require.NoError(t, err)
	_, err = tr.client.Auth.SignUp(t.Context(), sdk.SignUpParams{Email: email, Password: rig.Password})
	require.NoError(t, err)

	var stopped atomic.Bool
	var writing sync.WaitGroup
	for writer := range writers {
		writing.Go(func() {
			for n := 0; n < 10_000 && !stopped.Load(); n++ {
				tr.write(t.Context(), fmt.Sprintf("%d/%d", writer, n))
				time.Sleep(20 * time.Millisecond)
			}
		})
	}
	tr.stop = func() {
		stopped.Store(true)
		writing.Wait()
	}
	t.Cleanup(tr.stop)
	go tr.watch(t.Context())
	tr.flows()
	return tr
}

func (tr *traffic) write(ctx context.Context, title string) {
	task, err := tr.client.Tasks.Create(ctx, sdk.NewTask{Title: title})
	created := err == nil
	if created {
		_, err = tr.client.Tasks.Update(ctx, task.ID, sdk.TaskPatch{Completed: sdk.Set(true)})
	}
	tr.mu.Lock()
	defer tr.mu.Unlock()
	if created {
		tr.completed[title] = err == nil
	}
	if err != nil {
		tr.failures = append(tr.failures, err)
	} else {
		tr.acks.Add(1)
	}
}

func (tr *traffic) watch(ctx context.Context) {
	for event, err := range tr.client.Tasks.Watch(ctx, sdk.FromStart) {
		tr.mu.Lock()
		if err == nil {
			tr.watched[event.Task.ID] = event.Task
		} else if !errors.Is(err, context.Canceled) {
			tr.failures = append(tr.failures, err)
		}
		tr.mu.Unlock()
	}
}

// flows waits until writes are being acknowledged.
func (tr *traffic) flows() {
	tr.t.Helper()
	goal := tr.acks.Load() + 40
	rig.Eventually(tr.t, "writes succeed", func() bool { return tr.acks.Load() >= goal })
}

// verify stops the writers, checks what must hold through every fault, and returns the calls that failed.
func (tr *traffic) verify() []error {
	t := tr.t
	t.Helper()
	tr.flows()
	tr.stop()
	stored, err := tr.client.Tasks.List(t.Context(), sdk.TaskQuery{})
	require.NoError(t, err)
	byTitle, byID := map[string]sdk.Task{}, map[string]sdk.Task{}
	for _, task := range stored {
		byTitle[task.Title], byID[task.ID] = task, task
		assert.LessOrEqual(t, task.Version, int64(2), "a patch was doubled")
	}
	assert.Len(t, byTitle, len(stored), "a create was doubled")
	rig.Eventually(t, "the watcher equals the server", func() bool {
		tr.mu.Lock()
		defer tr.mu.Unlock()
		return assert.ObjectsAreEqual(byID, tr.watched)
	})

	tr.mu.Lock()
	defer tr.mu.Unlock()
	for title, completed := range tr.completed {
		task, found := byTitle[title]
		assert.True(t, found && (task.Completed || !completed), "an acknowledged write to %s was lost", title)
	}
	for _, failure := range tr.failures {
		assert.ErrorIs(t, failure, sdk.ErrUnavailable)
	}
	assert.Zero(t, tr.statuses[http.StatusInternalServerError])
	assert.Less(t, tr.slowest, prompt)
	t.Logf("%d tasks, %d failed calls, statuses %v, slowest answer %s", len(stored), len(tr.failures), tr.statuses, tr.slowest.Round(time.Millisecond))
	return tr.failures
}
