package tasks

import (
	"context"
	"strconv"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/wire"
)

// This file writes whole rows of tasks, many to a statement.

// writeLines sends large tasks a few at a time. Their text travels in three forms, each of which is copied on its way.
func (s store) writeLines(ctx context.Context, sql string, owner uuid.UUID, lines []*line) error {
	const mostText = 256 << 10
	for len(lines) > 0 {
		n := 0
		for size := 0; n < len(lines) && size < mostText; n++ {
			size += lines[n].task.textSize()
		}
		if _, err := s.q.Exec(ctx, sql, lineArgs(owner, lines[:n])...); err != nil {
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

const (
	noID = `'00000000-0000-0000-0000-000000000000'`

	// written is the columns after the key, in the order of lineArgs.
	written = `created_at, import_key, seq, updated_at, completed_at, version, due_date, title, description, labels, priority,
		repeat, repeat_from_completion, repeat_day, next_id, title_folded, description_folded, title_plain, description_plain, labels_plain,
		list_id, parent_id, assignee_id, author_id, position, due_time, time_zone, reminders, is_parent`

	insertLines = `
		INSERT INTO tasks (user_id, id, ` + written + `, plain_seq)
		SELECT $1, id, created_at, nullif(import_key, ` + noID + `), seq, updated_at, completed_at, version, due_date, title, description,
			nullif(labels, '{}')::text[], nullif(priority, ''), nullif(repeat, ''), repeat_from_completion, nullif(repeat_day, 0),
			nullif(next_id, ` + noID + `), title_folded, description_folded, title_plain, description_plain, labels_plain,
			nullif(list_id, ` + noID + `), nullif(parent_id, ` + noID + `), nullif(assignee_id, ` + noID + `), nullif(author_id, $1),
			nullif(position, ''), nullif(due_time, ''), nullif(time_zone, ''), nullif(reminders, '{}')::integer[], is_parent, seq
		FROM unnest(
			$2::uuid[], $3::timestamptz[], $4::uuid[], $5::bigint[], $6::timestamptz[], $7::timestamptz[], $8::bigint[], $9::date[],
			$10::text[], $11::text[], $12::text[], $13::text[], $14::text[], $15::boolean[], $16::smallint[], $17::uuid[],
			$18::text[], $19::text[], $20::text[], $21::text[], $22::text[],
			$23::uuid[], $24::uuid[], $25::uuid[], $26::uuid[], $27::text[], $28::text[], $29::text[], $30::text[], $31::boolean[]
		) AS t (id, ` + written + `)`
)

var orReplace = ` ON CONFLICT (user_id, id) DO UPDATE SET (` + written + `, plain_seq) = (excluded.` +
	strings.Join(strings.Fields(written), " excluded.") + `, excluded.seq)`

func lineArgs(owner uuid.UUID, lines []*line) []any {
	tasks := wire.Each(lines, func(l *line) *Task { return &l.task })
	titles := wire.Each(tasks, func(t *Task) searchable { return searchableOf(t.Title) })
	descriptions := wire.Each(tasks, func(t *Task) searchable { return searchableOf(t.Description) })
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
		wire.Each(tasks, func(t *Task) string { return t.Title }),
		wire.Each(tasks, func(t *Task) string { return t.Description }),
		wire.Each(tasks, func(t *Task) string { return arrayLiteral(t.Labels) }),
		wire.Each(tasks, func(t *Task) string { return string(t.Priority) }),
		wire.Each(tasks, func(t *Task) string { return t.Repeat }),
		wire.Each(tasks, func(t *Task) bool { return t.RepeatFromCompletion }),
		wire.Each(tasks, func(t *Task) int16 { return t.repeatDay }),
		wire.Each(tasks, func(t *Task) uuid.UUID { return t.nextID }),
		wire.Each(titles, func(s searchable) string { return s.folded }),
		wire.Each(descriptions, func(s searchable) string { return s.folded }),
		wire.Each(titles, func(s searchable) *string { return s.plain }),
		wire.Each(descriptions, func(s searchable) *string { return s.plain }),
		wire.Each(tasks, func(t *Task) *string { return plainLabels(t.Labels) }),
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

var quoteElement = strings.NewReplacer(`\`, `\\`, `"`, `\"`)

// arrayLiteral is how lists of different lengths travel in one parameter.
func arrayLiteral(items []string) string {
	return "{" + strings.Join(wire.Each(items, func(item string) string { return `"` + quoteElement.Replace(item) + `"` }), ",") + "}"
}
