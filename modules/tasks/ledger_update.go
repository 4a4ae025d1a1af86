package tasks

import (
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/fault"
)

func (l *ledger) update(found *line, p Patch) (Task, error) {
	before := found.task
	after, err := l.patched(before, p)
	if err != nil {
		return Task{}, err
	}
	if after, err = l.placed(after, before.Details); err != nil {
		return Task{}, err
	}
	var successor Task
	var undone *line
	switch next := l.find(before.nextID); {
	case after.Completed() == before.Completed():
	case next != nil && (after.Completed() || !l.isUntouched(next, before) || slices.Contains(l.lineage(after.ParentID), next)):
		// It has one that stays.
	case after.Completed():
		successor = l.successorOf(after, after.zoneOr(p.Zone))
		after.nextID = successor.ID
	default:
		after.nextID, undone = uuid.Nil, next
	}
	if err := l.budget.Err(); err != nil { // A search that was cut short looks like a rule that has ended.
		return Task{}, badRepeat(err)
	}

	if found.task = after; !after.hasTextOf(before.Draft) {
		found.textOf = uuid.Nil
	}
	l.note(found, Updated, before, after)
	l.noteMove(found, before.Details)
	l.noteAssignment(after, before.Details)
	if after.Completed() && !before.Completed() {
		l.cascades.completed = append(l.cascades.completed, l.cause(found))
	}
	if undone != nil {
		l.deleteWithSubtasks(undone)
	}
	if successor.ID == uuid.Nil {
		return after, nil
	}
	repeated := l.cause(found)
	repeated.successor, err = l.add(line{task: successor, textOf: found.textOf})
	if err != nil {
		return Task{}, err
	}
	l.cascades.repeated = append(l.cascades.repeated, repeated)
	l.cascades.moved = append(l.cascades.moved, l.cause(repeated.successor)) // It has the list that this task has now, and its parent may not.
	return after, nil
}

// isUntouched reports whether a completed task's successor is open, and no one has changed it.
// An import or a newId begins a task at version 1 again, so one that completing did not make is judged by its fields.
func (l *ledger) isUntouched(next *line, completed Task) bool {
	if next.task.Version > 1 || next.task.Completed() || !l.hasOnlyCopies(next) {
		return false
	}
	isOriginal := next.importKey == uuid.Nil && next.task.CreatedAt.Equal(*completed.CompletedAt)
	return isOriginal || completed.couldHaveMade(next.task, l.budget)
}

// successorOf is zero for a task that does not repeat, or no longer does.
func (l *ledger) successorOf(t Task, zone *time.Location) Task {
	next, ok := t.successor(l.now.In(zone), l.budget)
	if ok {
		next.ID = newID()
	}
	return next
}

// patched must agree with the fast path's statement, for the tasks that it takes.
func (l *ledger) patched(t Task, p Patch) (_ Task, err error) {
	was, now := t.Draft, l.now
	t.Draft = Draft{
		Title: p.Title.Or(t.Title), Description: p.Description.Or(t.Description), DueDate: p.DueDate.Or(t.DueDate),
		Labels: p.Labels.Or(t.Labels), Priority: p.Priority.Or(t.Priority),
		Repeat: p.Repeat.Or(t.Repeat), RepeatFromCompletion: p.RepeatFromCompletion.Or(t.RepeatFromCompletion),
	}
	switch {
	case t.Repeat != was.Repeat:
		if t.Repeat, err = l.checkedRepeat(t.Draft); err != nil {
			return Task{}, err
		}
	case t.Repeat != "" && p.DueDate.Set && t.DueDate == nil:
		return Task{}, fault.Field("dueDate", fault.BadValue, "is needed while the task repeats: clear repeat too")
	}
	if t.Details, err = patchedDetails(t.Details, p, t.DueDate); err != nil {
		return Task{}, err
	}
	if t.Repeat != was.Repeat || dayText(t.DueDate) != dayText(was.DueDate) {
		t.repeatDay = 0
	}
	if !p.Completed.Or(t.Completed()) {
		t.CompletedAt = nil
	} else if !t.Completed() {
		t.CompletedAt = &now
	}
	l.advance(&t)
	return t, nil
}
