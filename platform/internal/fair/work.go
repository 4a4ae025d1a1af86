package fair

import (
	"context"
	"time"
)

const (
	// slice is how long a loop runs before others get the processor.
	slice = 10 * time.Millisecond
	// lease ends the turn of a handler that has gone on to something else without saying so.
	lease = time.Second
)

// work is a turn at the processor. Unlike one at the database, it has no single place where it ends.
type work struct {
	Turn
	expiry *time.Timer
}

// Work waits for the request's turn at the processor. That lasts until [Claim.Pause],
// until the request next waits for anything, or for a second at most.
func (c *Claim) Work(ctx context.Context, kind Kind) error {
	if c.held.Load() > 0 { // It must not wait while it has a connection, whose turn counts this time too.
		return nil
	}
	c.Pause()
	l, began, err := c.Scheduler.acquire(ctx, c, kind, 1)
	if err != nil {
		return err
	}
	c.keepWorking(Turn{scheduler: c.Scheduler, line: l, began: began}, lease)
	return nil
}

func (c *Claim) keepWorking(turn Turn, atMost time.Duration) {
	c.work.Swap(&work{Turn: turn, expiry: time.AfterFunc(atMost, func() { turn.end(nil) })}).stop()
}

// Pause ends the request's turn at the processor, if it has one.
func (c *Claim) Pause() { c.work.Swap(nil).stop() }

func (w *work) stop() {
	if w != nil && w.expiry.Stop() {
		w.end(nil)
	}
}

// Heavy runs a function in one turn at the processor, which lasts through its statements, for a second at most.
// It first waits for room for an answer, since a request that has begun is no longer held back by unread ones.
func Heavy(ctx context.Context, run func() error) error {
	claim, arrived := claimOf(ctx), time.Now()
	if claim == nil || claim.Scheduler == nil || claim.held.Load() > 0 {
		return run()
	}
	claim.rows.Swap(nil).Release()
	room, err := claim.Reserve(ctx, Answer, budgets[Answer].share/2+1)
	if err != nil {
		return err
	}
	defer room.Release()
	if err := claim.dropIfGone(ctx, arrived); err != nil {
		return err
	}
	if err := claim.Work(ctx, HeavyWork); err != nil {
		return err
	}
	defer claim.work.Swap(nil).stop()
	return run()
}

func (c *Claim) dropIfGone(ctx context.Context, since time.Time) error {
	if !Abandoned(ctx, since) {
		return nil
	}
	c.Scheduler.dropped.Add(1)
	return ErrGone
}

// Pace is for each step of a long loop. It has the request in ctx take
// turns at the processor, and fails once that request's client has gone.
func Pace(ctx context.Context) error {
	claim := claimOf(ctx)
	if claim == nil || claim.Scheduler == nil || ctx.Err() != nil {
		return ctx.Err()
	}
	last, now := claim.pacing.Load(), time.Now()
	began, kind := now, LightWork // Most loops end within their first slice.
	if last != nil {
		isRunning := claim.work.Load() != nil || claim.held.Load() > 0
		if isRunning && now.Sub(last.sliceBegan) < slice {
			return nil
		}
		if began = last.began; isRunning {
			kind = HeavyWork
		}
	}
	if err := claim.dropIfGone(ctx, began); err != nil {
		return err
	}
	if err := claim.Work(ctx, kind); err != nil {
		return err
	}
	claim.pacing.Store(&pacing{began: began, sliceBegan: time.Now()})
	return nil
}

// pacing is when a request first called [Pace], and when it last waited there.
type pacing struct{ began, sliceBegan time.Time }
