package tasks

import (
	"context"
	"errors"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/database"
)

// head is an owner's row. Every write takes that first, so none of the owner's tasks changes while it is held.
type head struct {
	seq         int64
	count       int
	answerBytes int64
}

const lockOwner = `SELECT seq, task_count, answer_bytes FROM task_owners WHERE user_id = $1 FOR NO KEY UPDATE`

// lockOwner makes the row at an owner's first write.
func (s store) lockOwner(ctx context.Context, owner uuid.UUID) (h head, err error) {
	if err = s.q.QueryRow(ctx, lockOwner, owner).Scan(&h.seq, &h.count, &h.answerBytes); !errors.Is(err, pgx.ErrNoRows) {
		return h, err
	}
	// Once the tasks are sharded, no foreign key does this.
	if err := users.Hold(ctx, s.q, owner); errors.Is(err, users.ErrNotFound) {
		return head{}, errNoAccount
	} else if err != nil {
		return head{}, err
	}
	if _, err := s.q.Exec(ctx, `INSERT INTO task_owners (user_id, seq, task_count) VALUES ($1, 0, 0) ON CONFLICT DO NOTHING`, owner); err != nil {
		return head{}, err
	}
	err = s.q.QueryRow(ctx, lockOwner, owner).Scan(&h.seq, &h.count, &h.answerBytes)
	return h, err
}

// checkOwner fails if an owner who had tasks has been deleted.
func (s store) checkOwner(ctx context.Context, owner uuid.UUID) error {
	err := s.q.QueryRow(ctx, `SELECT FROM task_owners WHERE user_id = $1`, owner).Scan()
	if errors.Is(err, pgx.ErrNoRows) {
		return errNoAccount
	}
	return err
}

// awaitWrites runs before an account is deleted. A write whose hook refers to the
// account would otherwise deadlock with the deletion, which needs the owner's row.
func (*Service) awaitWrites(ctx context.Context, tx *database.Tx, e users.Event) error {
	if e.Kind != users.Deleted {
		return nil
	}
	_, err := tx.Exec(ctx, lockOwner, e.Before.ID)
	return err
}
