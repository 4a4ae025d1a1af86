package tasks

import (
	"fmt"
	"slices"
	"time"
	"unicode/utf8"

	"github.com/google/uuid"
	"golang.org/x/text/unicode/norm"

	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/text"
)

const (
	maxTasks  = 100_000
	maxLabels = 20
)

var (
	titleLength       = input.Length{Min: 1, Max: 255}
	descriptionLength = input.Length{Max: 1000}
	labelLength       = input.Length{Min: 1, Max: 50}
)

// The ways in which this module refuses.
var (
	ErrNotFound      = fault.ErrNotFound.Saying("There is no such task")
	ErrLimitReached  = fault.New(fault.Conflict, "LIMIT_REACHED", "An account holds at most 100,000 tasks")
	ErrStale         = fault.New(fault.Stale, "PRECONDITION_FAILED", "The task has changed since the version in If-Match")
	ErrKeyReused     = fault.New(fault.Mismatch, "IDEMPOTENCY_MISMATCH", "This Idempotency-Key was used with another body")
	ErrCursorExpired = fault.New(fault.Gone, "CURSOR_EXPIRED", "This cursor can no longer be followed: sync again from the start")
	ErrTooManyOpen   = fault.ErrRateLimited.Saying("An account may have at most 20 event streams open").RetryIn(5 * time.Second)

	errNoAccount = fault.ErrUnauthorized.Saying("The account no longer exists")
)

// Draft is what a task's owner writes. [ReadDraft] makes a valid one.
type Draft struct {
	Title       string
	Description string     // Empty if it has none.
	DueDate     *time.Time // A calendar day, as midnight UTC.
	Labels      []string
}

// Task is a stored task.
type Task struct {
	Draft
	ID          uuid.UUID
	UserID      uuid.UUID
	Version     int64
	CompletedAt *time.Time
	CreatedAt   time.Time
	UpdatedAt   time.Time

	seq int64 // Its last write, in the order of its owner's writes.
}

// Completed reports whether the task is done.
func (t Task) Completed() bool { return t.CompletedAt != nil }

// Patch is a change to a task. [ReadPatch] makes a valid one.
type Patch struct {
	Title       input.Optional[string]
	Description input.Optional[string]
	Completed   input.Optional[bool]
	DueDate     input.Optional[*time.Time]
	Labels      input.Optional[[]string]
}

// ReadDraft applies the rules for a new task.
func ReadDraft(form *input.Form) (Draft, error) {
	f := fields{form}
	draft := Draft{Title: f.title("title"), Description: f.description("description"), DueDate: f.Date("dueDate"), Labels: f.labels("labels")}
	return draft, form.Err()
}

// ReadPatch applies the rules for a change.
func ReadPatch(form *input.Form) (Patch, error) {
	f := fields{form}
	form.RequireAny("title", "description", "completed", "dueDate", "labels")
	patch := Patch{
		Title:       input.IfPresent(form, "title", f.title),
		Description: input.IfPresent(form, "description", f.description),
		Completed:   input.IfPresent(form, "completed", f.Bool),
		DueDate:     input.IfPresent(form, "dueDate", f.Date),
		Labels:      input.IfPresent(form, "labels", f.labels),
	}
	return patch, form.Err()
}

type fields struct{ *input.Form }

func (f fields) title(name string) string { return f.Text(name, titleLength) }

func (f fields) description(name string) string { return f.OptionalText(name, descriptionLength) }

// labels drops repeats. Labels are in NFC, so that two that look alike are one.
func (f fields) labels(name string) []string {
	labels := []string{}
	for _, label := range f.List(name) {
		label = norm.NFC.String(text.Trim(label))
		if n := utf8.RuneCountInString(label); n < labelLength.Min || n > labelLength.Max {
			f.Reject(name, fault.BadValue, fmt.Sprintf("must each have %d to %d characters", labelLength.Min, labelLength.Max))
			return nil
		}
		if !slices.Contains(labels, label) {
			labels = append(labels, label)
		}
		if len(labels) > maxLabels {
			f.Reject(name, fault.TooLong, fmt.Sprintf("must number at most %d", maxLabels))
			return nil
		}
	}
	return labels
}
