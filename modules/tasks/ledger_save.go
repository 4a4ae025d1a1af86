package tasks

import (
	"context"

	"github.com/google/uuid"
)

// save gives each change the owner's next seq, and stores them all.
func (s store) save(ctx context.Context, l *ledger) error {
	var created, updated []*line
	var deleted, returned []uuid.UUID
	var history history
	for _, changed := range l.changed {
		if changed.deleted && changed.storedSeq == 0 {
			continue // No one has seen it.
		}
		changed.task.seq = l.nextSeq()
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
	_, err := s.q.Exec(ctx, `
		UPDATE task_owners SET seq = $2, known_seq = CASE WHEN known_seq < seq THEN known_seq ELSE $2 END, task_count = $3, answer_bytes = $4,
			pending = pending | followers | $5
		WHERE user_id = $1`, l.owner, l.head.seq, l.head.count, l.head.answerBytes, l.concerns())
	if err == nil { // First, while the tasks whose text they copy are as they were.
		err = s.writeLines(ctx, l, created, "")
	}
	if err == nil {
		err = s.writeLines(ctx, l, updated, orReplace)
	}
	if err == nil {
		err = s.saveMilestones(ctx, l)
	}
	if err == nil && len(l.newParents) > 0 { // No client can see this, so it takes no seq.
		_, err = s.q.Exec(ctx, `UPDATE tasks SET is_parent = true WHERE user_id = $1 AND id = ANY($2) AND NOT is_parent`, l.owner, l.newParents)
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
