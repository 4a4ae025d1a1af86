package tasks

import (
	"cmp"
	"context"
	"iter"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/database"
)

// This file deletes the tasks of owners that are gone. No foreign key can: an owner is of either kind, and may be on another server.

// cascade is the last step of deleting an account. The other tables follow by their own foreign keys.
func (s store) cascade(ctx context.Context, tx *database.Tx, owner uuid.UUID) error {
	if s.db.HasCitus() {
		// After a mere DELETE, Citus commits on the worker first, and a crash could leave an account without its tasks.
		// After an INSERT of selected rows, even of none, it commits in two phases. The ledger's writes have one anyway.
		if _, err := tx.Exec(ctx, `INSERT INTO task_owners (user_id, seq, task_count) SELECT id, 0, 0 FROM unnest('{}'::uuid[]) id`); err != nil {
			return err
		}
	}
	_, err := tx.Exec(ctx, `DELETE FROM task_owners WHERE user_id = $1`, owner)
	return err
}

func (s store) deleteWorkspace(ctx context.Context, tx *database.Tx, workspace uuid.UUID) error {
	if _, err := tx.Exec(ctx, `DELETE FROM errand_task_workspaces WHERE user_id = $1`, workspace); err != nil {
		return err
	}
	return s.cascade(ctx, tx, workspace)
}

// purgeOrphans deletes the tasks of owners that were deleted by a replica or a command without this module.
// A program with no workspaces leaves theirs alone.
func (s *Service) purgeOrphans(ctx context.Context) error {
	store := s.store
	missingAccounts := func(ctx context.Context, ids []uuid.UUID) ([]uuid.UUID, error) {
		return users.Missing(ctx, store.db, ids)
	}
	err := store.purge(ctx, store.owners(ctx, `NOT is_workspace`, missingAccounts), store.cascade)
	if err != nil || store.workspaces == nil {
		return err
	}
	return store.purge(ctx, store.owners(ctx, `is_workspace`, store.workspaces.Missing), store.deleteWorkspace)
}

func (s store) purge(ctx context.Context, orphans iter.Seq2[uuid.UUID, error], remove func(context.Context, *database.Tx, uuid.UUID) error) error {
	for orphan, err := range orphans {
		if err == nil {
			err = s.db.InTx(ctx, func(tx *database.Tx) error { return remove(ctx, tx, orphan) })
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// owners yields those that meet a condition, and that sift then keeps. It reads them a page at a time.
func (s store) owners(ctx context.Context, condition string, sift func(context.Context, []uuid.UUID) ([]uuid.UUID, error)) iter.Seq2[uuid.UUID, error] {
	return database.Pages(func(after *uuid.UUID) ([]uuid.UUID, *uuid.UUID, error) {
		page, err := database.All(ctx, s.db, scanID,
			`SELECT user_id FROM task_owners WHERE user_id > $1 AND `+condition+` ORDER BY user_id LIMIT 5000`, *cmp.Or(after, &uuid.Nil))
		if len(page) == 0 {
			return nil, nil, err
		}
		last := page[len(page)-1]
		if sift != nil {
			page, err = sift(ctx, page)
		}
		return page, &last, err
	})
}
