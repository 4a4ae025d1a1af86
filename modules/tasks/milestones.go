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
	switch t.AssigneeID {
	case uuid.Nil, was.AssigneeID:
	case l.member:
		l.taken = append(l.taken, t.ID)
	default:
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

// reschedules reports whether a write sets when a task's reminders are due.
func (e Event) reschedules() bool {
	was, is := e.Before, e.After
	return len(is.Reminders) > 0 && (!slices.Equal(was.Reminders, is.Reminders) || was.Completed() != is.Completed() ||
		dayText(was.DueDate) != dayText(is.DueDate) || was.DueTime != is.DueTime || was.TimeZone != is.TimeZone)
}

// saveMilestones follows the writing of the tasks, which gave each its seq.
func (s store) saveMilestones(ctx context.Context, l *ledger) error {
	var completed, scheduled []uuid.UUID
	for _, e := range l.events {
		if l.head.followers != 0 && e.Kind == Updated && e.After.Completed() && !e.Before.Completed() {
			completed = append(completed, e.After.ID)
		}
		if e.reschedules() {
			scheduled = append(scheduled, e.After.ID)
		}
	}
	all := slices.Concat(completed, scheduled, l.assigned, l.taken)
	if len(all) == 0 {
		return nil
	}
	_, err := s.q.Exec(ctx, `
		UPDATE tasks SET
			completed_seq = CASE WHEN id = ANY($3) THEN seq ELSE completed_seq END,
			scheduled_seq = CASE WHEN id = ANY($4) THEN seq ELSE scheduled_seq END,
			assigned_seq = CASE WHEN assignee_id = $7 AND id = ANY($6) THEN NULL WHEN id = ANY($5) THEN seq ELSE assigned_seq END
		WHERE user_id = $1 AND id = ANY($2)`, l.owner, all, completed, scheduled, l.assigned, l.taken, l.member)
	return err
}
