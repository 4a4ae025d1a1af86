package tasks

import (
	"errors"
	"fmt"
	"slices"
	"time"
	"unicode/utf8"
)

const maxRule = 255

// CheckRepeat returns a rule as it is stored, or what is wrong with it for a due date, in words that follow "repeat".
func CheckRepeat(given string, due *time.Time) (string, error) {
	r, err := readRule(given)
	switch {
	case err != nil:
		return "", err
	case due == nil:
		return "", errors.New("needs a dueDate")
	case !r.from(dayOf(*due), 0).occurs():
		return "", fmt.Errorf("never occurs on or after the due date: %s", r)
	default:
		return r.String(), nil
	}
}

// FirstDay is the first day of a rule that is counted from a day, which may be that day itself.
func FirstDay(given string, from time.Time) (first time.Time, ok bool) {
	r, err := readRule(given)
	if err != nil {
		return time.Time{}, false
	}
	for d := range r.from(dayOf(from), 0).after(dayOf(from) - 1) {
		return d.time(), true
	}
	return time.Time{}, false
}

// Following is the successor of a task that has a due date, and is done on that day. Its rule can have ended.
func (d Draft) Following() (next Draft, ok bool) {
	task, ok := Task{Draft: d}.successor(dayOf(*d.DueDate))
	return task.Draft, ok
}

func readRule(given string) (rule, error) {
	if utf8.RuneCountInString(given) > maxRule {
		return rule{}, fmt.Errorf("must be at most %d characters long", maxRule)
	}
	return parseRule(given)
}

// PortableRepeat is Repeat for another program, with the day of the month written out
// if the due date is the last day of a month that was too short for it.
func (t Task) PortableRepeat() string {
	r, err := parseRule(t.Repeat)
	switch {
	case err != nil || t.repeatDay == 0 || t.DueDate == nil || !r.takesDayFromStart():
		return t.Repeat
	case r.frequency == yearly && r.months == nil:
		r.parts, r.months = append(r.parts, fmt.Sprint("BYMONTH=", int(t.DueDate.Month()))), []int{int(t.DueDate.Month())}
	}
	if t.repeatDay == 31 || slices.Equal(r.months, []int{int(time.February)}) {
		return r.with("BYMONTHDAY", -1)
	}
	return r.with("BYMONTHDAY", int(t.repeatDay))
}

// successor is the task that follows one which is completed on a day, less its id and times. A rule can have ended.
func (t Task) successor(today day) (next Task, ok bool) {
	r, err := parseRule(t.Repeat)
	if err != nil {
		return Task{}, false
	}
	s := r.from(today, 0)
	if t.DueDate != nil && !t.RepeatFromCompletion { // An older replica can have cleared the date.
		s = r.from(dayOf(*t.DueDate), t.monthDay())
	}
	due, left, ok := s.next(today)
	if !ok {
		return Task{}, false
	}
	next.Draft = t.Draft
	next.DueDate = new(due.time())
	if r.count > 0 {
		next.Repeat = r.with("COUNT", left)
	}
	if r.takesDayFromStart() && !t.RepeatFromCompletion && s.monthDays[0] > next.DueDate.Day() {
		next.repeatDay = int16(s.monthDays[0]) //nolint:gosec // A day of a month.
	}
	return next, true
}

// monthDay is repeatDay, unless an older replica has moved the due date off the end of its month.
func (t Task) monthDay() int {
	if t.DueDate.AddDate(0, 0, 1).Day() != 1 {
		return 0
	}
	return int(t.repeatDay)
}
