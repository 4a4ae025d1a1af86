// Package repeat reads the rules of repeating tasks, and finds their days within a budget of work.
// Its errors are worded to follow "repeat".
package repeat

import (
	"errors"
	"fmt"
	"slices"
	"time"
	"unicode/utf8"
)

const maxRule = 255

// Budget is how many more months may be searched. A usual rule takes one or two.
type Budget struct {
	months int
	limit  string
}

// ForRequest is enough for any one rule three times over, and takes some 30 ms to spend.
func ForRequest() *Budget {
	return &Budget{months: 200_000, limit: "one request may be searched for 200,000"}
}

// Quick is enough for a batch of usual rules, and takes under a millisecond to spend.
func Quick() *Budget {
	return &Budget{months: 5000, limit: "a first attempt may be searched for 5,000"}
}

// ForFile has 50 months for each task that an account can hold.
func ForFile() *Budget {
	return &Budget{months: 5_000_000, limit: "one file may be searched for 5,000,000"}
}

func (b *Budget) spendMonth() bool {
	b.months--
	return b.months >= 0
}

// Err is nil until a search has been cut short.
func (b *Budget) Err() error {
	if b.months < 0 {
		return errors.New("takes too much work: the rules of " + b.limit + " months in all. Send fewer at a time")
	}
	return nil
}

// Clean returns a rule as it is stored, or what is wrong with it whatever the due date.
func Clean(given string) (string, error) {
	r, err := readRule(given)
	return r.String(), err
}

func readRule(given string) (rule, error) {
	if utf8.RuneCountInString(given) > maxRule {
		return rule{}, fmt.Errorf("must be at most %d characters long", maxRule)
	}
	return parseRule(given)
}

// Check is [Clean] for a rule that must occur on or after a due date.
func Check(given string, due *time.Time, budget *Budget) (string, error) {
	r, err := readRule(given)
	if err != nil {
		return "", err
	}
	if due == nil {
		return "", errors.New("needs a dueDate")
	}
	_, occurs := r.from(dayOf(*due), 0, budget).first()
	switch {
	case occurs:
		return r.String(), nil
	case budget.Err() != nil:
		return "", budget.Err()
	default:
		return "", fmt.Errorf("never occurs on or after the due date: %s", r)
	}
}

// FirstDay is the first day of a rule that is counted from a day, which may be that day itself.
func FirstDay(given string, from time.Time, budget *Budget) (first time.Time, ok bool) {
	r, err := readRule(given)
	if err != nil {
		return time.Time{}, false
	}
	d, ok := r.from(dayOf(from), 0, budget).first()
	if !ok {
		return time.Time{}, false
	}
	return d.time(), true
}

// Occurrence is one day of a rule, as a task holds it.
type Occurrence struct {
	Rule string
	Due  *time.Time
	// MonthDay is the day that the rule means, while Due is the last of a shorter month. It is zero otherwise.
	MonthDay       int
	FromCompletion bool
}

// Next is what follows an occurrence that is completed on a day. There is none if the rule has ended, or the budget has.
func (o Occurrence) Next(completed time.Time, budget *Budget) (next Occurrence, ok bool) {
	r, err := parseRule(o.Rule)
	if err != nil {
		return Occurrence{}, false
	}
	today := dayOf(completed)
	start, monthDay := today, 0
	if o.Due != nil && !o.FromCompletion { // An older replica can have cleared the date.
		start, monthDay = dayOf(*o.Due), o.monthDay()
	}
	s := r.from(start, monthDay, budget)
	var due day
	var left int
	if o.FromCompletion && o.Due != nil && r.namesDays() {
		due, left, ok = s.nextFromCompletion(dayOf(*o.Due))
	} else {
		due, left, ok = s.next(today)
	}
	if !ok {
		return Occurrence{}, false
	}
	next = Occurrence{Rule: o.Rule, Due: new(due.time()), FromCompletion: o.FromCompletion}
	if r.count > 0 {
		next.Rule = r.with("COUNT", left)
	}
	if r.takesDayFromStart() && !o.FromCompletion && s.monthDays[0] > next.Due.Day() {
		next.MonthDay = s.monthDays[0]
	}
	return next, true
}

// monthDay is MonthDay, unless an older replica has moved the due date off the end of its month.
func (o Occurrence) monthDay() int {
	if o.Due.AddDate(0, 0, 1).Day() != 1 {
		return 0
	}
	return o.MonthDay
}

// Portable is the rule for another program, with MonthDay written out.
func (o Occurrence) Portable() string {
	if o.MonthDay == 0 || o.Due == nil {
		return o.Rule
	}
	r, err := parseRule(o.Rule)
	switch {
	case err != nil || !r.takesDayFromStart():
		return o.Rule
	case r.frequency == yearly && r.months == nil:
		r.parts, r.months = append(r.parts, fmt.Sprint("BYMONTH=", int(o.Due.Month()))), []int{int(o.Due.Month())}
	}
	if o.MonthDay == 31 || slices.Equal(r.months, []int{int(time.February)}) {
		return r.with("BYMONTHDAY", -1)
	}
	return r.with("BYMONTHDAY", o.MonthDay)
}
