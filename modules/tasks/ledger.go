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
	owner  uuid.UUID
	member uuid.UUID // Who acts, if the owner is a workspace.
	// textOwner is the owner, or the one that its new tasks are moved from.
	textOwner uuid.UUID
	head      head
	now       time.Time
	lines     map[uuid.UUID]*line
	// children has each line under every parent that it has had in this ledger.
	children map[uuid.UUID][]*line
	cascades cascades
	// newParents is the tasks that have got their first subtask.
	newParents []uuid.UUID
	// assigned is the tasks that it has given to someone else, and taken those that the member has taken.
	assigned, taken []uuid.UUID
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
	// textOf is a stored task of the ledger's textOwner that has the same title, description and labels, or zero.
	textOf uuid.UUID
	// mayReturn is a new task whose id its owner may have deleted before.
	mayReturn bool
	// isParent means that it has had a subtask, and isAstray that it has been put in another list than its parent's.
	isParent, isAstray bool
	changed            bool
	deleted            bool
}

type placedEvent struct {
	Event
	place int
}

// now is a time that the database keeps as it is. Sharded tables take no clock but the caller's.
func now() time.Time { return time.Now().Truncate(time.Microsecond) }

func newLedger(owner uuid.UUID, h head, budget *repeat.Budget) *ledger {
	return &ledger{owner: owner, textOwner: owner, head: h, now: now(), lines: map[uuid.UUID]*line{}, children: map[uuid.UUID][]*line{}, budget: budget}
}

func (l *ledger) enter(place int, op Operation) (Task, error) {
	l.place = place
	if err := op.check(); err != nil {
		return Task{}, err
	}
	if op.past.isImported {
		op = l.fitted(op)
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
		l.deleteWithSubtasks(found)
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
	if l.lines[t.ID] != nil { // An earlier operation has deleted it, and the new task does not inherit its subtasks.
		l.deleteBelow(t.ID)
	}
	if t, err = l.placed(t, Details{}); err != nil {
		return Task{}, err
	}
	added, err := l.add(line{task: t, importKey: p.key, mayReturn: op.NewID != uuid.Nil})
	if err != nil {
		return Task{}, err
	}
	l.noteMove(added, Details{})
	if !p.isImported {
		l.noteAssignment(added.task, Details{})
	}
	return added.task, nil
}

var errNoSuchMember = fault.Field("assigneeId", fault.BadValue, "must be null, or a member of the workspace that has the task")

// placed checks a task's list, parent and assignee, and has it follow a new parent to its list.
// It passes an id that has not changed, so that a task can always be sent back as it came.
func (l *ledger) placed(t Task, was Details) (Task, error) {
	isNew := func(id, was uuid.UUID) bool { return id != uuid.Nil && id != was }
	switch {
	case isNew(t.ListID, was.ListID) && !slices.Contains(l.lists, t.ListID):
		return Task{}, errNoSuchList
	case isNew(t.AssigneeID, was.AssigneeID) && !slices.Contains(l.members, t.AssigneeID):
		return Task{}, errNoSuchMember
	case !isNew(t.ParentID, was.ParentID):
		return t, nil
	case t.ListID == was.ListID:
		t.ListID = l.listAbove(t)
	}
	return t, l.checkParent(t)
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
	t.belongTo(l.owner, l.member)
	t.Version, t.UpdatedAt = t.Version+1, l.now
	if t.CreatedAt.IsZero() {
		t.CreatedAt = l.now
	}
	added := cmp.Or(l.lines[t.ID], &line{})
	fresh.storedSeq, fresh.changed = added.storedSeq, added.changed
	*added, l.lines[t.ID] = fresh, added
	l.link(added)
	l.note(added, Created, Task{}, added.task)
	return added, nil
}

func (l *ledger) delete(doomed *line) {
	l.head.count--
	doomed.deleted = true
	l.note(doomed, Deleted, doomed.task, Task{})
}

func (l *ledger) deleteWithSubtasks(doomed *line) {
	l.delete(doomed)
	l.cascades.deleted = append(l.cascades.deleted, l.cause(doomed))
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
