package tasks

import (
	"cmp"
	"context"
	"errors"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/text"
)

// store does each operation in one statement: the round trip is most of its
// cost, and no lock is held while a replica thinks.
type store struct {
	db *database.DB
	q  database.Querier // db, or a transaction.
}

func (s store) in(tx *database.Tx) store { return store{db: s.db, q: tx} }

const columns = `id, title, description, due_date, labels, version, completed_at, created_at, updated_at, seq`

// scanner reads an owner's tasks. It names its targets once, and not for each row of a list.
func scanner(owner uuid.UUID) func(pgx.Row) (Task, error) {
	t := Task{UserID: owner}
	targets := []any{&t.ID, &t.Title, &t.Description, &t.DueDate, &t.Labels, &t.Version, &t.CompletedAt, &t.CreatedAt, &t.UpdatedAt, &t.seq}
	return func(row pgx.Row) (Task, error) {
		err := row.Scan(targets...)
		if errors.Is(err, pgx.ErrNoRows) {
			err = ErrNotFound
		}
		return t, err
	}
}

// quick is a fast read, which outside a transaction can share a round trip.
func (s store) quick(ctx context.Context, into []Task, owner uuid.UUID, sql string, args ...any) ([]Task, error) {
	if db, ok := s.q.(*database.DB); ok {
		return database.Quick(ctx, db, into, scanner(owner), sql, args...)
	}
	return database.Append(ctx, s.q, into, scanner(owner), sql, args...)
}

const lockOwner = `SELECT FROM task_owners WHERE user_id = $1 FOR NO KEY UPDATE`

// lock returns a task that cannot change before the transaction ends, since every write takes its owner's row first.
func (s store) lock(ctx context.Context, owner, id uuid.UUID) (Task, error) {
	locked, err := s.q.Exec(ctx, lockOwner, owner)
	if err != nil || locked == 0 {
		return Task{}, cmp.Or[error](err, ErrNotFound)
	}
	return s.get(ctx, owner, id)
}

func (s store) get(ctx context.Context, owner, id uuid.UUID) (Task, error) {
	found, err := s.quick(ctx, nil, owner, `SELECT `+columns+` FROM tasks WHERE user_id = $1 AND id = $2`, owner, id)
	if len(found) == 0 {
		return Task{}, cmp.Or[error](err, ErrNotFound)
	}
	return found[0], err
}

const (
	clockSeq = `(date_part('epoch', clock_timestamp()) * 1e6)::bigint`
	nextSeq  = `seq = greatest(o.seq + 1, ` + clockSeq + `)`
)

// firstVersion is a task as it is created, less its times.
func firstVersion(owner, id uuid.UUID, draft Draft) Task {
	return Task{Draft: draft, ID: id, UserID: owner, Version: 1}
}

func (s store) insert(ctx context.Context, owner uuid.UUID, draft Draft, key *idempotencyKey) (Task, error) {
	const (
		head = `
			WITH head AS (
				INSERT INTO task_owners AS o (user_id, seq, task_count) VALUES ($1, ` + clockSeq + `, 1)
				ON CONFLICT (user_id) DO UPDATE SET ` + nextSeq + `, task_count = o.task_count + 1 WHERE o.task_count < $9
				RETURNING seq, clock_timestamp() AS at
			)`
		keyed = `, keyed AS (
				INSERT INTO task_idempotency (user_id, key, fingerprint, task_id, created_at) SELECT $1, $10, $11, $2, at FROM head
			)`
		insert = `
			INSERT INTO tasks (user_id, id, title, title_folded, description, description_folded, due_date, labels, seq, created_at, updated_at)
			SELECT $1, $2, $3, $4, $5, $6, $7, nullif($8::text[], '{}'), seq, at, at FROM head
			RETURNING seq, created_at`
	)
	id, err := uuid.NewV7() // In time order, which keeps inserts at one end of the owner's keys.
	if err != nil {
		return Task{}, err
	}
	sql := head + insert
	args := []any{owner, id, draft.Title, text.Fold(draft.Title), draft.Description, text.Fold(draft.Description), draft.DueDate, draft.Labels, maxTasks}
	if key != nil {
		sql, args = head+keyed+insert, append(args, key.key, key.fingerprint)
	}

	task := firstVersion(owner, id, draft)
	err = s.q.QueryRow(ctx, sql, args...).Scan(&task.seq, &task.CreatedAt)
	task.UpdatedAt = task.CreatedAt
	switch {
	case errors.Is(err, pgx.ErrNoRows):
		err = ErrLimitReached
	case database.Violates(err, "task_owners_account"):
		err = errNoAccount
	case database.Violates(err, "task_idempotency_key"):
		err = ErrKeyReused
	}
	return task, err
}

// lockTask begins a write to task $2 of owner $1, if it is at one of the versions $3.
// It locks the owner, then the task. Both locks read the newest row, not the snapshot's.
const lockTask = `
	WITH owner AS (
		SELECT user_id FROM task_owners WHERE user_id = $1 FOR NO KEY UPDATE
	), replaced AS (
		SELECT seq AS old_seq FROM tasks
		WHERE user_id = (SELECT user_id FROM owner) AND id = $2 AND ($3::bigint[] IS NULL OR version = ANY($3))
		FOR UPDATE
	)`

func (s store) update(ctx context.Context, owner, id uuid.UUID, p Patch, ifAt Versions) (Task, error) {
	return scanner(owner)(s.q.QueryRow(ctx, lockTask+`, head AS (
			UPDATE task_owners o SET `+nextSeq+` FROM replaced WHERE user_id = $1
			RETURNING o.seq AS new_seq, clock_timestamp() AS at
		), history AS (
			INSERT INTO task_history (user_id, seq) SELECT $1, old_seq FROM replaced
		)
		UPDATE tasks SET
			title = coalesce($4, title), title_folded = coalesce($5, title_folded),
			description = coalesce($6, description), description_folded = coalesce($7, description_folded),
			completed_at = CASE $8::boolean WHEN true THEN coalesce(completed_at, at) WHEN false THEN NULL ELSE completed_at END,
			due_date = CASE WHEN $9 THEN $10::date ELSE due_date END,
			labels = CASE WHEN $11 THEN nullif($12::text[], '{}') ELSE labels END,
			version = version + 1, seq = new_seq, updated_at = at
		FROM head WHERE user_id = $1 AND id = $2
		RETURNING `+columns,
		owner, id, []int64(ifAt), p.Title.Ptr(), folded(p.Title), p.Description.Ptr(), folded(p.Description),
		p.Completed.Ptr(), p.DueDate.Set, p.DueDate.Value, p.Labels.Set, p.Labels.Value))
}

func folded(field input.Optional[string]) *string {
	field.Value = text.Fold(field.Value)
	return field.Ptr()
}

func (s store) delete(ctx context.Context, owner, id uuid.UUID, ifAt Versions) error {
	deleted, err := s.q.Exec(ctx, lockTask+`, head AS (
			UPDATE task_owners o SET `+nextSeq+`, task_count = task_count - 1 FROM replaced WHERE user_id = $1
			RETURNING o.seq AS new_seq
		), history AS (
			INSERT INTO task_history (user_id, seq, deleted_id)
			SELECT $1::uuid, old_seq, NULL FROM replaced UNION ALL SELECT $1::uuid, new_seq, $2::uuid FROM head
		)
		DELETE FROM tasks USING head WHERE user_id = $1 AND id = $2`, owner, id, []int64(ifAt))
	if err == nil && deleted == 0 {
		return ErrNotFound
	}
	return err
}
