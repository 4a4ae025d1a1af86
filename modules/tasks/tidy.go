package tasks

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/modules/internal/following"
	"github.com/errand-dev/errand/modules/internal/repeat"
	"github.com/errand-dev/errand/platform/database"
)

// This file mends what is left by a replica that knows nothing of subtasks, details or members.

// tidy goes on past an owner that fails, since a hook can refuse for good.
func (s *Service) tidy(ctx context.Context) (failure error) {
	// Such a replica writes only to accounts' tasks.
	for owner, err := range s.store.owners(ctx, `known_seq < seq AND NOT is_workspace`, nil) {
		if err != nil {
			return err
		}
		failure = cmp.Or(failure, s.store.db.InTx(ctx, func(tx *database.Tx) error { return s.mend(ctx, tx, owner) }))
	}
	if s.store.workspaces == nil {
		return failure
	}
	for left, err := range database.Pages(func(after *departure) ([]departure, *departure, error) {
		return s.store.formerMembers(ctx, *cmp.Or(after, &departure{}))
	}) {
		if err != nil {
			return err
		}
		failure = cmp.Or(failure, s.unassign(ctx, left))
	}
	return failure
}

// formerMembers reads a page of assignments, and returns those to someone who is no member.
func (s store) formerMembers(ctx context.Context, after departure) (gone []departure, next *departure, err error) {
	type assignees struct {
		workspace uuid.UUID
		accounts  []uuid.UUID
	}
	page, err := database.All(ctx, s.q, func(row pgx.Row) (a assignees, err error) {
		err = row.Scan(&a.workspace, &a.accounts)
		return a, err
	}, `SELECT user_id, array_agg(DISTINCT assignee_id) FROM (
			SELECT user_id, assignee_id FROM tasks WHERE assignee_id IS NOT NULL AND (user_id, assignee_id) > ($1, $2) ORDER BY 1, 2 LIMIT 5000
		) page GROUP BY user_id ORDER BY user_id`, after.Workspace, after.Account)
	for _, a := range page {
		members, err := s.workspaces.Members(ctx, s.q, a.workspace, a.accounts)
		if err != nil {
			return nil, nil, err
		}
		isMember := setOf(members)
		for _, account := range distinct(a.accounts) {
			if next = (&departure{Workspace: a.workspace, Account: account}); !isMember[account] {
				gone = append(gone, *next)
			}
		}
	}
	return gone, next, err
}

// mend passes over an owner who is writing.
func (s *Service) mend(ctx context.Context, tx *database.Tx, owner uuid.UUID) error {
	var known int64
	err := tx.QueryRow(ctx, `SELECT known_seq FROM task_owners WHERE user_id = $1 FOR NO KEY UPDATE SKIP LOCKED`, owner).Scan(&known)
	if errors.Is(err, pgx.ErrNoRows) {
		return nil
	}
	if err == nil {
		err = s.raiseOrphans(ctx, tx, owner)
	}
	if err == nil {
		err = s.fillSuccessors(ctx, tx, owner, known)
	}
	if err == nil {
		// That replica has marked the owner for no follower.
		_, err = tx.Exec(ctx, `UPDATE task_owners SET known_seq = seq, pending = pending | followers | $2 WHERE user_id = $1`, owner, following.Reminders)
	}
	return err
}

// raiseOrphans keeps the subtasks of a deleted parent as tasks of their own, since whoever deleted it saw them as that.
func (s *Service) raiseOrphans(ctx context.Context, tx *database.Tx, owner uuid.UUID) error {
	orphans, err := database.All(ctx, tx, scanID, `
		SELECT id FROM tasks child WHERE user_id = $1 AND parent_id IS NOT NULL
		AND NOT EXISTS (SELECT FROM tasks WHERE user_id = $1 AND id = child.parent_id AND is_parent)`, owner)
	if err != nil {
		return err
	}
	return s.changeEach(ctx, tx, owner, orphans, func(l *ledger, orphan *line) {
		l.amend(orphan, func(t *Task) { t.ParentID = uuid.Nil })
	})
}

// maxFilled bounds how long one owner is held. Any further successors stay as they are.
const maxFilled = 200

// fillSuccessors gives the successors that were made since a seq what they should have kept. It goes
// from the oldest, since one of them may have been completed in its turn.
func (s *Service) fillSuccessors(ctx context.Context, tx *database.Tx, owner uuid.UUID, since int64) error {
	var id uuid.UUID
	var completed time.Time
	for range maxFilled {
		err := tx.QueryRow(ctx, `
			SELECT done.completed_at, done.id FROM tasks done JOIN tasks next ON next.user_id = done.user_id AND next.id = done.next_id
			WHERE done.user_id = $1 AND done.seq > $2 AND (done.completed_at, done.id) > ($3, $4)
				AND (done.is_parent OR num_nonnulls(done.list_id, done.parent_id, done.position, done.time_zone) > 0)
				AND NOT (next.is_parent OR num_nonnulls(next.list_id, next.parent_id, next.position, next.time_zone) > 0)
				AND next.seq > $2 AND next.created_at = done.completed_at AND next.import_key IS NULL
			ORDER BY 1, 2 LIMIT 1`, owner, since, completed, id).Scan(&completed, &id)
		if errors.Is(err, pgx.ErrNoRows) {
			return nil
		}
		if err == nil {
			err = tx.Savepoint(ctx, func() error { return s.fillSuccessor(ctx, tx, owner, id) })
		}
		if err != nil && !errors.Is(err, ErrLimitReached) {
			return err
		}
	}
	return nil
}

// fillSuccessor finishes the completion of a task.
func (s *Service) fillSuccessor(ctx context.Context, tx *database.Tx, owner, id uuid.UUID) error {
	l, err := s.open(ctx, tx, owner, repeat.ForRequest())
	if err != nil {
		return err
	}
	store := s.store.in(tx)
	if err := store.load(ctx, l, []Operation{{Kind: Updated, ID: id}}); err != nil {
		return err
	}
	if err := store.loadDescendants(ctx, l, []uuid.UUID{id}); err != nil {
		return err
	}
	done := l.cause(l.find(id))
	done.successor = l.find(done.task.nextID)
	l.amend(done.successor, func(t *Task) { t.Details = done.task.Details })
	l.cascades = cascades{repeated: []cause{done}, completed: []cause{done}}
	if err := l.settle(); err != nil {
		return err
	}
	return s.close(ctx, tx, l)
}
