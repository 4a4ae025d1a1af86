package tasks

import (
	"context"
	"errors"
	"strconv"
	"strings"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/hook"
	"github.com/errand-dev/errand/platform/wire"
)

// This file does the usual write in one statement, where a ledger takes three or more.
// Each statement has the owner as $1, the task as $2, and the time as $3 and, in microseconds, $4.

// errNoFastPath means that nothing was done.
var errNoFastPath = errors.New("this write needs a ledger")

// hasFastPath is false on Citus, which would run each part of a statement by itself, and send the results to every worker.
func (s *Service) hasFastPath(op Operation) bool {
	repeats := op.Draft.Repeat != "" || op.Patch.Repeat.Set || op.Patch.RepeatFromCompletion.Set
	return s.tx == nil && !s.store.db.HasCitus() && !repeats && op.isPlain() && op.check() == nil
}

// fastWrite is a statement, and what to do with each row that it returns.
type fastWrite struct {
	sql  string
	args []any
	scan func(pgx.Row) error
}

// applyFast needs a transaction only for hooks. Without them, it holds no lock while a replica thinks, and can share its commit.
func (s *Service) applyFast(ctx context.Context, owner uuid.UUID, op Operation, key *idempotencyKey) (_ Task, err error) {
	e := &Event{Kind: op.Kind, Owner: owner}
	var w fastWrite
	switch op.Kind {
	case Created:
		w = s.store.insert(e, op.Draft, key)
	case Updated:
		w = s.store.update(e, op, s.hasHooks())
	default:
		w = s.store.delete(e, op)
	}
	hasFired := false
	if s.hasHooks() {
		err = s.store.db.WriteThen(ctx, w.scan, func(tx *database.Tx) error {
			hasFired, e.Actor = true, hook.ActorOf(ctx)
			return s.fire(ctx, tx, *e)
		}, w.sql, w.args...)
	} else {
		err = s.store.db.Write(ctx, owner, w.scan, w.sql, w.args...)
	}
	switch {
	case err == nil:
		return e.After, nil
	case hasFired: // A hook's own error can look like any of those below.
		return Task{}, err
	case errors.Is(err, pgx.ErrNoRows), errors.Is(err, ErrNotFound), database.Violates(err, "task_idempotency_key"):
		return Task{}, errNoFastPath
	default:
		return Task{}, err
	}
}

const nextSeq = `seq = greatest(o.seq + 1, $4::bigint), pending = pending | followers,
	known_seq = CASE WHEN known_seq < o.seq THEN known_seq ELSE greatest(o.seq + 1, $4::bigint) END`

type insertKind struct{ isKeyed, isShared bool }

// inserts has a statement for each kind, since every parameter and condition slows the most common write.
var inserts = func() map[insertKind]string {
	all := map[insertKind]string{}
	for _, kind := range []insertKind{{false, false}, {true, false}, {false, true}, {true, true}} {
		all[kind] = kind.statement()
	}
	return all
}()

// statement takes the key as $16 and its fingerprint as $17 if it has them, and then the member if it has one.
func (k insertKind) statement() string {
	condition, keyed, author := `NOT is_workspace`, ``, `NULL::uuid`
	if k.isShared {
		condition, author = `is_workspace`, `$16::uuid`
	}
	if k.isKeyed {
		condition += ` AND NOT EXISTS (SELECT FROM task_idempotency WHERE user_id = $1 AND key = $16)`
		keyed = `, keyed AS (
			INSERT INTO task_idempotency (user_id, key, fingerprint, task_id, created_at) SELECT user_id, $16, $17, $2, $3 FROM head
		)`
		author = strings.Replace(author, "$16", "$18", 1)
	}
	return `
		WITH head AS (
			UPDATE task_owners o SET ` + nextSeq + `, task_count = task_count + 1
			WHERE user_id = $1 AND task_count < ` + strconv.Itoa(MaxTasks) + ` AND ` + condition + ` RETURNING user_id, seq
		)` + keyed + `
		INSERT INTO tasks (user_id, id, created_at, updated_at, seq, plain_seq, title, title_folded, title_plain,
			description, description_folded, description_plain, labels, labels_plain, due_date, priority, repeat_from_completion, author_id)
		SELECT user_id, $2, $3, $3, seq, seq, $5, $6, $7, $8, $9, $10, nullif($11::text[], '{}'), $12, $13, $14, $15, ` + author + ` FROM head
		RETURNING seq`
}

func (s store) insert(e *Event, d Draft, key *idempotencyKey) fastWrite {
	at := now()
	e.After = s.firstVersion(e.Owner, newID(), d, at)
	title, description := searchableOf(d.Title), searchableOf(d.Description)
	args := []any{
		e.Owner, e.After.ID, at, at.UnixMicro(), d.Title, title.folded, title.plain,
		d.Description, description.folded, description.plain, d.Labels, plainLabels(d.Labels),
		d.DueDate, wire.OptionalText(string(d.Priority)), d.RepeatFromCompletion,
	}
	if key != nil {
		args = append(args, key.key, key.fingerprint)
	}
	if s.isShared() {
		args = append(args, s.member)
	}
	sql := inserts[insertKind{isKeyed: key != nil, isShared: s.isShared()}]
	return fastWrite{sql: sql, args: args, scan: func(row pgx.Row) error { return row.Scan(&e.After.seq) }}
}

