package tasks

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/wire"
)

// Cursor is how far a follower has come. Its zero value is the start.
type Cursor struct {
	// Seq is the last write that the follower has.
	Seq int64
	// Floor was the owner's last write when the follower began. Deletions up to it
	// are of tasks that it never had, so forgetting them does not expire the cursor.
	Floor int64
}

// anchor is a write that must be in the database's past for the cursor to hold.
func (c Cursor) anchor() int64 { return max(c.Seq, c.Floor) }

func (c Cursor) String() string { return input.EncodeCursor(c) }

// ReadCursor reads a sync cursor, or "0" for the start. It is nil if there is none.
func ReadCursor(form *input.Form, name string) *Cursor {
	if form.OptionalText(name, input.Length{}) == "0" {
		return &Cursor{}
	}
	return input.Cursor(form, name, func(c Cursor) bool { return c.Seq >= 0 && c.Floor >= 0 })
}

// Entry is the latest news of one task.
type Entry struct {
	ID     uuid.UUID
	Task   *Task  // Nil if it was deleted.
	Cursor Cursor // Where a follower is once it has this entry.
}

// ListEntry is the latest news of one list.
type ListEntry struct {
	ID     uuid.UUID
	List   *List // Nil if it was deleted.
	Cursor Cursor
}

// Changes is what happened after a cursor, oldest first.
type Changes struct {
	Entries []Entry
	Lists   []ListEntry
	Cursor  Cursor
	More    bool
}

// Changes returns up to limit entries, of tasks and lists together, after since.
func (s *Service) Changes(ctx context.Context, owner uuid.UUID, since Cursor, limit int) (Changes, error) {
	state, err := s.store.syncState(ctx, owner, since, limit+1)
	switch {
	case err != nil:
		return Changes{}, err
	case since == Cursor{}:
		since.Floor = state.head
	case !state.knowsCursor:
		return Changes{}, ErrCursorExpired
	}
	changes := Changes{Cursor: Cursor{state.head, since.Floor}}
	if since.Seq == state.head {
		return changes, nil
	}

	// A task that changes between the two queries moves past head, and comes next time.
	written, err := s.store.writtenBetween(ctx, owner, since.Seq, state.head, limit+1)
	if err != nil {
		return Changes{}, err
	}
	for i := range written {
		changes.Entries = append(changes.Entries, Entry{written[i].ID, &written[i], Cursor{written[i].seq, since.Floor}})
	}
	for i, id := range state.deletedIDs {
		changes.Entries = append(changes.Entries, Entry{id, nil, Cursor{state.deletedSeqs[i], since.Floor}})
	}
	slices.SortFunc(changes.Entries, func(a, b Entry) int { return cmp.Compare(a.Cursor.Seq, b.Cursor.Seq) })
	if state.hasLists {
		lists, err := s.store.listsWrittenBetween(ctx, owner, since.Seq, state.head, limit+1)
		if err != nil {
			return Changes{}, err
		}
		changes.Lists = wire.Each(lists, func(list List) ListEntry { return list.entry(since.Floor) })
	}
	return changes.first(limit), nil
}

func (l List) entry(floor int64) ListEntry {
	entry := ListEntry{ID: l.ID, Cursor: Cursor{Seq: l.seq, Floor: floor}}
	if !l.deleted {
		entry.List = &l
	}
	return entry
}

// first is the oldest so many changes.
func (c Changes) first(limit int) Changes {
	if len(c.Entries)+len(c.Lists) <= limit {
		return c
	}
	tasks, lists := 0, 0
	for range limit {
		if lists == len(c.Lists) || tasks < len(c.Entries) && c.Entries[tasks].Cursor.Seq < c.Lists[lists].Cursor.Seq {
			c.Cursor, tasks = c.Entries[tasks].Cursor, tasks+1
		} else {
			c.Cursor, lists = c.Lists[lists].Cursor, lists+1
		}
	}
	return Changes{Entries: c.Entries[:tasks], Lists: c.Lists[:lists], Cursor: c.Cursor, More: true}
}

// syncState is read in one snapshot, so that no deletion is purged between the check and the read.
type syncState struct {
	head        int64
	knowsCursor bool
	hasLists    bool // Some were written after the cursor.
	deletedIDs  []uuid.UUID
	deletedSeqs []int64
}

func (s store) syncState(ctx context.Context, owner uuid.UUID, since Cursor, limit int) (f syncState, err error) {
	err = s.q.QueryRow(ctx, `
		SELECT o.seq, deleted.ids, deleted.seqs,
			$3 >= o.purged_seq AND ($3 IN (o.seq, o.purged_seq)
				OR EXISTS (SELECT FROM tasks WHERE user_id = $1 AND seq = $3)
				OR EXISTS (SELECT FROM task_history WHERE user_id = $1 AND seq = $3)
				OR EXISTS (SELECT FROM errand_task_lists WHERE user_id = $1 AND seq = $3)),
			EXISTS (SELECT FROM errand_task_lists WHERE user_id = $1 AND seq > $2)
		FROM task_owners o, (
			SELECT array_agg(deleted_id) AS ids, array_agg(seq) AS seqs FROM (
				SELECT deleted_id, seq FROM task_history
				WHERE user_id = $1 AND seq > $2 AND deleted_id IS NOT NULL ORDER BY seq LIMIT $4
			) page
		) deleted
		WHERE o.user_id = $1`,
		owner, since.Seq, since.anchor(), limit).Scan(&f.head, &f.deletedIDs, &f.deletedSeqs, &f.knowsCursor, &f.hasLists)
	if errors.Is(err, pgx.ErrNoRows) {
		return syncState{}, nil // The owner has never written.
	}
	return f, err
}

func (s store) writtenBetween(ctx context.Context, owner uuid.UUID, after, upTo int64, limit int) ([]Task, error) {
	return database.All(ctx, s.q, scanner(owner),
		`SELECT `+columns+` FROM tasks WHERE user_id = $1 AND seq > $2 AND seq <= $3 ORDER BY seq LIMIT (SELECT $4::int)`, owner, after, upTo, limit)
}

// heads returns the last write of each owner that has one, by [keyOf].
func (s store) heads(ctx context.Context, owners []uuid.UUID) (map[string]int64, error) {
	var ids []uuid.UUID
	var seqs []int64
	err := s.q.QueryRow(ctx, `SELECT array_agg(user_id), array_agg(seq) FROM task_owners WHERE user_id = ANY($1)`, owners).Scan(&ids, &seqs)
	if err != nil {
		return nil, err
	}
	heads := make(map[string]int64, len(ids))
	for i, id := range ids {
		heads[keyOf(id)] = seqs[i]
	}
	return heads, nil
}
