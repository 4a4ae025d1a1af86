package tasks

import (
	"fmt"
	"regexp"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/input"
)

const (
	maxPosition  = 200
	maxReminders = 5
	// maxReminder is a leap year, in minutes.
	maxReminder = 366 * 24 * 60
)

// Details is where a task stands among its owner's, and when in its day it is due. Each zero value is none.
// They are no part of a [Draft], which holds for any owner.
type Details struct {
	ListID, ParentID uuid.UUID
	// AssigneeID is a member of the workspace that owns the task.
	AssigneeID uuid.UUID
	// Position is of 0-9, A-Z and a-z, and sorts by its bytes.
	Position string
	// DueTime is like 15:04, and needs a due date.
	DueTime string
	// TimeZone is an IANA name. A task with a time or reminders always has one.
	TimeZone string
	// Reminders is minutes before the due time, or before 09:00 if there is none.
	Reminders []int
}

func (d Details) hasNoDetails() bool {
	return d.ListID == uuid.Nil && d.ParentID == uuid.Nil && d.AssigneeID == uuid.Nil &&
		d.Position == "" && d.DueTime == "" && d.TimeZone == "" && len(d.Reminders) == 0
}

func (d Details) equal(other Details) bool {
	return d.ListID == other.ListID && d.ParentID == other.ParentID && d.AssigneeID == other.AssigneeID && d.Position == other.Position &&
		d.DueTime == other.DueTime && d.TimeZone == other.TimeZone && slices.Equal(d.Reminders, other.Reminders)
}

// DetailsPatch is a change to a task's [Details].
type DetailsPatch struct {
	ListID, ParentID, AssigneeID input.Optional[uuid.UUID]
	Position, DueTime, TimeZone  input.Optional[string]
	Reminders                    input.Optional[[]int]
}

func (p DetailsPatch) isZero() bool {
	return !p.ListID.Set && !p.ParentID.Set && !p.AssigneeID.Set && !p.Position.Set && !p.DueTime.Set && !p.TimeZone.Set && !p.Reminders.Set
}

func (p DetailsPatch) appliedTo(d Details) Details {
	return Details{
		ListID:     p.ListID.Or(d.ListID),
		ParentID:   p.ParentID.Or(d.ParentID),
		AssigneeID: p.AssigneeID.Or(d.AssigneeID),
		Position:   p.Position.Or(d.Position),
		DueTime:    p.DueTime.Or(d.DueTime),
		TimeZone:   p.TimeZone.Or(d.TimeZone),
		Reminders:  p.Reminders.Or(d.Reminders),
	}
}

var detailNames = []string{"listId", "parentId", "assigneeId", "position", "dueTime", "timeZone", "reminders"}

func (f fields) details() DetailsPatch {
	return DetailsPatch{
		ListID:     input.IfPresent(f.Form, "listId", f.optionalID),
		ParentID:   input.IfPresent(f.Form, "parentId", f.optionalID),
		AssigneeID: input.IfPresent(f.Form, "assigneeId", f.optionalID),
		Position:   input.IfPresent(f.Form, "position", f.position),
		DueTime:    input.IfPresent(f.Form, "dueTime", f.dueTime),
		TimeZone:   input.IfPresent(f.Form, "timeZone", f.timeZone),
		Reminders:  input.IfPresent(f.Form, "reminders", f.reminders),
	}
}

// optionalID is zero for a field that is missing, null or blank.
func (f fields) optionalID(name string) uuid.UUID {
	if f.OptionalText(name, input.Length{}) == "" {
		return uuid.Nil
	}
	id := f.UUID(name)
	if id == uuid.Nil {
		f.Reject(name, fault.BadValue, "must be a UUID that is not all zeros")
	}
	return id
}

var positionForm = regexp.MustCompile(`^[0-9A-Za-z]*$`)

func isPosition(s string) bool { return len(s) <= maxPosition && positionForm.MatchString(s) }

func (f fields) position(name string) string {
	given := f.OptionalText(name, input.Length{})
	checkPosition(f.Form, name, given)
	return given
}

func checkPosition(form *input.Form, name, position string) {
	if !isPosition(position) {
		form.Reject(name, fault.BadValue, fmt.Sprintf("must have at most %d characters, each of 0-9, A-Z and a-z", maxPosition))
	}
}

// dueTime also takes 9:30, and 09:30:00 as a browser's time input can give it.
func (f fields) dueTime(name string) string {
	given := f.OptionalText(name, input.Length{})
	for _, layout := range []string{clockLayout, clockLayout + ":00"} {
		if clock, err := time.Parse(layout, given); err == nil {
			return clock.Format(clockLayout)
		}
	}
	checkDueTime(f.Form, name, given)
	return ""
}

func checkDueTime(form *input.Form, name, dueTime string) {
	if clock, _ := time.Parse(clockLayout, dueTime); dueTime != "" && clock.Format(clockLayout) != dueTime {
		form.Reject(name, fault.BadValue, "must be a time of day written HH:MM, from 00:00 to 23:59")
	}
}

func (f fields) timeZone(name string) string {
	f.Zone(name)
	return f.OptionalText(name, input.Length{})
}

// reminders drops repeats.
func (f fields) reminders(name string) (minutes []int) {
	for _, n := range f.Ints(name, 0, maxReminder) {
		if len(minutes) <= maxReminders && !slices.Contains(minutes, n) {
			minutes = append(minutes, n)
		}
	}
	checkReminders(f.Form, name, minutes)
	return minutes
}

func checkReminders(form *input.Form, name string, minutes []int) {
	if len(minutes) > maxReminders {
		form.Reject(name, fault.TooLong, fmt.Sprintf("must number at most %d", maxReminders))
	}
	if slices.ContainsFunc(minutes, func(n int) bool { return n < 0 || n > maxReminder }) {
		form.Reject(name, fault.BadValue, fmt.Sprintf("must each be from 0 to %d", maxReminder))
	}
}

// Check applies the rules that hold for any owner. Those for the ids wait for the write.
func (d Details) Check() error {
	if d.hasNoDetails() {
		return nil
	}
	form := input.Strings(map[string]string{"timeZone": d.TimeZone})
	form.Zone("timeZone")
	checkPosition(form, "position", d.Position)
	checkDueTime(form, "dueTime", d.DueTime)
	checkReminders(form, "reminders", d.Reminders)
	return form.Err()
}
