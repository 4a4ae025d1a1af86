package tasks

import (
	"cmp"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/internal/repeat"
	"github.com/errand-dev/errand/platform/fault"
)

// ledger works out in memory what some operations do to a locked owner's tasks. It holds the rules of writing.
type ledger struct {
	owner uuid.UUID
	head  head
	now   time.Time
	lines map[uuid.UUID]*line
	// lists and members are those that its operations name, and that the owner has.
	lists, members []uuid.UUID
	// budget is for all of its searches of repeat rules.
	budget *repeat.Budget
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
	// mayReturn is a new task whose id its owner may have deleted before.
	mayReturn bool
	isParent  bool
	changed   bool
	deleted   bool
}

type placedEvent struct {
	Event
	place int
}

// now is a time that the database keeps as it is. Sharded tables take no clock but the caller's.
func now() time.Time { return time.Now().Truncate(time.Microsecond) }

func newLedger(owner uuid.UUID, h head, budget *repeat.Budget) *ledger {
	return &ledger{owner: owner, head: h, now: now(), lines: map[uuid.UUID]*line{}, budget: budget}
}

func (l *ledger) enter(place int, op Operation) (Task, error) {
	l.place = place
	if err := op.check(); err != nil {
		return Task{}, err
	}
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
	if op.Draft.Repeat, err = l.checkedRepeat(op.Draft); err != nil {
		return Task{}, err
	}
	if op.Details.DueTime != "" && op.Draft.DueDate == nil {
		return Task{}, errTimeWithoutDate
	}
	p := op.past
	t := Task{
		ID: cmp.Or(op.NewID, p.id), Draft: op.Draft, Details: op.Details.zoned(op.Patch.Zone),
		CreatedAt: p.createdAt, CompletedAt: p.completedAt, nextID: p.nextID,
	}
	if t.ID == uuid.Nil {
		t.ID = newID()
	}
	if l.find(t.ID) != nil {
		return Task{}, errIDTaken
	}
	if err := l.checkReferences(t.Details, Details{}); err != nil {
		return Task{}, err
	}
	added, err := l.add(line{task: t, importKey: p.key, mayReturn: op.NewID != uuid.Nil})
	if err != nil {
		return Task{}, err
	}
	return added.task, nil
}

var errNoSuchMember = fault.Field("assigneeId", fault.BadValue, "must be null, or a member of the workspace that has the task")

// checkReferences passes an id that has not changed, so that a task can always be sent back as it came.
func (l *ledger) checkReferences(d, was Details) error {
	isNew := func(id, was uuid.UUID) bool { return id != uuid.Nil && id != was }
	switch {
	case isNew(d.ListID, was.ListID) && !slices.Contains(l.lists, d.ListID):
		return errNoSuchList
	case isNew(d.AssigneeID, was.AssigneeID) && !slices.Contains(l.members, d.AssigneeID):
		return errNoSuchMember
	default:
		return nil
	}
}

// newID is in time order, which keeps inserts at one end of the owner's keys. The system's randomness does not fail.
func newID() uuid.UUID { return uuid.Must(uuid.NewV7()) }

func (l *ledger) checkedRepeat(d Draft) (string, error) {
	if d.Repeat == "" {
		return "", nil
	}
	stored, err := repeat.Check(d.Repeat, d.DueDate, l.budget)
	if err != nil {
		return "", badRepeat(err)
	}
	return stored, nil
}

// add takes over the line of a task with the same id that this ledger has deleted.
func (l *ledger) add(fresh line) (*line, error) {
	if l.head.count >= MaxTasks {
		return nil, ErrLimitReached
	}
	l.head.count++
	t := &fresh.task
	t.UserID, t.Version, t.UpdatedAt = l.owner, t.Version+1, l.now
	if t.CreatedAt.IsZero() {
		t.CreatedAt = l.now
	}
	added := cmp.Or(l.lines[t.ID], &line{})
	fresh.storedSeq, fresh.changed = added.storedSeq, added.changed
	*added, l.lines[t.ID] = fresh, added
	l.note(added, Created, Task{}, added.task)
	return added, nil
}

func (l *ledger) delete(doomed *line) {
	l.head.count--
	doomed.deleted = true
	l.note(doomed, Deleted, doomed.task, Task{})
}

func (l *ledger) update(found *line, p Patch) (Task, error) {
	before := found.task
	after, err := l.patched(before, p)
	if err != nil {
		return Task{}, err
	}
	if err := l.checkReferences(after.Details, before.Details); err != nil {
		return Task{}, err
	}
	var successor Task
	var undone *line
	switch next := l.find(before.nextID); {
	case after.Completed() == before.Completed():
	case next != nil && (after.Completed() || !l.isUntouched(next, before)): // It has one that stays.
	case after.Completed():
		successor = l.successorOf(after, after.zoneOr(p.Zone))
		after.nextID = successor.ID
	default:
		after.nextID, undone = uuid.Nil, next
	}
	if err := l.budget.Err(); err != nil { // A search that was cut short looks like a rule that has ended.
		return Task{}, badRepeat(err)
	}

	found.task = after
	l.note(found, Updated, before, after)
	if undone != nil {
		l.delete(undone)
	}
	if successor.ID != uuid.Nil {
		_, err = l.add(line{task: successor})
	}
	return after, err
}

// isUntouched reports whether a completed task's successor is open, and no one has changed it.
// An import begins each task at version 1, so one that came from a file is judged by its fields.
func (l *ledger) isUntouched(next *line, completed Task) bool {
	if next.task.Version > 1 || next.task.Completed() {
		return false
	}
	return next.importKey == uuid.Nil || completed.couldHaveMade(next.task, l.budget)
}

// successorOf is zero for a task that does not repeat, or no longer does.
func (l *ledger) successorOf(t Task, zone *time.Location) Task {
	next, ok := t.successor(l.now.In(zone), l.budget)
	if ok {
		next.ID = newID()
	}
	return next
}

// patched must agree with the shortcut's statement, for the tasks that it takes.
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

// advance makes a task its next version.
func (l *ledger) advance(t *Task) {
	t.Version++
	if l.now.After(t.UpdatedAt) {
		t.UpdatedAt = l.now
	}
}

// amend is a change that follows from another, and needs no check.
func (l *ledger) amend(found *line, change func(*Task)) {
	before := found.task
	change(&found.task)
	l.advance(&found.task)
	l.note(found, Updated, before, found.task)
}

// nextSeq grows at least as fast as the clock, so that a restored database never hands out a value again.
func (l *ledger) nextSeq() int64 {
	l.head.seq = max(l.head.seq+1, l.now.UnixMicro())
	return l.head.seq
}

// dayText is a due date as the API writes it, or "".
func dayText(due *time.Time) string {
	if due == nil {
		return ""
	}
	return due.Format(time.DateOnly)
}
