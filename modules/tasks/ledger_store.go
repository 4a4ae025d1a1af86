package tasks

import (
	"cmp"
	"context"
	"slices"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/errand-dev/errand/platform/database"
)

// load gives a ledger the tasks that some operations name, and their successors.
func (s store) load(ctx context.Context, l *ledger, ops []Operation) error {
	var wanted []uuid.UUID
	for _, op := range ops {
		if id := cmp.Or(op.NewID, op.ID); id != uuid.Nil && !slices.Contains(wanted, id) {
			wanted = append(wanted, id)
		}
	}
	for depth := 0; depth < 2 && len(wanted) > 0; depth++ {
		// Through unnest, so that each is a lookup by key, however small the planner takes the account to be.
		found, err := database.All(ctx, s.q, lineScanner(l.owner), `
			SELECT t.* FROM unnest($2::uuid[]) AS wanted (task_id),
			LATERAL (SELECT `+lineColumns+` FROM tasks WHERE user_id = $1 AND id = task_id LIMIT 1) t`, l.owner, wanted)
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

const lineColumns = columns + `, import_key, is_parent`

// lineScanner is [scanner] for lineColumns.
func lineScanner(owner uuid.UUID) func(pgx.Row) (*line, error) {
	var key pgtype.UUID
	var isParent bool
	scan := scanner(owner, &key, &isParent)
	return func(row pgx.Row) (*line, error) {
		task, err := scan(row)
		return &line{task: task, storedSeq: task.seq, importKey: key.Bytes, isParent: isParent}, err
	}
}

// save gives each change the owner's next seq, and stores them all.
func (s store) save(ctx context.Context, l *ledger) error {
	var created, updated []*line
	var deleted, returned []uuid.UUID
	var history history
	for _, changed := range l.changed {
		if changed.deleted && changed.storedSeq == 0 {
			continue // No one has seen it.
		}
		l.head.seq = max(l.head.seq+1, l.now.UnixMicro())
		changed.task.seq = l.head.seq
		switch {
		case changed.storedSeq == 0:
			if created = append(created, changed); changed.mayReturn {
				returned = append(returned, changed.task.ID)
			}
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
	if err == nil && len(returned) > 0 { // A client stores tasks and then removes deleted, so no id may be in both.
		_, err = s.q.Exec(ctx, `UPDATE task_history SET deleted_id = NULL WHERE user_id = $1 AND deleted_id = ANY($2)`, l.owner, returned)
	}
	if err == nil && len(history.seqs) > 0 {
		_, err = s.q.Exec(ctx, `
			INSERT INTO task_history (user_id, seq, deleted_id, recorded_at)
			SELECT $1, seq, nullif(id, `+noID+`), $4 FROM unnest($2::bigint[], $3::uuid[]) AS h (seq, id)`,
			l.owner, history.seqs, history.deleted, l.now)
	}
	return err
}

// history is the seqs that no task has any more, each with the task that it deleted or with zero.
type history struct {
	seqs    []int64
	deleted []uuid.UUID
}

func (h *history) add(seq int64, deleted uuid.UUID) {
	h.seqs, h.deleted = append(h.seqs, seq), append(h.deleted, deleted)
}
