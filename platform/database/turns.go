package database

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/errand-dev/errand/platform/internal/fair"
)

// inTurn does work once it is the turn of the caller that ctx belongs to.
func inTurn(ctx context.Context, turns *fair.Scheduler, kind fair.Kind, work func() error) error {
	return takeTurn(ctx, turns, kind, false, work)
}

// takeTurn is inTurn. After work that only looks, the request can still be held back for its caller's unread answers, or refused.
func takeTurn(ctx context.Context, turns *fair.Scheduler, kind fair.Kind, onlyLooks bool, work func() error) (err error) {
	if turns == nil {
		return work()
	}
	turn, err := turns.Take(ctx, kind)
	if err != nil {
		return Classify(err)
	}
	defer func() {
		var outage error
		if err != nil && has[*pgconn.ConnectError](err) {
			outage = errAway.Because(err)
		}
		if onlyLooks || errors.Is(err, errAlone) {
			turn.Unused()
		}
		turn.Done(outage)
	}()
	return work()
}

// Waits is how requests have waited behind others of the same caller.
type Waits struct {
	Now   int64         // The requests that are waiting.
	Total time.Duration // All waiting since the start.
	// Refused counts those answered with 429, and Dropped those whose client had gone.
	Refused, Dropped int64
}

// Waits reports on the callers' turns.
func (db *DB) Waits() Waits {
	stats := db.turns.Stats()
	return Waits{Now: stats.Waiting, Total: stats.Waited, Refused: stats.Refused, Dropped: stats.Dropped}
}
