package database

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
)

const (
	sweepBatch = 5000
	// sweepPause lets the requests through that waited for a batch which gave way.
	sweepPause = 500 * time.Millisecond
)

// Sweep repeats a statement until it changes no row. The statement takes a
// batch size as $1, which keeps each run well inside [QueryTimeout]. A run that meets
// a lock gives way and is repeated, so that it holds no rows of others while it waits.
func (db *DB) Sweep(ctx context.Context, sql string, args ...any) error {
	for progressed := time.Now(); ; {
		changed, err := db.sweepOnce(ctx, sql, append([]any{sweepBatch}, args...))
		switch {
		case isLockTimeout(err) && time.Since(progressed) < QueryTimeout:
			time.Sleep(sweepPause)
		case err != nil || changed == 0:
			return err
		default:
			progressed = time.Now()
		}
	}
}

func (db *DB) sweepOnce(ctx context.Context, sql string, args []any) (changed int64, err error) {
	err = db.InTx(ctx, func(tx *Tx) error {
		if _, err := tx.Exec(ctx, impatient); err != nil {
			return err
		}
		changed, err = tx.Exec(ctx, sql, args...)
		return err
	})
	return changed, err
}

func isLockTimeout(err error) bool {
	pgErr, ok := errors.AsType[*pgconn.PgError](err)
	return ok && pgErr.Code == "55P03"
}
