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

// cascade does not ask for Citus: a copy of distributed tables lacks the foreign key wherever it is restored.
func cascade(ctx context.Context, tx *database.Tx, owner uuid.UUID) error {
	_, err := tx.Exec(ctx, deleteOwner, owner)
	return err
}

// purgeOrphans deletes the tasks of accounts that were deleted by a replica or a command without this module.
func (s store) purgeOrphans(ctx context.Context) error {
	if !s.db.HasCitus() {
		return nil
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
