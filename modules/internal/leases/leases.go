// Package leases works through the rows of a table as they fall due, each on one replica at a time. It suits
// work that must keep its order and may hang, which in the job queue would take the workers that mail needs.
//
// The table has these columns, and an index on coalesce(held_until, due_at):
//
//	id         uuid
//	due_at     timestamptz  When it next has work, or null. To wake a row, set this to least(due_at, the time).
//	held_until timestamptz  Until then no one takes it: a replica has it, or it pauses after a failure.
//	holder     uuid         The replica that has it.
package leases

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/google/uuid"
	"go.uber.org/fx"

	"github.com/errand-dev/errand/internal/timing"
	"github.com/errand-dev/errand/platform/background"
	"github.com/errand-dev/errand/platform/database"
)

const (
	takenTogether = 100
	// connections is how many of the pool's a runner's work uses at once.
	connections = 2
	// afterError is the pause of a row whose work has failed.
	afterError = 5 * time.Second
	// stopPatience is how long a stopping replica lets the work in hand go on.
	stopPatience = 3 * time.Second
)

// Duty is what a [Runner] does.
type Duty struct {
	Table string
	// AtOnce is how many rows a replica has at a time.
	AtOnce int
	// Wake, unless it is nil, runs before each poll, and makes rows due.
	Wake func(ctx context.Context) error
	// Work does some of a row's work, and should return within a second unless it waits for another server.
	// It makes its queries through [Runner.InTurn] and [Runner.Record]. ctx ends if the replica may have lost the row.
	Work func(ctx context.Context, id uuid.UUID) (Next, error)
}

// Next says when a row has work again. Its zero value is not before it is woken.
type Next struct {
	// More is at once, after the rows that are waiting.
	More bool
	At   *time.Time
	// Pause is after so long, and no sooner even if it is woken.
	Pause time.Duration
}

// Or is the sooner of two, after the longer of their pauses.
func (n Next) Or(other Next) Next {
	if n.At == nil || other.At != nil && other.At.Before(*n.At) {
		n.At = other.At
	}
	return Next{More: n.More || other.More, At: n.At, Pause: max(n.Pause, other.Pause)}
}

// Runner does this replica's share of a [Duty].
type Runner struct {
	duty   Duty
	store  store
	log    *slog.Logger
	limits timing.Limits
	turns  chan struct{}
	// freed says that a row was given back, so that there may be room or work before the next poll.
	freed   chan struct{}
	working sync.WaitGroup
	lasting context.Context // It ends a while after the work of a stopping replica has been cancelled.

	mu   sync.Mutex
	held map[uuid.UUID]lease
}

// lease is a row that this replica has.
type lease struct {
	cancel context.CancelFunc
	// expiry cancels the work before another replica can take the row.
	expiry *time.Timer
}

// Site is a parameter for fx, with what a Runner needs.
type Site struct {
	fx.In
	Lifecycle fx.Lifecycle
	DB        *database.DB
	Log       *slog.Logger
	Limits    timing.Limits
}

// Run returns a Runner that starts and stops with the server.
func (s Site) Run(duty Duty) *Runner {
	r := &Runner{
		duty: duty, log: s.Log, limits: s.Limits, store: store{db: s.DB, table: duty.Table, holder: uuid.New()},
		turns: make(chan struct{}, connections), freed: make(chan struct{}, 1), held: map[uuid.UUID]lease{},
	}
	var stop func()
	s.Lifecycle.Append(fx.StartStopHook(func() { stop = r.start() }, func() { stop() }))
	return r
}

// Held is how many rows this replica has.
func (r *Runner) Held() float64 { return float64(len(r.ids())) }

// InTurn runs queries once it is their turn, so that hundreds of rows leave the pool to requests.
func (r *Runner) InTurn(ctx context.Context, queries func() error) error {
	select {
	case r.turns <- struct{}{}:
	case <-ctx.Done():
		return ctx.Err()
	}
	defer func() { <-r.turns }()
	return queries()
}

// Record is [Runner.InTurn] for what must be stored even if the work was cut short, such as that a message has left.
func (r *Runner) Record(queries func(context.Context) error) error {
	return r.InTurn(r.lasting, func() error { return queries(r.lasting) })
}

