package tasks

import (
	"context"
	"errors"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/platform/database"
)

const selectLists = `
	SELECT id, name, color, position, archived, version, seq, created_at, deleted_at IS NOT NULL FROM errand_task_lists WHERE user_id = $1`

func scanList(row pgx.Row) (l List, err error) {
	err = row.Scan(&l.ID, &l.Name, &l.Color, &l.Position, &l.Archived, &l.Version, &l.seq, &l.createdAt, &l.deleted)
	return l, err
}

func (s store) lists(ctx context.Context, owner uuid.UUID) ([]List, error) {
	return database.All(ctx, s.q, scanList, selectLists+` AND deleted_at IS NULL ORDER BY nullif(position, ''), created_at, id`, owner)
}

// list gives one that never existed as deleted.
func (s store) list(ctx context.Context, owner, id uuid.UUID) (List, error) {
	list, err := scanList(s.q.QueryRow(ctx, selectLists+` AND id = $2`, owner, id))
	if errors.Is(err, pgx.ErrNoRows) {
		return List{deleted: true}, nil
	}
	return list, err
}

// listsAmong returns those of some ids that are an owner's lists.
func (s store) listsAmong(ctx context.Context, owner uuid.UUID, ids []uuid.UUID) ([]uuid.UUID, error) {
	return database.All(ctx, s.q, scanID, `SELECT id FROM errand_task_lists WHERE user_id = $1 AND id = ANY($2) AND deleted_at IS NULL`, owner, ids)
}

func (s store) countLists(ctx context.Context, owner uuid.UUID) (count int, err error) {
	err = s.q.QueryRow(ctx, `SELECT count(*) FROM errand_task_lists WHERE user_id = $1 AND deleted_at IS NULL`, owner).Scan(&count)
	return count, err
}

func (s store) listsWrittenBetween(ctx context.Context, owner uuid.UUID, after, upTo int64, limit int) ([]List, error) {
	return database.All(ctx, s.q, scanList, selectLists+` AND seq > $2 AND seq <= $3 ORDER BY seq LIMIT $4`, owner, after, upTo, limit)
}

// saveList puts the new seq in the history too, and not only the one that it replaces. An older replica looks for a cursor there.
func (s store) saveList(ctx context.Context, l *ledger, list List, replaced int64) error {
	_, err := s.q.Exec(ctx, `
		INSERT INTO errand_task_lists (user_id, id, seq, version, created_at, deleted_at, archived, name, color, position)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10)
		ON CONFLICT (user_id, id) DO UPDATE SET
			seq = $3, version = $4, created_at = $5, deleted_at = $6, archived = $7, name = $8, color = $9, position = $10`,
		l.owner, list.ID, list.seq, list.Version, list.createdAt, timeIf(list.deleted, l.now), list.Archived, list.Name, list.Color, list.Position)
	if err != nil {
		return err
	}
	_, err = s.q.Exec(ctx, `
		INSERT INTO task_history (user_id, seq, recorded_at) SELECT $1, seq, $3 FROM unnest($2::bigint[]) seq WHERE seq > 0
		ON CONFLICT (user_id, seq) DO UPDATE SET recorded_at = excluded.recorded_at`, l.owner, []int64{replaced, list.seq}, l.now)
	return err
}
