package tasks

import (
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/internal/repeat"
	"github.com/errand-dev/errand/platform/fault"
)

// This file is what a change to a task does to its subtasks. All of it follows a ledger's last operation,
// so a client that knows no subtasks can name a parent and its subtasks in one batch, in any order.

var errOtherList = fault.Field("listId", fault.BadValue, "must be that of the task's parent. Move the parent, or clear parentId too")

// cascades is the changes whose subtasks have yet to follow.
type cascades struct {
	repeated, deleted, moved, completed []cause
}

// cause is a changed line, with the place of its operation.
type cause struct {
	*line
	place int
	// successor is that of a line which has repeated.
	successor *line
}

func (l *ledger) cause(changed *line) cause { return cause{line: changed, place: l.place} }

// noteMove follows the operation that created a line, or may have given it another list or parent.
func (l *ledger) noteMove(moved *line, was Details) {
	t := moved.task
	if t.ListID == was.ListID && t.ParentID == was.ParentID {
		return
	}
	l.link(moved)
	if parent := l.find(t.ParentID); parent != nil && !parent.isParent {
		parent.isParent, l.newParents = true, append(l.newParents, t.ParentID)
	}
	moved.isAstray = t.ListID != l.listAbove(t)
	l.cascades.moved = append(l.cascades.moved, l.cause(moved))
}

// settle makes the subtasks follow. Its error is a [refusal].
func (l *ledger) settle() error {
	c := l.cascades
	// A subtask's own successor is whole before its parent's successor copies it.
	slices.SortStableFunc(c.repeated, func(a, b cause) int { return len(l.lineage(b.task.ParentID)) - len(l.lineage(a.task.ParentID)) })
	for _, step := range []struct {
		causes []cause
		follow func(cause) error
	}{
		{c.repeated, l.copySubtasks}, {c.deleted, l.deleteSubtasks}, {c.moved, l.checkList}, {c.moved, l.moveSubtasks}, {c.completed, l.completeSubtasks},
	} {
		for _, cause := range step.causes {
			l.place = cause.place
			if err := step.follow(cause); err != nil {
				return &refusal{place: cause.place, err: err}
			}
		}
	}
	return nil
}

func (l *ledger) deleteSubtasks(c cause) error {
	if c.deleted {
		l.deleteBelow(c.task.ID)
	}
	return nil
}

func (l *ledger) deleteBelow(id uuid.UUID) {
	below, _ := l.descendants(id)
	for _, subtask := range below {
		l.delete(subtask)
	}
}

// checkList refuses a subtask that was put in another list than its parent's, unless the parent has gone there too.
func (l *ledger) checkList(c cause) error {
	if !c.deleted && c.isAstray && c.task.ListID != l.listAbove(c.task) {
		return errOtherList
	}
	return nil
}

func (l *ledger) moveSubtasks(c cause) error {
	if c.deleted {
		return nil
	}
	list := l.listAbove(c.task)
	below, _ := l.descendants(c.task.ID)
	for _, subtask := range append(below, c.line) {
		if subtask.task.ListID != list {
			l.amend(subtask, func(t *Task) { t.ListID = list })
		}
	}
	return nil
}

// completeSubtasks gives none a successor, which would be open under a task that is done.
func (l *ledger) completeSubtasks(c cause) error {
	if c.deleted || !c.task.Completed() {
		return nil
	}
	below, _ := l.descendants(c.task.ID)
	for _, subtask := range below {
		if !subtask.task.Completed() {
			l.amend(subtask, func(t *Task) { t.CompletedAt = new(l.now) })
		}
	}
	return nil
}

// copySubtasks gives a successor open copies, whose dates have moved by as many days as its own.
func (l *ledger) copySubtasks(c cause) error {
	if c.successor.deleted {
		return nil
	}
	days := 0
	if from, to := c.task.DueDate, c.successor.task.DueDate; from != nil && to != nil {
		days = int((to.Unix() - from.Unix()) / int64(24*time.Hour/time.Second))
	}
	return l.copyBelow(c.task.ID, c.successor, days, MaxDepth-len(l.lineage(c.successor.task.ID)))
}

func (l *ledger) copyBelow(original uuid.UUID, parent *line, days, levels int) error {
	if levels == 0 {
		return nil
	}
	for _, subtask := range l.subtasks(original) {
		t := subtask.task
		if next := l.find(t.nextID); next != nil && next.task.ParentID == original { // A repeating subtask is copied once, as its latest.
			continue
		}
		fresh := Task{ID: newID(), UserID: t.UserID, Draft: l.postponed(t.Draft, days), Details: t.Details}
		fresh.ListID, fresh.ParentID, parent.isParent = parent.task.ListID, parent.task.ID, true
		copied, err := l.add(line{task: fresh, textOf: subtask.textOf})
		if err != nil {
			return err
		}
		if err := l.copyBelow(t.ID, copied, days, levels-1); err != nil {
			return err
		}
	}
	if err := l.budget.Err(); err != nil {
		return badRepeat(err)
	}
	return nil
}

// postponed drops a rule that has ended by the new date.
func (l *ledger) postponed(d Draft, days int) Draft {
	if d.DueDate == nil {
		return d
	}
	if due := d.DueDate.AddDate(0, 0, days); due.Year() >= 1 && due.Year() <= 9999 {
		d.DueDate = &due
	}
	if _, err := repeat.Check(d.Repeat, d.DueDate, l.budget); err != nil {
		d.Repeat = ""
	}
	return d
}

// hasOnlyCopies reports whether all that is below a successor was made with it, and has not changed.
func (l *ledger) hasOnlyCopies(successor *line) bool {
	below, _ := l.descendants(successor.task.ID)
	return !slices.ContainsFunc(below, func(subtask *line) bool {
		t := subtask.task
		return t.Version > 1 || subtask.importKey != uuid.Nil || !t.CreatedAt.Equal(successor.task.CreatedAt)
	})
}
