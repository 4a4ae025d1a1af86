package tasks

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/modules/internal/following"
	"github.com/errand-dev/errand/modules/internal/sharing"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/wire"
)

// followed is the tasks as the modules that follow them see them.
type followed struct {
	service *Service
	store   *store // The service's, which learns of workspaces only once everything is built.
}

func newFollowed(s *Service) following.Feed[Task] { return followed{service: s, store: &s.store} }

func (f followed) Follow(ctx context.Context, by following.Follower, owner sharing.Owner) (head int64, err error) {
	if err := f.service.As(owner.Member).ensureOwner(ctx, owner.ID); err != nil {
		return 0, err
	}
	// With a known_seq, the job that tidies finds the writes of an older replica, which marks no one.
	_, err = f.store.db.Exec(ctx, `
		UPDATE task_owners SET followers = followers | $2, known_seq = coalesce(known_seq, seq) WHERE user_id = $1 AND followers & $2 = 0`, owner.ID, by)
	if err != nil {
		return 0, err
	}
	return f.Head(ctx, owner.ID)
}

func (f followed) Head(ctx context.Context, owner uuid.UUID) (int64, error) {
	heads, err := f.store.heads(ctx, []uuid.UUID{owner})
	return heads[keyOf(owner)], err
}

// mark is an owner who is pending, with their last write.
type mark struct {
	owner uuid.UUID
	seq   int64
}

func (f followed) Pending(ctx context.Context, by following.Follower, wake func(context.Context, []uuid.UUID) error) error {
	const page = 500
	isMarked := fmt.Sprintf(`pending & %d <> 0`, by) // As its index has it.
	for after := uuid.Nil; ; {
		marks, err := database.All(ctx, f.store.db, func(row pgx.Row) (m mark, err error) {
			err = row.Scan(&m.owner, &m.seq)
			return m, err
		}, `SELECT user_id, seq FROM task_owners WHERE `+isMarked+` AND user_id > $1 ORDER BY user_id LIMIT $2`, after, page)
		if err != nil || len(marks) == 0 {
			return err
		}
		if err := wake(ctx, wire.Each(marks, func(m mark) uuid.UUID { return m.owner })); err != nil {
			return err
		}
		if err := f.clear(ctx, by, marks); err != nil || len(marks) < page {
			return err
		}
		after = marks[page-1].owner
	}
}

// clear passes over an owner who is writing, and so stays marked.
func (f followed) clear(ctx context.Context, by following.Follower, marks []mark) error {
	if !f.store.db.HasCitus() {
		_, err := f.store.db.Exec(ctx, `
			UPDATE task_owners SET pending = pending & ~$1::smallint WHERE user_id = ANY(ARRAY(
				SELECT o.user_id FROM task_owners o JOIN unnest($2::uuid[], $3::bigint[]) seen (user_id, seq) USING (user_id, seq)
				WHERE o.user_id = ANY($2) FOR NO KEY UPDATE OF o SKIP LOCKED))`,
			by, wire.Each(marks, func(m mark) uuid.UUID { return m.owner }), wire.Each(marks, func(m mark) int64 { return m.seq }))
		return err
	}
	for _, m := range marks { // It locks rows on one shard at a time.
		_, err := f.store.db.Exec(ctx, `
			UPDATE task_owners SET pending = pending & ~$1::smallint WHERE user_id = $2
			AND EXISTS (SELECT FROM task_owners WHERE user_id = $2 AND seq = $3 FOR NO KEY UPDATE SKIP LOCKED)`, by, m.owner, m.seq)
		if err != nil {
			return err
		}
	}
	return nil
}

// sources is where each kind of entry has its seq, and what must still hold of its task.
var sources = map[following.Kinds]struct{ column, condition string }{
	following.Change:     {column: "seq", condition: "true"},
	following.Completion: {column: "completed_seq", condition: "completed_at IS NOT NULL"},
	following.Assignment: {column: "assigned_seq", condition: "assignee_id IS NOT NULL"},
}

// Read checks no cursor. A follower that has been away for over 30 days misses the deletions that were forgotten meanwhile.
func (f followed) Read(ctx context.Context, owner uuid.UUID, wanted following.Kinds, after int64, limit int) (following.Page[Task], error) {
	var page following.Page[Task]
	deletions := 0
	if wanted.Has(following.Deletion) {
		deletions = limit + 1
	}
	state, err := f.store.syncState(ctx, owner, Cursor{Seq: after}, deletions)
	if page.End = max(state.head, after); err != nil || page.End == after {
		return page, err
	}
	bySeq := map[int64]following.Entry[Task]{}
	for i, seq := range state.deletedSeqs {
		bySeq[seq] = following.Entry[Task]{Seq: seq, Kinds: following.Deletion, ID: state.deletedIDs[i]}
	}
	for kind, source := range sources {
		if !wanted.Has(kind) {
			continue
		}
		entries, err := database.All(ctx, f.store.db, entryScanner(owner), `
			SELECT `+columns+`, `+source.column+` AS place, coalesce(scheduled_seq, seq) FROM tasks
			WHERE user_id = $1 AND `+source.column+` > $2 AND `+source.column+` <= $3 AND `+source.condition+`
			ORDER BY place LIMIT (SELECT $4::int)`, owner, after, state.head, limit+1)
		if err != nil {
			return page, err
		}
		for _, entry := range entries {
			entry.Kinds = kind | bySeq[entry.Seq].Kinds
			bySeq[entry.Seq] = entry
		}
	}
	seqs := slices.Sorted(maps.Keys(bySeq))
	if page.More = len(seqs) > limit; page.More {
		seqs, page.End = seqs[:limit], seqs[limit-1]
	}
	page.Entries = wire.Each(seqs, func(seq int64) following.Entry[Task] { return bySeq[seq] })
	return page, nil
}

func entryScanner(owner uuid.UUID) func(pgx.Row) (following.Entry[Task], error) {
	var seq, scheduled int64
	scan := scanner(owner, &seq, &scheduled)
	return func(row pgx.Row) (following.Entry[Task], error) {
		task, err := scan(row)
		return following.Entry[Task]{Seq: seq, ID: task.ID, Task: &task, Scheduled: time.UnixMicro(scheduled)}, err
	}
}

func (f followed) Get(ctx context.Context, owner uuid.UUID, ids []uuid.UUID) ([]Task, error) {
	lines, err := f.store.loadLines(ctx, newLedger(owner, head{}, nil), ids)
	return wire.Each(lines, func(l *line) Task { return l.task }), err
}

func (followed) Show(task Task) []byte { return show(task).AppendJSON(nil) }
