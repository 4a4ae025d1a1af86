package tasks

import (
	"iter"
	"slices"
	"time"
)

// patience is how many days in a row are looked at before a rule is taken never to occur again. It is over 50 years of every day.
const patience = 20_000

// day is a calendar day, counted from 1 January 1970.
type day int

const secondsADay = 24 * 60 * 60

func dayOf(t time.Time) day { return date(t.Date()) }

func date(year int, month time.Month, monthDay int) day {
	return day(time.Date(year, month, monthDay, 0, 0, 0, 0, time.UTC).Unix() / secondsADay)
}

func (d day) time() time.Time { return time.Unix(int64(d)*secondsADay, 0).UTC() }

var lastDay = date(9999, time.December, 31)

func daysIn(year int, month time.Month) int {
	return int(date(year, month+1, 1) - date(year, month, 1))
}

// series is a rule as it is counted from one day.
type series struct {
	rule
	start day
}

// from fills in what a rule leaves to its first day. monthDay, unless it is zero, stands for that day's own.
func (r rule) from(start day, monthDay int) series {
	first := start.time()
	if r.frequency == weekly && r.weekdays == nil {
		r.weekdays = []weekday{{day: first.Weekday()}}
	}
	if r.takesDayFromStart() {
		r.monthDays = []int{max(monthDay, first.Day())}
		if r.frequency == yearly && r.months == nil {
			r.months = []int{int(first.Month())}
		}
	}
	return series{rule: r, start: start}
}

func (r rule) takesDayFromStart() bool {
	return (r.frequency == monthly || r.frequency == yearly) && r.weekdays == nil && r.monthDays == nil
}

// period is the nth day, week, month or year after the start's, from its first day to the one after its last.
func (s series) period(n int) (first, end day) {
	start := s.start.time()
	switch s.frequency {
	case daily:
		return s.start + day(n), s.start + day(n+1)
	case weekly:
		first = s.start - day(start.Weekday()-s.weekStart+7)%7 + day(7*n)
		return first, first + 7
	case monthly:
		return date(start.Year(), start.Month()+time.Month(n), 1), date(start.Year(), start.Month()+time.Month(n+1), 1)
	default:
		return date(start.Year()+n, 1, 1), date(start.Year()+n+1, 1, 1)
	}
}

// has gives a day that a month lacks to the month's last.
func (s series) has(d day) bool {
	t := d.time()
	year, month, monthDay := t.Date()
	if s.months != nil && !slices.Contains(s.months, int(month)) {
		return false
	}
	if s.monthDays == nil && s.weekdays == nil {
		return true
	}
	length := daysIn(year, month)
	isMonthDay := func(n int) bool { return min(n, length) == monthDay || length+1+n == monthDay }
	if s.monthDays != nil && !slices.ContainsFunc(s.monthDays, isMonthDay) {
		return false
	}
	place, of := monthDay, length
	if s.frequency == yearly && s.months == nil {
		place, of = t.YearDay(), int(date(year+1, 1, 1)-date(year, 1, 1))
	}
	return s.weekdays == nil || slices.ContainsFunc(s.weekdays, func(w weekday) bool {
		return w.day == t.Weekday() && (w.nth == 0 || w.nth == (place+6)/7 || -w.nth == (of-place+7)/7)
	})
}

// after yields the days that come after one, which is not before the day before the start. It does not apply COUNT.
func (s series) after(since day) iter.Seq[day] {
	last := lastDay
	if s.until != nil {
		last = dayOf(*s.until)
	}
	// The periods before since are skipped. None is longer than this.
	longest := map[string]int{daily: 1, weekly: 7, monthly: 31, yearly: 366}[s.frequency]
	n := max(0, int(since-s.start)/longest-1) / s.interval * s.interval
	return func(yield func(day) bool) {
		for misses := 0; misses < patience; n += s.interval {
			first, end := s.period(n)
			for d := max(first, since+1); d < end; d++ {
				if d > last {
					return
				}
				if misses++; s.has(d) {
					if misses = 0; !yield(d) {
						return
					}
				}
			}
		}
	}
}

func (s series) occurs() bool {
	for range s.after(s.start - 1) {
		return true
	}
	return false
}

// next is the first day after both the start and today, and how much of COUNT is left from there on.
// The start is the first of the count, and days that have passed count too.
func (s series) next(today day) (next day, left int, ok bool) {
	if s.count == 0 {
		for d := range s.after(max(s.start, today)) {
			return d, 0, true
		}
		return 0, 0, false
	}
	left = s.count
	for d := range s.after(s.start) {
		if left--; left == 0 {
			break
		}
		if d > today {
			return d, left, true
		}
	}
	return 0, 0, false
}
