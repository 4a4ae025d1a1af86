package transfer

import (
	"cmp"
	"time"

	"github.com/errand-dev/errand/modules/internal/ical"
	"github.com/errand-dev/errand/modules/internal/repeat"
	"github.com/errand-dev/errand/modules/tasks"
)

// datesOf reads an entry's dates in its zone.
func (f *file) datesOf(e *entry) dates {
	return dates{order: f.order, now: f.now.In(cmp.Or(e.zone, f.now.Location())), asWritten: f.hasOnlyDays && e.zone == nil}
}

// schedule reads an entry's due date, time, repeat and reminders. What it cannot read, the entry keeps as text.
func (f *file) schedule(e *entry, a *tasks.Arrival) {
	if due := e.dueText(); due != "" && !f.readDue(e, a) {
		if _, isRule := readPhrase(due); isRule && e.repeat == "" { // As in Todoist's one column for both.
			e.repeat = due
		} else {
			e.keep("Due", due)
			f.warnings.add(e.line, "The date %s cannot be read, and was kept in the description", quote(due))
		}
	}
	a.RepeatFromCompletion = e.fromCompletion
	if e.repeat != "" {
		f.readRepeat(e, a)
	}
	f.readTime(e, a)
	f.remind(e, a)
	if a.Details.DueTime != "" || len(a.Details.Reminders) > 0 || e.isOwn && e.zone != nil {
		a.Details.TimeZone = f.datesOf(e).now.Location().String()
	}
	f.passDoneDays(e, &a.Draft)
}

func (f *file) readDue(e *entry, a *tasks.Arrival) bool {
	due, ok := f.datesOf(e).read(e.dueText())
	switch {
	case !ok:
		return false
	case !e.isOwn && zeroDates.MatchString(e.dueText()):
		return true
	case due.hasNoYear:
		f.warnings.add(e.line, "The date %s has no year, and was read as %s", quote(e.dueText()), due.day.Format(time.DateOnly))
	case due.hasShortYear:
		f.warnings.note(e.line, "A date's last two digits were read as a year from 2000 to 2099")
	}
	// Programs write midnight for a whole day, unless they have another way to say that.
	if clock, _ := readClock(due.clock); !e.isAllDay && (clock != midnight || e.hasExactTime) {
		if other, _ := readClock(e.clock); e.clock != "" && due.clock != "" && other != clock {
			e.keep("Time", due.clock)
			f.warnings.note(e.line, "Two columns give the time. The one beside the date was kept in the description")
		}
		e.clock = cmp.Or(e.clock, due.clock)
	}
	a.DueDate = &due.day
	return true
}

func (f *file) readTime(e *entry, a *tasks.Arrival) {
	if e.clock == "" {
		return
	}
	if clock, ok := readClock(e.clock); ok && a.DueDate != nil {
		a.Details.DueTime = clock
		return
	}
	e.keep("Time", e.clock)
	f.warnings.add(e.line, "The time %s cannot be read or has no date, and was kept in the description", quote(e.clock))
}

func (f *file) readRepeat(e *entry, a *tasks.Arrival) {
	p, isPhrase := readPhrase(e.repeat)
	if !isPhrase {
		p.rule = e.repeat
	}
	rule, ok := f.ruleOf(e, p, a.DueDate)
	due := a.DueDate
	if ok && due == nil {
		rule, due = f.firstOccurrence(e, rule, p.start)
	}
	rule, err := repeat.Check(rule, due, f.budget)
	if err != nil || !ok {
		e.keep("Repeat", e.repeat)
		f.warnings.add(e.line, "Errand cannot follow the repeat %s, which was kept in the description", quote(e.repeat))
		return
	}
	if a.DueDate == nil && p.start == "" {
		f.warnings.note(e.line, "A repeating task with no date is due on its rule's first day from today")
	}
	e.clock = cmp.Or(e.clock, p.clock)
	a.Repeat, a.DueDate, a.RepeatFromCompletion = rule, due, e.fromCompletion || p.fromCompletion
}

// ruleOf is the rule for an entry's due dates. A calendar's is for its start dates, unless its start is no day of that rule.
func (f *file) ruleOf(e *entry, p phrase, due *time.Time) (_ string, ok bool) {
	if len(p.rule) > 1000 {
		return "", false
	}
	rule := partsOf(p.rule).withoutSetPosition()
	if p.until != "" {
		until, ok := f.datesOf(e).read(p.until)
		if until.hasNoYear && until.day.Before(dayOf(f.now)) {
			until.day = until.day.AddDate(1, 0, 0)
		}
		return rule.with("UNTIL", until.day.Format(ical.Day)).String(), ok
	}
	start, hasStart := f.datesOf(e).read(e.start)
	if !hasStart || due == nil || !due.After(start.day) {
		return rule.String(), true
	}
	if first, _ := repeat.FirstDay(rule.String(), start.day, f.budget); !first.Equal(start.day) {
		return rule.String(), true
	}
	rule, ok = rule.later(start.day, daysBetween(start.day, *due))
	return rule.String(), ok
}

// firstOccurrence is a rule's first day from today, counted from a start if it has one. It is nil if there is none.
func (f *file) firstOccurrence(e *entry, rule, start string) (string, *time.Time) {
	today := dayOf(f.datesOf(e).now)
	from, ok := f.datesOf(e).read(cmp.Or(start, "today"))
	first, occurs := repeat.FirstDay(rule, from.day, f.budget)
	switch {
	case !ok || !occurs:
		return rule, nil
	case !first.Before(today):
		return rule, &first
	}
	next, _ := repeat.Occurrence{Rule: rule, Due: &first}.Next(today.AddDate(0, 0, -1), f.budget)
	return next.Portable(), next.Due
}

// passDoneDays moves a repeating task past the days that its calendar has dealt with. Those are named by their start.
func (f *file) passDoneDays(e *entry, d *tasks.Draft) {
	if d.Repeat == "" || len(e.doneDays) == 0 {
		return
	}
	lead, done := 0, map[time.Time]bool{}
	if start, ok := f.datesOf(e).read(e.start); ok {
		lead = daysBetween(start.day, *d.DueDate)
	}
	for written := range e.doneDays {
		if start, ok := f.datesOf(e).read(written); ok {
			done[start.day.AddDate(0, 0, lead)] = true
		}
	}
	for !e.completed && done[*d.DueDate] {
		occurrence := repeat.Occurrence{Rule: d.Repeat, Due: d.DueDate, FromCompletion: d.RepeatFromCompletion}
		if next, ok := occurrence.Next(*d.DueDate, f.budget); ok {
			d.Repeat, d.DueDate = next.Rule, next.Due
		} else {
			e.completed = true
		}
	}
}

func daysBetween(from, to time.Time) int { return int((to.Unix() - from.Unix()) / (24 * 60 * 60)) }
