package tasks

import (
	"cmp"
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/input"
)

// The limits of a task's fields, in characters, and of its labels.
const (
	MaxTitle       = 255
	MaxDescription = 1000
	MaxLabel       = 50
	MaxLabels      = 20
)

// MaxTasks is how many an account or a workspace holds.
const MaxTasks = 100_000

// The ways in which this module refuses.
var (
	ErrNotFound      = fault.ErrNotFound.Saying("There is no such task")
	ErrLimitReached  = fault.New(fault.Conflict, "LIMIT_REACHED", "An account or a workspace holds at most 100,000 tasks")
	ErrStale         = fault.New(fault.Stale, "PRECONDITION_FAILED", "The task has changed since the version in If-Match")
	ErrKeyReused     = fault.New(fault.Mismatch, "IDEMPOTENCY_MISMATCH", "This Idempotency-Key was used with another body")
	ErrCursorExpired = fault.New(fault.Gone, "CURSOR_EXPIRED", "This cursor can no longer be followed: sync again from the start")
	ErrTooManyOpen   = fault.ErrRateLimited.Saying("An account may have at most 20 event streams open").RetryIn(5 * time.Second)

	errIDTaken   = fault.New(fault.Conflict, "ALREADY_EXISTS", "There is already a task with this id")
	errNoAccount = fault.ErrUnauthorized.Saying("The account no longer exists")
)

// Priority is how much a task matters. Its zero value is none.
type Priority string

// The priorities.
const (
	Low    Priority = "low"
	Medium Priority = "medium"
	High   Priority = "high"
)

// Draft is what a task's owner writes. [ReadDraft] makes a valid one.
type Draft struct {
	Title       string
	Description string     // Empty if it has none.
	DueDate     *time.Time // A calendar day, as midnight UTC.
	Labels      []string
	Priority    Priority
	// Repeat is an RRULE of whole days, or empty. It needs a DueDate.
	Repeat string
	// RepeatFromCompletion counts the rule from the day on which the task is done, and not from its due date.
	RepeatFromCompletion bool
}

// Task is a stored task.
type Task struct {
	Draft
	Details
	ID uuid.UUID
	// UserID is its owner or, in a workspace, whoever made it.
	UserID uuid.UUID
	// WorkspaceID is zero for an account's own task.
	WorkspaceID uuid.UUID
	Version     int64
	CompletedAt *time.Time
	CreatedAt   time.Time
	UpdatedAt   time.Time

	seq       int64 // Its last write, in the order of its owner's writes.
	nextID    uuid.UUID
	repeatDay int16
}

// belongTo makes a task an account's or, with a member, a workspace's. There it stays the work of whoever made it.
func (t *Task) belongTo(owner, member uuid.UUID) {
	if member == uuid.Nil {
		t.UserID, t.WorkspaceID = owner, uuid.Nil
	} else {
		t.UserID, t.WorkspaceID = cmp.Or(t.UserID, member), owner
	}
}

// Completed reports whether the task is done.
func (t Task) Completed() bool { return t.CompletedAt != nil }

// NextID is the successor that completing it made, which may have been deleted since. It is zero for none.
func (t Task) NextID() uuid.UUID {
	if !t.Completed() {
		return uuid.Nil
	}
	return t.nextID
}

// Patch is a change to a task. [ReadPatch] makes a valid one.
type Patch struct {
	Title                input.Optional[string]
	Description          input.Optional[string]
	Completed            input.Optional[bool]
	DueDate              input.Optional[*time.Time]
	Labels               input.Optional[[]string]
	Priority             input.Optional[Priority]
	Repeat               input.Optional[string]
	RepeatFromCompletion input.Optional[bool]
	Details              DetailsPatch
	// Zone is the caller's. It says what day it is, for the successor of a repeating task that
	// has no zone of its own, and it becomes that of a task which needs one. Nil is UTC.
	Zone *time.Location
}
