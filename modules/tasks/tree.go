package tasks

import (
	"slices"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/fault"
)

// This file is the shape of a ledger's tasks. No walk passes MaxDepth, so even a circle that was made in SQL ends.

// MaxDepth is how many levels of tasks there can be, counting the one at the top.
const MaxDepth = 5

var (
	errNoSuchParent = fault.Field("parentId", fault.BadValue, "is not one of the tasks here")
	errCircle       = fault.Field("parentId", fault.BadValue, "must not be the task itself or one of its subtasks, which would make a circle")
	errTooDeep      = fault.Field("parentId", fault.BadValue, "would make subtasks more than five levels deep")
)

// lineage is a task and then its ancestors, as far as the ledger has them. It is empty if it lacks the task.
func (l *ledger) lineage(id uuid.UUID) (lines []*line) {
	for found := l.find(id); found != nil && len(lines) < MaxDepth; found = l.find(found.task.ParentID) {
		lines = append(lines, found)
	}
	return lines
}

// listAbove is the list of a task's highest ancestor. Those between them may not have followed it there yet.
func (l *ledger) listAbove(t Task) uuid.UUID {
	if ancestors := l.lineage(t.ParentID); ancestors != nil {
		return ancestors[len(ancestors)-1].task.ListID
	}
	return t.ListID
}

// link has a line found among its parent's subtasks.
func (l *ledger) link(child *line) {
	if parent := child.task.ParentID; parent != uuid.Nil && !slices.Contains(l.children[parent], child) {
		l.children[parent] = append(l.children[parent], child)
	}
}

// subtasks is the lines that have a parent now.
func (l *ledger) subtasks(parent uuid.UUID) []*line {
	return slices.DeleteFunc(slices.Clone(l.children[parent]), func(child *line) bool {
		return child.deleted || child.task.ParentID != parent
	})
}

// descendants is all the lines below a task, a level at a time, and how many levels they have.
func (l *ledger) descendants(id uuid.UUID) (lines []*line, levels int) {
	for level := l.subtasks(id); len(level) > 0 && levels < MaxDepth; levels++ {
		lines = append(lines, level...)
		var next []*line
		for _, parent := range level {
			next = append(next, l.subtasks(parent.task.ID)...)
		}
		level = next
	}
	return lines, levels
}

// checkParent is for a task that gets a new parent.
func (l *ledger) checkParent(t Task) error {
	ancestors := l.lineage(t.ParentID)
	_, levelsBelow := l.descendants(t.ID)
	switch {
	case t.ParentID == t.ID, slices.ContainsFunc(ancestors, func(above *line) bool { return above.task.ParentID == t.ID }):
		return errCircle
	case ancestors == nil:
		return errNoSuchParent
	case len(ancestors)+1+levelsBelow > MaxDepth:
		return errTooDeep
	default:
		return nil
	}
}
