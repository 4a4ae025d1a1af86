package tasks

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/wire"
)

// This file writes whole rows of tasks, many to a statement.

const (
	noID = `'00000000-0000-0000-0000-000000000000'`

	// stateColumns is those after the key that are not text for search, in the order of stateArgs.
	stateColumns = `created_at, import_key, seq, updated_at, completed_at, version, due_date, priority, repeat, repeat_from_completion,
		repeat_day, next_id, list_id, parent_id, assignee_id, author_id, position, due_time, time_zone, reminders, is_parent`
	stateArrays = `$2::uuid[], $3::timestamptz[], $4::uuid[], $5::bigint[], $6::timestamptz[], $7::timestamptz[], $8::bigint[], $9::date[],
		$10::text[], $11::text[], $12::boolean[], $13::smallint[], $14::uuid[], $15::uuid[], $16::uuid[], $17::uuid[], $18::uuid[],
		$19::text[], $20::text[], $21::text[], $22::text[], $23::boolean[]`
	searchColumns = `title_folded, description_folded, title_plain, description_plain, labels_plain`
	written       = stateColumns + `, title, description, labels, ` + searchColumns + `, plain_seq`

	insertState = `
		INSERT INTO tasks (user_id, id, ` + written + `)
		SELECT $1, id, created_at, nullif(import_key, ` + noID + `), seq, updated_at, completed_at, version, due_date,
			nullif(priority, ''), nullif(repeat, ''), repeat_from_completion, nullif(repeat_day, 0), nullif(next_id, ` + noID + `),
			nullif(list_id, ` + noID + `), nullif(parent_id, ` + noID + `), nullif(assignee_id, ` + noID + `), nullif(author_id, $1),
			nullif(position, ''), nullif(due_time, ''), nullif(time_zone, ''), nullif(reminders, '{}')::integer[], is_parent,`

	withNewText = insertState + ` title, description, nullif(labels, '{}')::text[], ` + searchColumns + `, seq
		FROM unnest(` + stateArrays + `, $24::text[], $25::text[], $26::text[], $27::text[], $28::text[], $29::text[], $30::text[], $31::text[])
		AS t (id, ` + stateColumns + `, title, description, labels, ` + searchColumns + `)`

	withStoredText = insertState + ` title, description, labels, ` + searchColumns + `, CASE WHEN is_folded THEN seq END
		FROM unnest(` + stateArrays + `, $24::uuid[]) AS t (id, ` + stateColumns + `, text_of), LATERAL (
			SELECT title, description, labels, ` + searchColumns + `, plain_seq = seq AS is_folded
			FROM tasks WHERE user_id = $25 AND id = text_of LIMIT 1
		) stored`
)

var orReplace = ` ON CONFLICT (user_id, id) DO UPDATE SET (` + written + `) = (excluded.` + strings.Join(strings.Fields(written), " excluded.") + `)`

// writeLines has the database copy the text that it already has. Folding a long one takes a millisecond,
// and a request of a few bytes can move or complete thousands of tasks. onConflict is empty or [orReplace].
func (s store) writeLines(ctx context.Context, l *ledger, lines []*line, onConflict string) error {
	hasNewText := func(l *line) bool { return l.textOf == uuid.Nil }
	for some := range slices.Chunk(slices.DeleteFunc(slices.Clone(lines), hasNewText), maxBatch) {
		args := append(stateArgs(l.owner, some), wire.Each(some, func(l *line) uuid.UUID { return l.textOf }), l.textOwner)
		n, err := s.q.Exec(ctx, withStoredText+onConflict, args...)
		if err != nil {
			return err
		}
		if int(n) != len(some) {
			return fmt.Errorf("only %d of %d tasks found their text", n, len(some))
		}
	}
	return s.writeNewText(ctx, l.owner, slices.DeleteFunc(slices.Clone(lines), func(l *line) bool { return !hasNewText(l) }), onConflict)
}

