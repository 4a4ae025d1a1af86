package tasks

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/wire"
)

// load gives a ledger the tasks that some operations name, and their successors.
func (s store) load(ctx context.Context, l *ledger, ops []Operation) error {
	var wanted []uuid.UUID
	for _, op := range ops {
		if op.Kind != Created && !slices.Contains(wanted, op.ID) {
			wanted = append(wanted, op.ID)
		}
	}
	for depth := 0; depth < 2 && len(wanted) > 0; depth++ {
		// Through unnest, so that each is a lookup by key, however small the planner takes the account to be.
		found, err := database.All(ctx, s.q, lineScanner(l.owner), `
			SELECT t.* FROM unnest($2::uuid[]) AS wanted (task_id),
			LATERAL (SELECT `+columns+`, import_key FROM tasks WHERE user_id = $1 AND id = task_id LIMIT 1) t`, l.owner, wanted)
		if err != nil {
			return err
		}
		wanted = nil
		for _, stored := range found {
			l.lines[stored.task.ID] = stored
			if stored.task.nextID != uuid.Nil {
				wanted = append(wanted, stored.task.nextID)
			}
		}
	}
	return nil
}

// lineScanner is [scanner] for rows that end with import_key.
func lineScanner(owner uuid.UUID) func(pgx.Row) (*line, error) {
	var key pgtype.UUID
	scan := scanner(owner, &key)
	return func(row pgx.Row) (*line, error) {
		task, err := scan(row)
		return &line{task: task, storedSeq: task.seq, importKey: key.Bytes}, err
	}
}

// save gives each change the owner's next seq, and stores them all.
func (s store) save(ctx context.Context, l *ledger) error {
	var created, updated []*line
	var deleted []uuid.UUID
	var history history
	for _, changed := range l.changed {
		if changed.deleted && changed.storedSeq == 0 {
			continue // No one has seen it.
		}
		l.head.seq = max(l.head.seq+1, l.now.UnixMicro())
		changed.task.seq = l.head.seq
		switch {
		case changed.storedSeq == 0:
			created = append(created, changed)
			continue
		case changed.deleted:
			deleted = append(deleted, changed.task.ID)
			history.add(changed.task.seq, changed.task.ID)
		default:
			updated = append(updated, changed)
		}
		history.add(changed.storedSeq, uuid.Nil)
	}
	_, err := s.q.Exec(ctx, `UPDATE task_owners SET seq = $2, task_count = $3, answer_bytes = $4 WHERE user_id = $1`,
		l.owner, l.head.seq, l.head.count, l.head.answerBytes)
	if err == nil {
		err = s.writeLines(ctx, insertLines, l.owner, created)
	}
	if err == nil {
		err = s.writeLines(ctx, insertLines+orReplace, l.owner, updated)
	}
	if err == nil && len(deleted) > 0 {
		_, err = s.q.Exec(ctx, `DELETE FROM tasks WHERE user_id = $1 AND id = ANY($2)`, l.owner, deleted)
	}
	if err == nil && len(history.seqs) > 0 {
		_, err = s.q.Exec(ctx, `
			INSERT INTO task_history (user_id, seq, deleted_id, recorded_at)
			SELECT $1, seq, nullif(id, `+noID+`), $4 FROM unnest($2::bigint[], $3::uuid[]) AS h (seq, id)`,
			l.owner, history.seqs, history.deleted, l.now)
	}
	return err
}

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

// history is the seqs that no task has any more, each with the task that it deleted or with zero.
type history struct {
	seqs    []int64
	deleted []uuid.UUID
}

func (h *history) add(seq int64, deleted uuid.UUID) {
	h.seqs, h.deleted = append(h.seqs, seq), append(h.deleted, deleted)
}

const (
	noID = `'00000000-0000-0000-0000-000000000000'`

	// written is the columns that an update can change, in the order of lineArgs.
	written = `seq, updated_at, completed_at, version, due_date, title, description, labels, priority,
		repeat, repeat_from_completion, repeat_day, next_id, title_folded, description_folded, title_plain, description_plain, labels_plain`

	insertLines = `
		INSERT INTO tasks (user_id, id, created_at, import_key, ` + written + `, plain_seq)
		SELECT $1, id, created_at, nullif(import_key, ` + noID + `), seq, updated_at, completed_at, version, due_date, title, description,
			nullif(labels, '{}')::text[], nullif(priority, ''), nullif(repeat, ''), repeat_from_completion, nullif(repeat_day, 0),
			nullif(next_id, ` + noID + `), title_folded, description_folded, title_plain, description_plain, labels_plain, seq
		FROM unnest(
			$2::uuid[], $3::timestamptz[], $4::uuid[], $5::bigint[], $6::timestamptz[], $7::timestamptz[], $8::bigint[], $9::date[],
			$10::text[], $11::text[], $12::text[], $13::text[], $14::text[], $15::boolean[], $16::smallint[], $17::uuid[],
			$18::text[], $19::text[], $20::text[], $21::text[], $22::text[]
		) AS t (id, created_at, import_key, ` + written + `)`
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
	}
}

var quoteElement = strings.NewReplacer(`\`, `\\`, `"`, `\"`)

// arrayLiteral is how lists of different lengths travel in one parameter.
func arrayLiteral(items []string) string {
	return "{" + strings.Join(wire.Each(items, func(item string) string { return `"` + quoteElement.Replace(item) + `"` }), ",") + "}"
}