// lockTask begins a write to a task, if it is at one of the versions $5, and $6 says rightly whether its owner is a workspace.
// It locks the owner, then the task, and selects that as replaced. Both locks read the newest row, not the snapshot's.
func lockTask(selected, conditionAndLock string) string {
	return `
	WITH owner AS (
		SELECT user_id FROM task_owners WHERE user_id = $1 AND is_workspace = $6 FOR NO KEY UPDATE
	), replaced AS (
		SELECT ` + selected + ` FROM tasks
		WHERE EXISTS (SELECT FROM owner) AND user_id = $1 AND id = $2 AND ($5::bigint[] IS NULL OR version = ANY($5))
			AND ` + conditionAndLock + `
	)`
}

const (
	// Completing or postponing a task, which is $21, is left to the ledger if the task repeats, has a time or has subtasks.
	ifSimple = `NOT ($21 AND (is_parent OR num_nonnulls(repeat, next_id, time_zone) > 0)) FOR NO KEY UPDATE`

	noteUpdate = `, head AS (
			UPDATE task_owners o SET ` + nextSeq + ` FROM replaced WHERE user_id = $1 RETURNING o.seq AS new_seq, followers
		), history AS (
			INSERT INTO task_history (user_id, seq, recorded_at) SELECT $1, old_seq, $3 FROM replaced
		)`

	setFields = `
		UPDATE tasks SET
			title = coalesce($7, title),
			title_folded = CASE WHEN $7 IS NULL THEN title_folded ELSE $8 END,
			title_plain = CASE WHEN $7 IS NULL THEN title_plain ELSE $9 END,
			description = coalesce($10, description),
			description_folded = CASE WHEN $10 IS NULL THEN description_folded ELSE $11 END,
			description_plain = CASE WHEN $10 IS NULL THEN description_plain ELSE $12 END,
			labels = CASE WHEN $13 THEN nullif($14::text[], '{}') ELSE labels END,
			labels_plain = CASE WHEN $13 THEN $15 ELSE labels_plain END,
			completed_at = CASE $16::boolean WHEN true THEN coalesce(completed_at, $3) WHEN false THEN NULL ELSE completed_at END,
			completed_seq = CASE WHEN $16 AND completed_at IS NULL AND followers <> 0 THEN new_seq ELSE completed_seq END,
			due_date = CASE WHEN $17 THEN $18::date ELSE due_date END,
			priority = CASE WHEN $19 THEN $20 ELSE priority END,
			version = version + 1, seq = new_seq, plain_seq = CASE WHEN plain_seq = seq THEN new_seq END, updated_at = greatest(updated_at, $3)
		FROM head WHERE user_id = $1 AND id = $2
		RETURNING ` + columns
)

var (
	updateTask = lockTask(`seq AS old_seq`, ifSimple) + noteUpdate + setFields
	// updateForHooks returns the task as it was, and then as it is.
	updateForHooks = lockTask(`seq AS old_seq, tasks AS old_row`, ifSimple) + noteUpdate + `, changed AS (` + setFields + `)
		SELECT ` + columns + ` FROM (SELECT (old_row).* FROM replaced) was UNION ALL SELECT * FROM changed ORDER BY version`

	deleteTask = lockTask(`seq AS old_seq`, `NOT is_parent FOR UPDATE`) + `, head AS (
			UPDATE task_owners o SET ` + nextSeq + `, task_count = task_count - 1 FROM replaced WHERE user_id = $1
			RETURNING o.seq AS new_seq
		), history AS (
			INSERT INTO task_history (user_id, seq, deleted_id, recorded_at)
			SELECT $1::uuid, old_seq, NULL, $3::timestamptz FROM replaced UNION ALL SELECT $1::uuid, new_seq, $2::uuid, $3::timestamptz FROM head
		)
		DELETE FROM tasks USING head WHERE user_id = $1 AND id = $2 RETURNING ` + columns
)

func (s store) update(e *Event, op Operation, needsBefore bool) fastWrite {
	p, at := op.Patch, now()
	title, description := searchableOf(p.Title.Value), searchableOf(p.Description.Value)
	args := []any{
		e.Owner, op.ID, at, at.UnixMicro(), []int64(op.IfAt), s.isShared(),
		p.Title.Ptr(), title.folded, title.plain, p.Description.Ptr(), description.folded, description.plain,
		p.Labels.Set, p.Labels.Value, plainLabels(p.Labels.Value), p.Completed.Ptr(), p.DueDate.Set, p.DueDate.Value,
		p.Priority.Set, wire.OptionalText(string(p.Priority.Value)), p.Completed.Set || p.DueDate.Set,
	}
	w := fastWrite{sql: updateTask, args: args, scan: func(row pgx.Row) (err error) {
		e.Before = e.After
		e.After, err = scanner(e.Owner)(row)
		return err
	}}
	if needsBefore {
		w.sql = updateForHooks
	}
	return w
}

func (s store) delete(e *Event, op Operation) fastWrite {
	at := now()
	args := []any{e.Owner, op.ID, at, at.UnixMicro(), []int64(op.IfAt), s.isShared()}
	return fastWrite{sql: deleteTask, args: args, scan: func(row pgx.Row) (err error) {
		e.Before, err = scanner(e.Owner)(row)
		return err
	}}
}