// writeNewText sends large tasks a few at a time. Their text travels in three forms, each of which is copied on its way.
func (s store) writeNewText(ctx context.Context, owner uuid.UUID, lines []*line, onConflict string) error {
	const mostText = 256 << 10
	for len(lines) > 0 {
		n := 0
		for size := 0; n < len(lines) && size < mostText; n++ {
			size += lines[n].task.textSize()
		}
		if _, err := s.q.Exec(ctx, withNewText+onConflict, append(stateArgs(owner, lines[:n]), textArgs(lines[:n])...)...); err != nil {
			return err
		}
		lines = lines[n:]
	}
	return nil
}

func (d Draft) textSize() int {
	size := len(d.Title) + len(d.Description)
	for _, label := range d.Labels {
		size += len(label)
	}
	return size
}

func (d Draft) hasTextOf(other Draft) bool {
	return d.Title == other.Title && d.Description == other.Description && slices.Equal(d.Labels, other.Labels)
}

func stateArgs(owner uuid.UUID, lines []*line) []any {
	tasks := wire.Each(lines, func(l *line) *Task { return &l.task })
	return []any{
		owner,
		wire.Each(tasks, func(t *Task) uuid.UUID { return t.ID }),
		wire.Each(tasks, func(t *Task) time.Time { return t.CreatedAt }),
		wire.Each(lines, func(l *line) uuid.UUID { return l.importKey }),
		wire.Each(tasks, func(t *Task) int64 { return t.seq }),
		wire.Each(tasks, func(t *Task) time.Time { return t.UpdatedAt }),
		wire.Each(tasks, func(t *Task) *time.Time { return t.CompletedAt }),
		wire.Each(tasks, func(t *Task) int64 { return t.Version }),
		wire.Each(tasks, func(t *Task) *time.Time { return t.DueDate }),
		wire.Each(tasks, func(t *Task) string { return string(t.Priority) }),
		wire.Each(tasks, func(t *Task) string { return t.Repeat }),
		wire.Each(tasks, func(t *Task) bool { return t.RepeatFromCompletion }),
		wire.Each(tasks, func(t *Task) int16 { return t.repeatDay }),
		wire.Each(tasks, func(t *Task) uuid.UUID { return t.nextID }),
		wire.Each(tasks, func(t *Task) uuid.UUID { return t.ListID }),
		wire.Each(tasks, func(t *Task) uuid.UUID { return t.ParentID }),
		wire.Each(tasks, func(t *Task) uuid.UUID { return t.AssigneeID }),
		wire.Each(tasks, func(t *Task) uuid.UUID { return t.UserID }),
		wire.Each(tasks, func(t *Task) string { return t.Position }),
		wire.Each(tasks, func(t *Task) string { return t.DueTime }),
		wire.Each(tasks, func(t *Task) string { return t.TimeZone }),
		wire.Each(tasks, func(t *Task) string { return arrayLiteral(wire.Each(t.Reminders, strconv.Itoa)) }),
		wire.Each(lines, func(l *line) bool { return l.isParent }),
	}
}

func textArgs(lines []*line) []any {
	titles := wire.Each(lines, func(l *line) searchable { return searchableOf(l.task.Title) })
	descriptions := wire.Each(lines, func(l *line) searchable { return searchableOf(l.task.Description) })
	return []any{
		wire.Each(lines, func(l *line) string { return l.task.Title }),
		wire.Each(lines, func(l *line) string { return l.task.Description }),
		wire.Each(lines, func(l *line) string { return arrayLiteral(l.task.Labels) }),
		wire.Each(titles, func(s searchable) string { return s.folded }),
		wire.Each(descriptions, func(s searchable) string { return s.folded }),
		wire.Each(titles, func(s searchable) *string { return s.plain }),
		wire.Each(descriptions, func(s searchable) *string { return s.plain }),
		wire.Each(lines, func(l *line) *string { return plainLabels(l.task.Labels) }),
	}
}

var quoteElement = strings.NewReplacer(`\`, `\\`, `"`, `\"`)

// arrayLiteral is how lists of different lengths travel in one parameter.
func arrayLiteral(items []string) string {
	return "{" + strings.Join(wire.Each(items, func(item string) string { return `"` + quoteElement.Replace(item) + `"` }), ",") + "}"
}
