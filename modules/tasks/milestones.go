package tasks

import (
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/internal/following"
)

// This file stores what a ledger's followers could not tell from its tasks' latest state.

// noteAssignment is for an assignee whom an operation has named. A successor, an import or a move only keeps one.
func (l *ledger) noteAssignment(t Task, was Details) {
	if t.AssigneeID != uuid.Nil && t.AssigneeID != was.AssigneeID && t.AssigneeID != l.member {
		l.assigned = append(l.assigned, t.ID)
	}
}

// concerns is the followers that hear of a ledger whether or not they follow its owner. The fast path
// needs none: it leaves the dates of a task with reminders to the ledger, and a deleted task's are dropped when they fall due.
func (l *ledger) concerns() following.Follower {
	hasReminders := func(e placedEvent) bool { return len(e.Before.Reminders)+len(e.After.Reminders) > 0 }
	if len(l.assigned) > 0 || slices.ContainsFunc(l.events, hasReminders) {
		return following.Reminders
	}
	return 0
}

// saveMilestones follows the writing of the tasks, which gave each its seq.
func (s store) saveMilestones(ctx context.Context, l *ledger) error {
	var completed []uuid.UUID
	for _, e := range l.events {
		if l.head.followers != 0 && e.Kind == Updated && e.After.Completed() && !e.Before.Completed() {
			completed = append(completed, e.After.ID)
		}
	}
	for column, ids := range map[string][]uuid.UUID{"completed_seq": completed, "assigned_seq": l.assigned} {
		if len(ids) == 0 {
			continue
		}
		if _, err := s.q.Exec(ctx, `UPDATE tasks SET `+column+` = seq WHERE user_id = $1 AND id = ANY($2)`, l.owner, ids); err != nil {
			return err
		}
	}
	return nil
}
