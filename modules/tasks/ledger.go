package tasks

import (
	"cmp"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/fault"
)

// ledger works out in memory what some operations do to a locked owner's tasks. It holds the rules of writing.
type ledger struct {
	owner uuid.UUID
	head  head
	now   time.Time
	lines map[uuid.UUID]*line
	// changed is the lines to save, in the order of their first change.
	changed []*line
	events  []placedEvent
	place   int // Of the operation in hand.
}

// line is one task, as it is stored and as it will be.
type line struct {
	task      Task
	storedSeq int64 // Zero for a new task.
	importKey uuid.UUID
	changed   bool
	deleted   bool
}

type placedEvent struct {
	Event
	place int
}

// now is a time that the database keeps as it is. Sharded tables take no clock but the caller's.
func now() time.Time { return time.Now().Truncate(time.Microsecond) }

func newLedger(owner uuid.UUID, h head) *ledger {
	return &ledger{owner: owner, head: h, now: now(), lines: map[uuid.UUID]*line{}}
}

func (l *ledger) enter(place int, op Operation) (Task, error) {
	l.place = place
	if op.Kind == Created {
		return l.create(op)
	}
	found := l.find(op.ID)
	switch {
	case found == nil:
		return Task{}, ErrNotFound
	case op.IfAt != nil && !slices.Contains(op.IfAt, found.task.Version):
		return Task{}, ErrStale
	case op.Kind == Deleted:
		l.delete(found)
		return Task{}, nil
	default:
		return l.update(found, op.Patch)
	}
}

func (l *ledger) find(id uuid.UUID) *line {
	if found := l.lines[id]; found != nil && !found.deleted {
		return found
	}
	return nil
}

func (l *ledger) note(changed *line, kind EventKind, before, after Task) {
	if !changed.changed {
		changed.changed, l.changed = true, append(l.changed, changed)
	}
	l.events = append(l.events, placedEvent{Event: Event{Kind: kind, Owner: l.owner, Before: before, After: after}, place: l.place})
}

func (l *ledger) create(op Operation) (_ Task, err error) {
	if op.Draft.Repeat, err = checkedRepeat(op.Draft); err != nil {
		return Task{}, err
	}
	p := op.past
	if p.id == uuid.Nil {
		if p.id, err = uuid.NewV7(); err != nil { // In time order, which keeps inserts at one end of the owner's keys.
			return Task{}, err
		}
	}
	return l.add(Task{ID: p.id, Draft: op.Draft, CreatedAt: p.createdAt, CompletedAt: p.completedAt, nextID: p.nextID}, p.key)
}

func checkedRepeat(d Draft) (string, error) {
	if d.Repeat == "" {
		return "", nil
	}
	stored, err := CheckRepeat(d.Repeat, d.DueDate)
	if err != nil {
		return "", fault.Field("repeat", fault.BadValue, err.Error())
	}
	return stored, nil
}

func (l *ledger) add(t Task, importKey uuid.UUID) (Task, error) {
	if l.head.count >= MaxTasks {
		return Task{}, ErrLimitReached
	}
	l.head.count++
	t.UserID, t.Version, t.UpdatedAt = l.owner, 1, l.now
	if t.CreatedAt.IsZero() {
		t.CreatedAt = l.now
	}
	l.lines[t.ID] = &line{task: t, importKey: importKey}
	l.note(l.lines[t.ID], Created, Task{}, t)
	return t, nil
}

func (l *ledger) delete(doomed *line) {
	l.head.count--
	doomed.deleted = true
	l.note(doomed, Deleted, doomed.task, Task{})
}

func (l *ledger) update(found *line, p Patch) (Task, error) {
	before := found.task
	after, err := patched(before, p, l.now)
	if err != nil {
		return Task{}, err
	}
	var successor Task
	var undone *line
	switch next := l.find(before.nextID); {
	case after.Completed() == before.Completed():
	case next != nil && (after.Completed() || next.task.Version > 1): // It has one that stays.
	case after.Completed():
		if successor, err = successorOf(after, l.now.In(cmp.Or(p.Zone, time.UTC))); err != nil {
			return Task{}, err
		}
		after.nextID = successor.ID
	default:
		after.nextID, undone = uuid.Nil, next
	}

	found.task = after
	l.note(found, Updated, before, after)
	if undone != nil {
		l.delete(undone)
	}
	if successor.ID != uuid.Nil {
		_, err = l.add(successor, uuid.Nil)
	}
	return after, err
}

// successorOf is zero for a task that does not repeat, or no longer does.
func successorOf(t Task, now time.Time) (next Task, err error) {
	next, ok := t.successor(dayOf(now))
	if ok {
		next.ID, err = uuid.NewV7()
	}
	return next, err
}

// patched must agree with the shortcut's statement, for the tasks that it takes.
func patched(t Task, p Patch, now time.Time) (_ Task, err error) {
	was := t.Draft
	t.Draft = Draft{
		Title: p.Title.Or(t.Title), Description: p.Description.Or(t.Description), DueDate: p.DueDate.Or(t.DueDate),
		Labels: p.Labels.Or(t.Labels), Priority: p.Priority.Or(t.Priority),
		Repeat: p.Repeat.Or(t.Repeat), RepeatFromCompletion: p.RepeatFromCompletion.Or(t.RepeatFromCompletion),
	}
	switch {
	case t.Repeat != was.Repeat:
		if t.Repeat, err = checkedRepeat(t.Draft); err != nil {
			return Task{}, err
		}
	case t.Repeat != "" && p.DueDate.Set && t.DueDate == nil:
		return Task{}, fault.Field("dueDate", fault.BadValue, "is needed while the task repeats: clear repeat too")
	}
	if t.Repeat != was.Repeat || dayText(t.DueDate) != dayText(was.DueDate) {
		t.repeatDay = 0
	}
	if !p.Completed.Or(t.Completed()) {
		t.CompletedAt = nil
	} else if !t.Completed() {
		t.CompletedAt = &now
	}
	t.Version++
	if now.After(t.UpdatedAt) {
		t.UpdatedAt = now
	}
	return t, nil
}

// dayText is a due date as the API writes it, or "".
func dayText(due *time.Time) string {
	if due == nil {
		return ""
	}
	return due.Format(time.DateOnly)
}
