package ratelimit

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/platform/fault"
)

const (
	// holdFor frees the places of a replica that died in the middle of an attempt.
	// It runs from the first of overlapping attempts, or a busy counter would never free them.
	holdFor = 30 * time.Second
	maxWait = 20 * time.Second
)

var errCrowded = fault.ErrUnavailable.Saying("Too many attempts are in progress")

// Attempt runs try, and counts it only if it reports false.
//
// Counting afterwards would let a burst of guesses through, and counting first
// would refuse a burst of right answers. So an attempt holds a place in each
// counter while it runs, and one that finds the places taken waits to see how
// the others end. Callers must list counters in a consistent order.
func (l *Limiter) Attempt(ctx context.Context, try func() (bool, error), counters ...Counter) (ok bool, err error) {
	if !l.on || len(counters) == 0 {
		return try()
	}
	if err := l.hold(ctx, counters[0]); err != nil {
		return false, err
	}
	ok, err = l.Attempt(ctx, try, counters[1:]...)
	failed := err == nil && !ok
	if settleErr := l.settle(context.WithoutCancel(ctx), counters[0], failed); err == nil && settleErr != nil {
		return false, settleErr
	}
	return ok, err
}

func (l *Limiter) hold(ctx context.Context, c Counter) error {
	deadline := time.Now().Add(maxWait)
	for pause := 10 * time.Millisecond; time.Now().Before(deadline); pause = min(2*pause, 200*time.Millisecond) {
		held, err := l.db.Exec(ctx, `
			INSERT INTO rate_limits AS r (key, held, held_until) VALUES ($1, 1, now() + $2::interval)
			ON CONFLICT (key) DO UPDATE SET held = `+liveHeld+` + 1,
				held_until = CASE WHEN `+liveHeld+` > 0 THEN r.held_until ELSE excluded.held_until END
			WHERE `+liveUsed+` + `+liveHeld+` < $3`, c.key, holdFor, c.Max)
		if err != nil || held == 1 {
			return err
		}
		var wait time.Duration
		err = l.db.QueryRow(ctx, `SELECT resets_at - now() FROM rate_limits r WHERE key = $1 AND `+liveUsed+` >= $2`,
			c.key, c.Max).Scan(&wait)
		if err == nil {
			return c.refusal(wait)
		} else if !errors.Is(err, pgx.ErrNoRows) {
			return err
		}
		time.Sleep(pause)
	}
	return errCrowded
}

func (l *Limiter) settle(ctx context.Context, c Counter, failed bool) (err error) {
	const release = `UPDATE rate_limits r SET held = greatest(held - 1, 0)`
	if failed {
		_, err = l.db.Exec(ctx, release+`, `+countOne+` WHERE key = $1`, c.key, c.Window)
	} else {
		_, err = l.db.Exec(ctx, release+` WHERE key = $1`, c.key)
	}
	return err
}
