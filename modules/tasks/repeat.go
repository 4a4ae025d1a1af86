package tasks

import (
	"slices"
	"time"

	"github.com/errand-dev/errand/modules/internal/repeat"
	"github.com/errand-dev/errand/platform/fault"
)

// CheckRepeat returns a rule as it is stored, or what is wrong with it for a due date, in words that follow "repeat".
func CheckRepeat(given string, due *time.Time) (string, error) {
	return repeat.Check(given, due, repeat.ForRequest())
}

// FirstDay is the first day of a rule that is counted from a day, which may be that day itself.
func FirstDay(given string, from time.Time) (first time.Time, ok bool) {
	return repeat.FirstDay(given, from, repeat.ForRequest())
}

// Following is the successor of a task that has a due date, and is done on that day. Its rule can have ended.
func (d Draft) Following() (next Draft, ok bool) {
	task, ok := Task{Draft: d}.successor(*d.DueDate, repeat.ForRequest())
	return task.Draft, ok
}

// PortableRepeat is Repeat for another program, with the day of the month written out
// if the due date is the last day of a month that was too short for it.
func (t Task) PortableRepeat() string { return t.occurrence().Portable() }

func (t Task) occurrence() repeat.Occurrence {
	return repeat.Occurrence{Rule: t.Repeat, Due: t.DueDate, MonthDay: int(t.repeatDay), FromCompletion: t.RepeatFromCompletion}
}

// successor is the task that follows one which is completed on a day, less its id and times. A rule can have ended.
func (t Task) successor(completed time.Time, budget *repeat.Budget) (next Task, ok bool) {
	following, ok := t.occurrence().Next(completed, budget)
	if !ok {
		return Task{}, false
	}
	next.Draft, next.Details, next.UserID = t.Draft, t.Details, t.UserID
	next.Repeat, next.DueDate = following.Rule, following.Due
	next.repeatDay = int16(following.MonthDay) //nolint:gosec // A day of a month.
	return next, true
}

// couldHaveMade reports whether a task is just what completing this one made, on whichever day that was where its person is.
func (t Task) couldHaveMade(next Task, budget *repeat.Budget) bool {
	const west, east = -12 * time.Hour, 14 * time.Hour
	return slices.ContainsFunc([]time.Duration{0, west, east}, func(offset time.Duration) bool {
		made, ok := t.successor(t.CompletedAt.UTC().Add(offset), budget)
		made.Repeat, next.Repeat = made.PortableRepeat(), next.PortableRepeat()
		return ok && slices.Equal(fingerprint(made.Draft), fingerprint(next.Draft)) && made.equal(next.Details)
	})
}

func badRepeat(problem error) error { return fault.Field("repeat", fault.BadValue, problem.Error()) }
