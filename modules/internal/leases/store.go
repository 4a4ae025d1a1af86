package leases

import (
	"context"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/platform/database"
)

// DueNow is assignments that wake a row, and end its pause.
const DueNow = `due_at = now(), held_until = CASE WHEN holder IS NOT NULL THEN held_until END`

// store goes by the database's clock alone. None of its statements waits for one row while it has locked another.
type store struct {
	db     *database.DB
	table  string
	holder uuid.UUID
}

func scanID(row pgx.Row) (id uuid.UUID, err error) {
	err = row.Scan(&id)
	return id, err
}

// take clears due_at, so that a wake which comes during the work is kept.
func (s store) take(ctx context.Context, most int, life time.Duration, except []uuid.UUID) ([]uuid.UUID, error) {
	return database.All(ctx, s.db, scanID, `
		UPDATE `+s.table+` SET holder = $1, held_until = now() + $2::interval, due_at = NULL WHERE id = ANY(ARRAY(
			SELECT id FROM `+s.table+` WHERE coalesce(held_until, due_at) <= now() AND id <> ALL(coalesce($4::uuid[], '{}'))
			ORDER BY coalesce(held_until, due_at) LIMIT $3 FOR NO KEY UPDATE SKIP LOCKED))
		RETURNING id`, s.holder, life, most, except)
}

func (s store) renew(ctx context.Context, ids []uuid.UUID, life time.Duration) ([]uuid.UUID, error) {
	return database.All(ctx, s.db, scanID, `
		UPDATE `+s.table+` SET held_until = now() + $2::interval WHERE id = ANY(ARRAY(
			SELECT id FROM `+s.table+` WHERE id = ANY($3) AND holder = $1 FOR NO KEY UPDATE SKIP LOCKED))
		RETURNING id`, s.holder, life, ids)
}

func (s store) giveBack(ctx context.Context, id uuid.UUID, next Next) error {
	_, err := s.db.Exec(ctx, `
		UPDATE `+s.table+` SET holder = NULL, held_until = now() + nullif($3::interval, '0'),
			due_at = CASE WHEN $4 THEN now() ELSE least(due_at, $5) END
		WHERE id = $2 AND holder = $1`, s.holder, id, next.Pause, next.More, next.At)
	return err
}

// Impatiently runs a transaction that locks the rows of several accounts. It gives up on a
// lock that it cannot have soon, so it holds up no one for long, and no request loses a deadlock to it.
func Impatiently(ctx context.Context, db *database.DB, work func(*database.Tx) error) error {
	return db.InTx(ctx, func(tx *database.Tx) error {
		if _, err := tx.Exec(ctx, `SET LOCAL lock_timeout = '300ms'`); err != nil {
			return err
		}
		return work(tx)
	})
}
