package tasks

import (
	"cmp"
	"context"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/database"
)

// This file is what distributed tables need. They have no foreign key to users, and one worker can be down.

// The other tables follow by their own foreign keys.
const deleteOwner = `DELETE FROM task_owners WHERE user_id = $1`

// cascade does on distributed tables, and on a restored copy of them, what the foreign key does elsewhere.
func (s store) cascade(ctx context.Context, tx *database.Tx, owner uuid.UUID) error {
	if s.db.HasCitus() {
		// After a mere DELETE, Citus commits on the worker first, and a crash could leave an account without its tasks.
		// After an INSERT of selected rows, even of none, it commits in two phases. The ledger's writes have one anyway.
		if _, err := tx.Exec(ctx, `INSERT INTO task_owners (user_id, seq, task_count) SELECT id, 0, 0 FROM unnest('{}'::uuid[]) id`); err != nil {
			return err
		}
	}
	_, err := tx.Exec(ctx, deleteOwner, owner)
	return err
}

// purgeOrphans deletes the tasks of accounts that were deleted by a replica or a command without this module.
func (s store) purgeOrphans(ctx context.Context) error {
	var tied bool
	err := s.db.QueryRow(ctx,
		`SELECT EXISTS (SELECT FROM pg_constraint WHERE conrelid = 'task_owners'::regclass AND conname = 'task_owners_account')`).Scan(&tied)
	if err != nil || tied {
		return err
	}
	for orphan, err := range database.Pages(func(after *uuid.UUID) ([]uuid.UUID, *uuid.UUID, error) {
		owners, err := database.All(ctx, s.db, scanID,
			`SELECT user_id FROM task_owners WHERE user_id > $1 ORDER BY user_id LIMIT 5000`, *cmp.Or(after, &uuid.Nil))
		if len(owners) == 0 {
			return nil, nil, err
		}
		orphans, err := users.Missing(ctx, s.db, owners)
		return orphans, &owners[len(owners)-1], err
	}) {
		if err == nil {
			_, err = s.db.Exec(ctx, deleteOwner, orphan)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// byWorker groups owners by where their tasks are. The coordinator knows that by itself.
func (s store) byWorker(ctx context.Context, owners []uuid.UUID) ([][]uuid.UUID, error) {
	return database.All(ctx, s.db, func(row pgx.Row) (group []uuid.UUID, err error) {
		err = row.Scan(&group)
		return group, err
	}, `SELECT array_agg(owner) FROM unnest($1::uuid[]) owner
		JOIN pg_dist_placement ON shardid = get_shard_id_for_distribution_column('task_owners', owner) GROUP BY groupid`, owners)
}
