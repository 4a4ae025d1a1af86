package tasks

import (
	"cmp"
	"context"
	"errors"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/wire"
)

// This file is the reads by key, which requests that wait together make in one statement.
// A lone key has a plainer one, which is cheaper and which Citus can send to one shard.

type taskKey struct{ owner, id uuid.UUID }

func (s store) get(ctx context.Context, owner, id uuid.UUID) (task Task, err error) {
	if s.isInTx() {
		return readTask(ctx, s.q, taskKey{owner, id})
	}
	if task, err = s.tasks.Get(ctx, taskKey{owner, id}); err != nil || task.ID == uuid.Nil {
		return Task{}, cmp.Or[error](err, ErrNotFound)
	}
	return task, nil
}

func readTask(ctx context.Context, q database.Querier, key taskKey) (Task, error) {
	return scanner(key.owner)(q.QueryRow(ctx, `SELECT `+columns+` FROM tasks WHERE user_id = $1 AND id = $2`, key.owner, key.id))
}

func readTasks(ctx context.Context, q database.Querier, keys []taskKey, tasks []Task) (err error) {
	if len(keys) == 1 {
		if tasks[0], err = readTask(ctx, q, keys[0]); errors.Is(err, ErrNotFound) {
			return nil
		}
		return err
	}
	var place int
	scan := scanner(uuid.Nil, &place)
	_, err = database.All(ctx, q, func(row pgx.Row) (struct{}, error) {
		task, err := scan(row)
		if err == nil {
			task.belongTo(keys[place].owner, task.UserID) // The scanner has left the author there, if the task has one.
			tasks[place] = task
		}
		return struct{}{}, err
	}, `SELECT t.*, place - 1 FROM unnest((SELECT $1::uuid[]), (SELECT $2::uuid[])) WITH ORDINALITY AS wanted (owner, task_id, place),
		LATERAL (SELECT `+columns+` FROM tasks WHERE user_id = owner AND id = task_id LIMIT 1) t`,
		wire.Each(keys, func(k taskKey) uuid.UUID { return k.owner }), wire.Each(keys, func(k taskKey) uuid.UUID { return k.id }))
	return err
}

// readSeqs gives zero for an owner that has never written, or is gone.
func readSeqs(ctx context.Context, q database.Querier, owners []uuid.UUID, seqs []int64) error {
	if len(owners) == 1 {
		return q.QueryRow(ctx, `SELECT coalesce(max(seq), 0) FROM task_owners WHERE user_id = $1`, owners[0]).Scan(&seqs[0])
	}
	_, err := database.Append(ctx, q, seqs[:0], func(row pgx.Row) (seq int64, err error) {
		err = row.Scan(&seq)
		return seq, err
	}, `SELECT coalesce((SELECT seq FROM task_owners WHERE user_id = owner), 0)
		FROM unnest((SELECT $1::uuid[])) WITH ORDINALITY AS wanted (owner, place) ORDER BY place`, owners)
	return err
}
