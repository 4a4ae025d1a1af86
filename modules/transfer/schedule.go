package transfer

import (
	"cmp"
	"time"

	"github.com/errand-dev/errand/modules/internal/repeat"
	"github.com/errand-dev/errand/modules/tasks"
)

// schedule reads an entry's due date and repeat into a draft. What it cannot read, the entry keeps as text.
func (f *file) schedule(e *entry, d *tasks.Draft) {
	if e.due != "" && !f.readDue(e, d) {
		if _, isRule := readPhrase(e.due); isRule && e.repeat == "" { // As in Todoist's one column for both.
			e.repeat = e.due
		} else {
			e.keep("Due", e.due)
			f.warnings.add(e.line, "The date %s cannot be read, and was kept in the description", quote(e.due))
		}
	}
	d.RepeatFromCompletion = e.fromCompletion
	if e.repeat != "" {
		f.readRepeat(e, d)
	}
	for d.Repeat != "" && !e.completed && e.doneDays[*d.DueDate] {
		done := repeat.Occurrence{Rule: d.Repeat, Due: d.DueDate, FromCompletion: d.RepeatFromCompletion}
		if next, ok := done.Next(*d.DueDate, f.budget); ok {
			d.Repeat, d.DueDate = next.Rule, next.Due
		} else {
			e.completed = true
		}
	}
}

func (f *file) readDue(e *entry, d *tasks.Draft) bool {
	due, ok := dates{order: f.order, now: f.now.In(cmp.Or(e.zone, f.now.Location()))}.read(e.due)
	if !ok {
		return false
	}
	if due.hasTime {
		f.warnings.note(e.line, "Tasks are due on a day, so times of day were left out")
	}
	if due.hasNoYear {
		f.warnings.add(e.line, "The date %s has no year, and was read as %s", quote(e.due), due.day.Format(time.DateOnly))
	}
	if due.hasShortYear {
		f.warnings.note(e.line, "A date's last two digits were read as a year from 2000 to 2099")
	}
	d.DueDate = &due.day
	return true
}

func (f *file) readRepeat(e *entry, d *tasks.Draft) {
	p, isPhrase := readPhrase(e.repeat)
	if !isPhrase {
		p.rule = e.repeat
	}
	due := d.DueDate
	if due == nil {
		first, _ := repeat.FirstDay(p.rule, dayOf(f.now), f.budget)
		due = &first
	}
	rule, err := repeat.Check(p.rule, due, f.budget)
	if err != nil || due.IsZero() && d.DueDate == nil {
		e.keep("Repeat", e.repeat)
		f.warnings.add(e.line, "Errand cannot follow the repeat %s, which was kept in the description", quote(e.repeat))
		return
	}
	if d.DueDate == nil {
		f.warnings.note(e.line, "A repeating task with no date is due on its rule's first day from today")
	}
	if p.hasTime {
		f.warnings.note(e.line, "Tasks are due on a day, so times of day were left out")
	}
	d.Repeat, d.DueDate, d.RepeatFromCompletion = rule, due, e.fromCompletion || p.fromCompletion
}
