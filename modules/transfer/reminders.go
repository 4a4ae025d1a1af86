package transfer

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/errand-dev/errand/modules/tasks"
)

// dayStart is when in its day a task with no time is reminded of.
const dayStart = 9 * time.Hour

// alarm is a reminder as a file has it: a moment, or a length of time after the due date or the start. A number is minutes before.
type alarm struct {
	trigger   string
	fromStart bool
}

func alarmsIn(cell string) (alarms []alarm) {
	for trigger := range strings.FieldsFuncSeq(cell, func(r rune) bool { return strings.ContainsRune("[], ;\"\n", r) }) {
		if len(alarms) < 100 {
			alarms = append(alarms, alarm{trigger: strings.TrimPrefix(trigger, "TRIGGER:")})
		}
	}
	return alarms
}

// remind comes once a task has its date and time.
func (f *file) remind(e *entry, a *tasks.Arrival) {
	for _, alarm := range e.alarms {
		minutes, ok := f.minutesBefore(e, alarm, *a)
		if ok && slices.Contains(a.Details.Reminders, minutes) {
			continue
		}
		if more := append(slices.Clone(a.Details.Reminders), minutes); ok && (tasks.Details{Reminders: more}).Check() == nil {
			a.Details.Reminders = more
		} else {
			f.warnings.note(e.line, "A reminder cannot be read, is not in the year before its task is due, or is the sixth, and was left out")
		}
	}
}

// minutesBefore counts on the clocks of the task's zone.
func (f *file) minutesBefore(e *entry, alarm alarm, a tasks.Arrival) (minutes int, ok bool) {
	if minutes, err := strconv.Atoi(plainNumber(alarm.trigger)); err == nil {
		return minutes, true
	}
	if a.DueDate == nil {
		return 0, false
	}
	due, ok := f.datesOf(e).read(e.dueText()) // As written: a rule may have moved the task on.
	if !ok {
		due = date{day: *a.DueDate}
	}
	from := due.day.Add(sinceMidnight(a.Details.DueTime))
	reminded := from
	if a.Details.DueTime == "" {
		reminded = from.Add(dayStart)
	}
	if start, ok := f.datesOf(e).read(e.start); ok && alarm.fromStart {
		from = start.wall()
	}
	if after, ok := readDuration(alarm.trigger); ok {
		return int(reminded.Sub(from.Add(after)) / time.Minute), true
	}
	at, ok := f.datesOf(e).read(alarm.trigger)
	return int(reminded.Sub(at.wall()) / time.Minute), ok
}