func (r *Runner) start() (stop func()) {
	var end context.CancelFunc
	r.lasting, end = context.WithCancel(context.Background())
	workCtx, cancelWork := context.WithCancel(r.lasting)
	pollCtx, stopPolling := context.WithCancel(workCtx)
	r.working.Go(func() { r.poll(pollCtx, workCtx) })
	stopRenewing := background.Repeat(r.limits.Lease/4, r.renew)
	return func() {
		stopPolling()
		defer time.AfterFunc(stopPatience, cancelWork).Stop()
		defer time.AfterFunc(2*stopPatience, end).Stop()
		r.working.Wait()
		stopRenewing()
		end()
	}
}

func (r *Runner) poll(ctx, workCtx context.Context) {
	ticker := time.NewTicker(r.limits.PollLeases)
	defer ticker.Stop()
	for wasFailing := false; ; {
		var err error
		select {
		case <-ctx.Done():
			return
		case <-r.freed:
			_ = r.take(workCtx) // The next poll reports a failure.
			continue
		case <-ticker.C:
		}
		if r.duty.Wake != nil {
			err = r.duty.Wake(ctx)
		}
		if err = errors.Join(err, r.take(workCtx)); err != nil && !wasFailing && ctx.Err() == nil {
			r.log.WarnContext(ctx, "cannot look for work that is due", "table", r.duty.Table, "error", err)
		}
		wasFailing = err != nil
	}
}

// take begins the work of as many due rows as there is room for.
func (r *Runner) take(ctx context.Context) error {
	held := r.ids()
	room := min(r.duty.AtOnce-len(held), takenTogether)
	if room <= 0 {
		return nil
	}
	var ids []uuid.UUID
	var ends time.Time
	// In turn, so that a replica takes rows no faster than it gets through their queries.
	err := r.InTurn(ctx, func() (err error) {
		ends = r.leaseEnd()
		ids, err = r.store.take(ctx, room, r.limits.Lease, held)
		return err
	})
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, id := range ids {
		ctx, cancel := context.WithCancel(ctx)
		r.held[id] = lease{cancel: cancel, expiry: time.AfterFunc(time.Until(ends), cancel)}
		r.working.Go(func() { r.work(ctx, id) })
	}
	if len(ids) == room {
		r.lookAgain()
	}
	return err
}

// leaseEnd is a little before the database's end of a lease that is asked for now.
func (r *Runner) leaseEnd() time.Time { return time.Now().Add(r.limits.Lease * 9 / 10) }

func (r *Runner) lookAgain() {
	select {
	case r.freed <- struct{}{}:
	default:
	}
}

func (r *Runner) work(ctx context.Context, id uuid.UUID) {
	next, err := r.attempt(ctx, id)
	switch {
	case ctx.Err() != nil:
		next = Next{More: true}
	case err != nil:
		r.log.WarnContext(ctx, "work failed, and is tried again", "table", r.duty.Table, "id", id, "error", err)
		next = Next{Pause: afterError}
	}
	_ = r.Record(func(ctx context.Context) error { return r.store.giveBack(ctx, id, next) }) // If this fails, the lease runs out.

	r.mu.Lock()
	defer r.mu.Unlock()
	if next.More || len(r.held) >= r.duty.AtOnce {
		r.lookAgain()
	}
	r.held[id].expiry.Stop()
	r.held[id].cancel()
	delete(r.held, id)
}

func (r *Runner) attempt(ctx context.Context, id uuid.UUID) (next Next, err error) {
	defer func() {
		if value := recover(); value != nil {
			err = fmt.Errorf("panic: %v", value)
		}
	}()
	return r.duty.Work(ctx, id)
}

func (r *Runner) ids() []uuid.UUID {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Collect(maps.Keys(r.held))
}

func (r *Runner) renew(ctx context.Context) {
	ids, ends := r.ids(), r.leaseEnd()
	if len(ids) == 0 {
		return
	}
	renewed, _ := r.store.renew(ctx, ids, r.limits.Lease) // A lease outlasts two renewals that fail.
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, id := range renewed {
		if l, ok := r.held[id]; ok {
			l.expiry.Reset(time.Until(ends))
		}
	}
}
