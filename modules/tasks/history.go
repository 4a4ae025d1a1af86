package tasks

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/database"
)

// historyLife is how long deletions are remembered.
const historyLife = 30 * 24 * time.Hour

// purgeHistory waits for no owner. One who is writing keeps their old deletions until the next run.
func (s store) purgeHistory(ctx context.Context) error {
	cutoff := now().Add(-historyLife)
	return errors.Join(s.purgeDeletions(ctx, deletedTasks, cutoff), s.purgeDeletions(ctx, deletedLists, cutoff), s.purgeReplaced(ctx, cutoff))
}

// deletions is a table that remembers them, and the condition for those from before $2.
type deletions struct{ table, old string }

var (
	deletedTasks = deletions{table: "task_history", old: "recorded_at < $2 AND deleted_id IS NOT NULL"}
	deletedLists = deletions{table: "errand_task_lists", old: "deleted_at < $2"}
)

// purgeReplaced needs no owner's lock, since no cursor expires with a write that a later one replaced.
func (s store) purgeReplaced(ctx context.Context, cutoff time.Time) error {
	return s.db.Sweep(ctx, `
		DELETE FROM task_history WHERE (user_id, seq) IN (
			SELECT user_id, seq FROM task_history WHERE recorded_at < $2 AND deleted_id IS NULL LIMIT $1)`, cutoff)
}

func (s store) purgeDeletions(ctx context.Context, kind deletions, cutoff time.Time) error {
	together := 100
	if s.db.HasCitus() { // It locks rows on one shard at a time.
		together = 1
	}
	for busy := []uuid.UUID{}; ; {
		owners, err := database.All(ctx, s.db, scanID, `
			SELECT DISTINCT user_id FROM (
				SELECT user_id FROM `+kind.table+` WHERE `+kind.old+` AND user_id <> ALL($1) LIMIT 5000
			) oldest`, busy, cutoff)
		if err != nil || len(owners) == 0 {
			return err
		}
		for group := range slices.Chunk(owners, together) {
			err := s.db.InTx(ctx, func(tx *database.Tx) error {
				skipped, err := s.in(tx).purgeDeletionsOf(ctx, kind, group, cutoff)
				busy = append(busy, skipped...)
				return err
			})
			if err != nil {
				return err
			}
		}
	}
}

func (s store) purgeDeletionsOf(ctx context.Context, kind deletions, owners []uuid.UUID, cutoff time.Time) (busy []uuid.UUID, err error) {
	free, err := database.All(ctx, s.q, scanID,
		`SELECT user_id FROM task_owners WHERE user_id = ANY($1) FOR NO KEY UPDATE SKIP LOCKED`, owners)
	if err != nil {
		return nil, err
	}
	_, err = s.q.Exec(ctx, `
		WITH purged AS (
			DELETE FROM `+kind.table+` WHERE user_id = ANY($1) AND (user_id, seq) IN (
				SELECT user_id, seq FROM `+kind.table+` WHERE user_id = ANY($1) AND `+kind.old+` LIMIT 5000)
			RETURNING user_id, seq
		)
		UPDATE task_owners o SET purged_seq = greatest(o.purged_seq, newest.seq)
		FROM (SELECT user_id, max(seq) AS seq FROM purged GROUP BY user_id) newest
		WHERE o.user_id = ANY($1) AND o.user_id = newest.user_id`, free, cutoff)
	return slices.DeleteFunc(slices.Clone(owners), func(owner uuid.UUID) bool { return slices.Contains(free, owner) }), err
}
