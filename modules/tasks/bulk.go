package tasks

import (
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/server"
)

// This file changes more tasks than one ledger should hold, a batch at a time.

// maxBulk is how many tasks deleting a list, or a move, may change.
const maxBulk = 10_000

var errTooManyAtOnce = ErrLimitReached.Saying("One request moves or deletes at most 10,000 tasks. Move or delete some of them first")

// reference is a column of tasks that holds an id, and has an index.
type reference string

const inList, underParent, assignedTo reference = "list_id", "parent_id", "assignee_id"

// referring returns the ids of up to limit of an owner's tasks that refer to any of some ids.
func (s store) referring(ctx context.Context, owner uuid.UUID, by reference, to []uuid.UUID, limit int) ([]uuid.UUID, error) {
	// One scan for them all. Looked up in turn, each is planned as a scan of the table once one id has most of its rows.
	return database.All(ctx, s.q, scanID, `SELECT id FROM tasks WHERE user_id = $1 AND `+string(by)+` = ANY($2) LIMIT (SELECT $3::int)`, owner, to, limit)
}

// changeAll changes each of a locked owner's tasks that refers to an id, so that it no longer does. It looks again, since a hook can add more.
func (s *Service) changeAll(ctx context.Context, tx *database.Tx, owner uuid.UUID, by reference, to uuid.UUID, change func(*ledger, *line)) error {
	for left := maxBulk; ; {
		ids, err := s.store.in(tx).referring(ctx, owner, by, []uuid.UUID{to}, left+1)
		if err != nil || len(ids) == 0 {
			return err
		}
		if left -= len(ids); left < 0 {
			return errTooManyAtOnce
		}
		if err := s.changeEach(ctx, tx, owner, ids, change); err != nil {
			return err
		}
	}
}

// changeEach passes over the ids that an owner does not have.
func (s *Service) changeEach(ctx context.Context, tx *database.Tx, owner uuid.UUID, ids []uuid.UUID, change func(*ledger, *line)) error {
	for some := range slices.Chunk(ids, maxBatch) {
		if err := server.Pace(ctx); err != nil {
			return err
		}
		l, err := s.open(ctx, tx, owner, nil)
		if err != nil {
			return err
		}
		lines, err := s.store.in(tx).loadLines(ctx, l, some)
		if err != nil {
			return err
		}
		for _, found := range lines {
			change(l, found)
		}
		if err := s.close(ctx, tx, l); err != nil {
			return err
		}
	}
	return nil
}
