package e2e

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

// copyOfTasks is what a follower holds.
type copyOfTasks struct {
	mu     sync.Mutex
	tasks  map[string]sdk.Task
	lists  map[string]sdk.List
	cursor string
}

func newCopy() *copyOfTasks {
	return &copyOfTasks{tasks: map[string]sdk.Task{}, lists: map[string]sdk.List{}}
}

func (c *copyOfTasks) apply(task sdk.Task, deleted bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.tasks[task.ID] = task; deleted {
		delete(c.tasks, task.ID)
	}
}

func (c *copyOfTasks) applyList(list sdk.List, deleted bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.lists[list.ID] = list; deleted {
		delete(c.lists, list.ID)
	}
}

func (c *copyOfTasks) snapshot() map[string]sdk.Task {
	c.mu.Lock()
	defer c.mu.Unlock()
	return maps.Clone(c.tasks)
}

// poll applies pages of changes until there are no more.
func (c *copyOfTasks) poll(ctx context.Context, client *sdk.Client, limit int) error {
	return c.pollFrom(ctx, client.Tasks, limit)
}

func (c *copyOfTasks) pollFrom(ctx context.Context, tasks *sdk.TasksService, limit int) error {
	for more := true; more; {
		changes, err := tasks.Changes(ctx, sdk.ChangesQuery{Since: c.cursor, Limit: limit})
		if err != nil {
			return err
		}
		for _, task := range changes.Tasks {
			c.apply(task, false)
		}
		for _, id := range changes.Deleted {
			c.apply(sdk.Task{ID: id}, true)
		}
		for _, list := range changes.Lists {
			c.applyList(list, false)
		}
		for _, id := range changes.DeletedLists {
			c.applyList(sdk.List{ID: id}, true)
		}
		c.cursor, more = changes.Cursor, changes.More
	}
	return nil
}

func stateOf(t *testing.T, account rig.Account) map[string]sdk.Task {
	t.Helper()
	state := map[string]sdk.Task{}
	for task, err := range account.Tasks.All(t.Context(), sdk.TaskQuery{}) {
		require.NoError(t, err)
		state[task.ID] = task
	}
	return state
}

func TestFollowersEndEqualToTheServerUnderConcurrentWritesOnTwoReplicas(t *testing.T) {
	const seed = 20260301
	one := start(t)
	two := one.Replica(nil)
	ann := one.SignUp(annEmail)
	replicas := []*sdk.Client{ann.Client, two.Client(sdk.WithTokens(ann.Tokens()))}
	link := rig.NewLink(t, two.URL)
	cutOff := rig.NewAPI(t, link.URL).Client(sdk.WithTokens(ann.Tokens()), sdk.WithRetry(sdk.RetryPolicy{BaseDelay: time.Millisecond}))

	polled, watched := newCopy(), newCopy()
	ctx, stop := context.WithCancel(t.Context())
	var writing atomic.Bool
	writing.Store(true)
	var following, during sync.WaitGroup
	defer following.Wait()
	defer stop()
	following.Go(func() {
		for event, err := range cutOff.Tasks.Watch(ctx, sdk.FromStart) {
			if err != nil {
				assert.ErrorIs(t, err, context.Canceled)
				return
			}
			watched.apply(event.Task, event.Deleted)
		}
	})
	during.Go(func() {
		for random := rand.New(rand.NewPCG(seed, 100)); writing.Load(); {
			assert.NoError(t, polled.poll(ctx, replicas[random.IntN(2)], 1+random.IntN(9)))
		}
	})
	during.Go(func() {
		for random := rand.New(rand.NewPCG(seed, 101)); writing.Load(); link.Cut() {
			time.Sleep(time.Duration(random.IntN(300)) * time.Millisecond)
		}
	})

	known := newCopy() // What the writers have created, so that they fight over the same tasks.
	var deleted, successors, imported atomic.Int64
	rig.Parallel(8, func(writer int) bool {
		random := rand.New(rand.NewPCG(seed, uint64(writer)))
		for step := range 60 {
			tasks, title := replicas[random.IntN(2)].Tasks, fmt.Sprintf("%d/%d", writer, step)
			ids := slices.Sorted(maps.Keys(known.snapshot()))
			recent := func() string { return ids[len(ids)-1-random.IntN(min(len(ids), 8))] }
			draft := sdk.NewTask{Title: title, DueDate: endOfJanuary, Repeat: []string{"", "FREQ=DAILY"}[random.IntN(2)]}
			patch := sdk.TaskPatch{Title: sdk.Set(title), Completed: sdk.Set(random.IntN(2) == 0)}
			results := make([]sdk.Task, 1)
			var err error
			switch roll := random.IntN(20); {
			case roll < 6 || len(ids) == 0:
				results[0], err = tasks.Create(ctx, draft)
			case roll < 12:
				results[0], err = tasks.Update(ctx, recent(), patch)
			case roll < 15:
				if err = tasks.Delete(ctx, recent()); err == nil {
					deleted.Add(1)
				}
			case roll < 19:
				results, err = tasks.Batch(ctx, sdk.CreateOp(draft), sdk.UpdateOp(recent(), patch), sdk.DeleteOp(recent()))
			default:
				var result sdk.ImportResult
				result, err = tasks.Import(ctx, strings.NewReader("title\n"+strings.Repeat("imported "+title+"\n", 5)), sdk.ImportOptions{})
				imported.Add(int64(result.Created))
			}
			if !errors.Is(err, sdk.ErrNotFound) && !errors.Is(err, sdk.ErrRateLimited) {
				assert.NoError(t, err)
			}
			for _, task := range results {
				if known.apply(task, task.ID == ""); task.NextID != "" {
					known.apply(sdk.Task{ID: task.NextID}, false)
					successors.Add(1)
				}
			}
		}
		return true
	})
	writing.Store(false)
	during.Wait()

	want := stateOf(t, ann)
	require.Positive(t, min(deleted.Load(), successors.Load(), imported.Load()))
	assert.Equal(t, int(imported.Load()), one.DB.Count(t, `tasks WHERE title LIKE 'imported %'`))
	// Each other task was answered to a writer, and each that a writer has heard of is there or was deleted.
	assert.Len(t, known.snapshot(), len(want)-int(imported.Load())+one.DB.Count(t, `task_history WHERE deleted_id IS NOT NULL`))
	assert.Len(t, want, rig.Value[int](t, one.DB, `SELECT task_count FROM task_owners`))
	require.NoError(t, polled.poll(ctx, ann.Client, 7))
	assert.Equal(t, want, polled.snapshot())
	rig.Eventually(t, "the watcher equals the server", func() bool { return assert.ObjectsAreEqual(want, watched.snapshot()) })
}

