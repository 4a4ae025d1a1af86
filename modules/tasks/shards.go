package tasks

import (
	"context"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/platform/database"
)

// byWorker groups owners by where their tasks are. The coordinator knows that by itself.
func (s store) byWorker(ctx context.Context, owners []uuid.UUID) ([][]uuid.UUID, error) {
	return database.All(ctx, s.db, func(row pgx.Row) (group []uuid.UUID, err error) {
		err = row.Scan(&group)
		return group, err
	}, `SELECT array_agg(owner) FROM unnest($1::uuid[]) owner
		JOIN pg_dist_placement ON shardid = get_shard_id_for_distribution_column('task_owners', owner) GROUP BY groupid`, owners)
}
