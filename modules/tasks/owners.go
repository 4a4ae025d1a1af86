package tasks

import (
	"context"
	"errors"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/modules/internal/following"
	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/fault"
)

// head is an owner's row. Every write takes that first, so none of the owner's tasks changes while it is held.
type head struct {
	seq         int64
	count       int
	answerBytes int64
	isWorkspace bool
	followers   following.Follower
}

const lockOwner = `SELECT seq, task_count, answer_bytes, is_workspace, followers FROM task_owners WHERE user_id = $1 FOR NO KEY UPDATE`

var errNoWorkspace = fault.ErrNotFound.Saying("There is no such workspace")

// lockOwner makes the row at an owner's first write.
func (s store) lockOwner(ctx context.Context, tx *database.Tx, owner uuid.UUID) (h head, err error) {
	if s.isShared() && s.workspaces == nil {
		return head{}, errNoWorkspace
	}
	lock := func() error {
		return tx.QueryRow(ctx, lockOwner, owner).Scan(&h.seq, &h.count, &h.answerBytes, &h.isWorkspace, &h.followers)
	}
	if err = lock(); errors.Is(err, pgx.ErrNoRows) {
		if err = s.addOwner(ctx, tx, owner); err == nil {
			err = lock()
		}
	}
	switch {
	case err != nil || h.isWorkspace == s.isShared():
		return h, err
	case s.isShared():
		return head{}, errNoWorkspace
	default:
		return head{}, errNoAccount
	}
}

// addOwner does what no foreign key can: it holds the account or the workspace until the row is committed.
func (s store) addOwner(ctx context.Context, tx *database.Tx, owner uuid.UUID) (err error) {
	switch {
	case !s.isShared():
		if err = users.Hold(ctx, tx, owner); errors.Is(err, users.ErrNotFound) {
			err = errNoAccount
		}
	case s.workspaces == nil:
		err = errNoWorkspace
	default:
		err = s.workspaces.Lock(ctx, tx, owner)
	}
	if err == nil {
		_, err = tx.Exec(ctx, `INSERT INTO task_owners (user_id, seq, task_count, is_workspace) VALUES ($1, 0, 0, $2) ON CONFLICT DO NOTHING`,
			owner, s.isShared())
	}
	if err == nil && s.isShared() {
		_, err = tx.Exec(ctx, `INSERT INTO errand_task_workspaces (user_id) VALUES ($1) ON CONFLICT DO NOTHING`, owner)
	}
	return err
}

// ensureOwner makes an owner's row by itself. That locks the workspace, which a long write must not keep, nor a move wait for.
func (s *Service) ensureOwner(ctx context.Context, owner uuid.UUID) error {
	if err := s.store.checkOwner(ctx, owner); !errors.Is(err, errNoAccount) {
		return err
	}
	return s.atomically(ctx, func(tx *database.Tx) error { return s.store.addOwner(ctx, tx, owner) })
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