func TestASlowWriteIsNotSkippedByAFasterOneBehindIt(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	add(t, ann, sdk.NewTask{Title: "before"})
	s.DB.Must(t, `CREATE FUNCTION dawdle() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_sleep(1); RETURN NULL; END'`)
	s.DB.Must(t, `CREATE TRIGGER dawdle AFTER INSERT ON tasks FOR EACH ROW WHEN (NEW.title = 'slow') EXECUTE FUNCTION dawdle()`)

	slow := make(chan int)
	go func() { slow <- s.Post("/tasks", rig.Object{"title": "slow"}, ann.Bearer()).Status }()
	rig.Eventually(t, "the slow write has begun", func() bool { return s.DB.Waiting(t, "PgSleep") == 1 })
	add(t, ann, sdk.NewTask{Title: "fast"})
	follower := newCopy()
	require.NoError(t, follower.poll(t.Context(), ann.Client, 0))
	require.Equal(t, 201, <-slow)
	require.NoError(t, follower.poll(t.Context(), ann.Client, 0))
	assert.Len(t, follower.snapshot(), 3)
}

func TestACursorExpiresOnlyWhenADeletionItNeedsIsForgotten(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	for i := range 3 {
		add(t, ann, sdk.NewTask{Title: fmt.Sprint(i)})
	}
	doomed := add(t, ann, sdk.NewTask{Title: "doomed"})
	add(t, ann, sdk.NewTask{Title: "last"})
	behind, current := newCopy(), newCopy()
	require.NoError(t, behind.poll(t.Context(), ann.Client, 0))
	require.NoError(t, ann.Tasks.Delete(t.Context(), doomed.ID))
	require.NoError(t, current.poll(t.Context(), ann.Client, 0))

	s.DB.Must(t, `UPDATE task_history SET recorded_at = now() - interval '29 days'`)
	s.RunJobs("tasks.history")
	assert.Equal(t, []string{doomed.ID}, s.Get("/tasks/changes?since="+behind.cursor, ann.Bearer()).Is(200).List("data.deleted"))

	s.DB.Must(t, `UPDATE task_history SET recorded_at = now() - interval '31 days'`)
	s.RunJobs("tasks.history")
	ann = s.SignIn(annEmail)
	add(t, ann, sdk.NewTask{Title: "later"})
	require.ErrorIs(t, behind.poll(t.Context(), ann.Client, 0), sdk.ErrCursorExpired)
	require.ErrorIs(t, watch(t, ann, behind.cursor).end(), sdk.ErrCursorExpired)
	for _, follower := range []*copyOfTasks{current, newCopy()} {
		require.NoError(t, follower.poll(t.Context(), ann.Client, 1))
		assert.Equal(t, stateOf(t, ann), follower.snapshot())
	}
}

func TestARestoreKeepsTheDataAndExpiresCursorsFromAfterTheBackup(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	kept := add(t, ann, sdk.NewTask{Title: "kept"})
	before, after := newCopy(), newCopy()
	require.NoError(t, before.poll(t.Context(), ann.Client, 0))
	signedOut := s.SignIn(annEmail)
	revoked := signedOut.Bearer()
	require.NoError(t, signedOut.Auth.SignOut(t.Context()))

	backup := rig.EmptyDatabase(t)
	s.DB.RestoreTo(t, backup)
	add(t, ann, sdk.NewTask{Title: "lost"})
	require.NoError(t, after.poll(t.Context(), ann.Client, 0))

	restored := rig.Boot(t, rig.Setup{DB: backup})
	ann.Client = restored.Client(sdk.WithTokens(ann.Tokens()))
	restored.Get("/users/me", revoked).Is(401)
	restored.SignIn(annEmail)
	require.ErrorIs(t, after.poll(t.Context(), ann.Client, 0), sdk.ErrCursorExpired)

	// New writes overtake the lost one, and must not make its cursor look good again.
	for range 3 {
		_, err := ann.Tasks.Update(t.Context(), kept.ID, sdk.TaskPatch{Completed: sdk.Set(true)})
		require.NoError(t, err)
	}
	require.ErrorIs(t, after.poll(t.Context(), ann.Client, 0), sdk.ErrCursorExpired)
	require.NoError(t, before.poll(t.Context(), ann.Client, 0))
	assert.Equal(t, stateOf(t, ann), before.snapshot())
}
