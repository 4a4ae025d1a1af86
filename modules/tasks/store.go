package tasks

import (
	"context"
	"errors"
	"strconv"
	"strings"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/errand-dev/errand/modules/internal/sharing"
	"github.com/errand-dev/errand/platform/database"
)

// store is this module's SQL. Every statement of a request names its owner as a value, so it can be sent to one shard.
type store struct {
	db *database.DB
	q  database.Querier // db, or a transaction.
	// member is who acts, if the owners are workspaces.
	member     uuid.UUID
	workspaces sharing.Workspaces // Nil in a program that has none.
	tasks      *database.Lookup[taskKey, Task]
	seqs       *database.Lookup[uuid.UUID, int64]
}

func newStore(db *database.DB) store {
	return store{db: db, q: db, tasks: database.NewLookup(db, readTasks), seqs: database.NewLookup(db, readSeqs)}
}

func (s store) in(tx *database.Tx) store {
	s.q = tx
	return s
}

func (s store) isInTx() bool {
	_, is := s.q.(*database.Tx)
	return is
}

func (s store) isShared() bool { return s.member != uuid.Nil }

const columns = `id, title, description, due_date, labels, version, completed_at, created_at, updated_at, seq, priority, author_id, ` + packedColumns

// scanner reads an owner's tasks. It names its targets once, and not for each row of a list.
// The times, and those that can be null, are pgx's own types, which it fills with no reflection or allocation.
func scanner(owner uuid.UUID, further ...any) func(pgx.Row) (Task, error) {
	var r struct {
		Task
		due                         pgtype.Date
		completed, created, updated pgtype.Timestamptz
		priority, packed            pgtype.Text
		author                      pgtype.UUID
	}
	targets := []any{
		&r.ID, &r.Title, &r.Description, &r.due, &r.Labels, &r.Version, &r.completed, &r.created, &r.updated, &r.seq,
		&r.priority, &r.author, &r.packed,
	}
	targets = append(targets, further...)
	return func(row pgx.Row) (Task, error) {
		t := &r.Task
		*t = Task{UserID: owner}
		err := row.Scan(targets...)
		if errors.Is(err, pgx.ErrNoRows) {
			err = ErrNotFound
		}
		t.CreatedAt, t.UpdatedAt, t.Priority = r.created.Time, r.updated.Time, Priority(r.priority.String)
		t.DueDate, t.CompletedAt = timeIf(r.due.Valid, r.due.Time), timeIf(r.completed.Valid, r.completed.Time)
		if r.packed.Valid {
			t.unpack(r.packed.String)
		}
		if r.author.Valid {
			t.UserID, t.WorkspaceID = r.author.Bytes, owner
		}
		return r.Task, err
	}
}

// packedColumns is a task's details and its repeat as one value, which is null for a plain task. Each column, even a null one,
// makes a list about 1% slower. Only the last part can hold a space.
const packedColumns = `CASE WHEN repeat_from_completion OR num_nonnulls(list_id, parent_id, assignee_id, position, time_zone, next_id, repeat_day, repeat) > 0 THEN
	concat(list_id, ' ', parent_id, ' ', assignee_id, ' ', position, ' ', CASE WHEN due_date IS NOT NULL THEN due_time END, ' ',
		time_zone, ' ', array_to_string(reminders, ','), ' ', next_id, ' ', repeat_day, ' ', repeat_from_completion, ' ', repeat) END`

// unpack passes over errors, since PostgreSQL wrote the text. An empty part gives a zero value.
func (t *Task) unpack(packed string) {
	next := func() (part string) {
		part, packed, _ = strings.Cut(packed, " ")
		return part
	}
	nextID := func() (id uuid.UUID) {
		if part := next(); part != "" {
			id, _ = uuid.Parse(part)
		}
		return id
	}
	t.Details = Details{ListID: nextID(), ParentID: nextID(), AssigneeID: nextID(), Position: next(), DueTime: next(), TimeZone: next()}
	for part := range strings.FieldsFuncSeq(next(), func(r rune) bool { return r == ',' }) {
		minutes, _ := strconv.Atoi(part)
		t.Reminders = append(t.Reminders, minutes)
	}
	t.nextID = nextID()
	if part := next(); part != "" {
		day, _ := strconv.ParseInt(part, 10, 16)
		t.repeatDay = int16(day)
	}
	t.RepeatFromCompletion = next() == "t"
	t.Repeat = packed
}

func timeIf(valid bool, t time.Time) *time.Time {
	if !valid {
		return nil
	}
	return new(t)
}

// quick is a fast read, which outside a transaction can share a round trip.
func (s store) quick(ctx context.Context, into []Task, owner uuid.UUID, sql string, args ...any) ([]Task, error) {
	if s.isInTx() {
		return database.Append(ctx, s.q, into, scanner(owner), sql, args...)
	}
	return database.Quick(ctx, s.db, into, scanner(owner), sql, args...)
}
