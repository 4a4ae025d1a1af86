package repeat

import (
	"iter"
	"math/bits"
	"slices"
	"time"
)

// patience is how many of its periods' days a rule may miss in a row before it is taken never to occur again. That is over 50 years.
const patience = 20_000 + 366

// series is a rule as it is counted from one day. It is searched a month at a time,
// and a month costs the same however long the rule's lists are.
type series struct {
	rule
	start  day
	budget *Budget

	// onMonthDays is what BYMONTHDAY allows in a month of 28, 29, 30 and 31 days.
	onMonthDays [4]days
	onMonths    [time.December + 1]bool
	onWeekdays  [7]nths
}

// nths is the weeks in which BYDAY has a weekday, as bits: counted from the start of the month or year, and from its end.
type nths struct{ forward, backward uint64 }

var everyWeek = nths{forward: ^uint64(0)}

// from fills in what a rule leaves to its first day. monthDay, unless it is zero, stands for that day's own.
func (r rule) from(start day, monthDay int, budget *Budget) *series {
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
	s := &series{rule: r, start: start, budget: budget}
	for name := range s.onMonths {
		s.onMonths[name] = r.months == nil || slices.Contains(r.months, name)
	}
	for i := range s.onMonthDays {
		s.onMonthDays[i] = r.monthDaysIn(28 + i)
	}
	for _, w := range r.weekdays {
		switch on := &s.onWeekdays[w.day]; {
		case w.nth == 0:
			*on = everyWeek
		case w.nth > 0:
			on.forward |= 1 << w.nth
		default:
			on.backward |= 1 << -w.nth
		}
	}
	return s
}

func (r rule) takesDayFromStart() bool {
	return (r.frequency == monthly || r.frequency == yearly) && r.weekdays == nil && r.monthDays == nil
}

// namesDays tells a rule such as "on Saturdays" from one that is only a length of time.
func (r rule) namesDays() bool { return r.weekdays != nil || r.monthDays != nil || r.months != nil }

// monthDaysIn gives a day that a month lacks to the month's last.
func (r rule) monthDaysIn(length int) (allowed days) {
	if r.monthDays == nil {
		return ^allowed
	}
	for _, n := range r.monthDays {
		if n > 0 {
			allowed |= 1 << (min(n, length) - 1)
		} else if length+n >= 0 {
			allowed |= 1 << (length + n)
		}
	}
	return allowed
}

// periodAt is the first day of the rule's day, week, month or year that has d, or of its next one if INTERVAL skips that.
func (s *series) periodAt(d day) day {
	roundUp := func(n int) int { return (n + s.interval - 1) / s.interval * s.interval }
	start := s.start.time()
	switch s.frequency {
	case daily:
		return s.start + day(roundUp(int(d-s.start)))
	case weekly:
		first := s.start - day(start.Weekday()-s.weekStart+7)%7
		return first + day(7*roundUp(int(d-first)/7))
	case monthly:
		year, name, _ := d.time().Date()
		return date(start.Year(), start.Month()+time.Month(roundUp(12*(year-start.Year())+int(name-start.Month()))), 1)
	default:
		return date(start.Year()+roundUp(d.time().Year()-start.Year()), 1, 1)
	}
}

// inPeriods is the days of a month that are in the period which begins on a day, or in a later one.
func (s *series) inPeriods(m month, period day) (in days) {
	if s.interval == 1 || s.frequency == monthly || s.frequency == yearly {
		return m.between(period, m.end)
	}
	length := day(1)
	if s.frequency == weekly {
		length = 7
	}
	for ; period < m.end; period += length * day(s.interval) {
		in |= m.between(period, period+length)
	}
	return in
}

// matching is those of a month's days that BYMONTH, BYMONTHDAY and BYDAY allow.
func (s *series) matching(m month, among days) (found days) {
	if among &= s.onMonthDays[m.length()-28]; !s.onMonths[m.name] {
		return 0
	}
	if s.weekdays == nil || among == 0 {
		return among
	}
	first, end := m.first, m.end // What BYDAY's numbers count in.
	if s.frequency == yearly && s.months == nil {
		first, end = date(m.year, 1, 1), date(m.year+1, 1, 1)
	}
	firstWeekday := int(m.first.time().Weekday())
	for ; among != 0; among &= among - 1 {
		i := bits.TrailingZeros32(uint32(among))
		d, on := m.first+day(i), s.onWeekdays[(firstWeekday+i)%7]
		if on.forward&(1<<((d-first)/7+1)) != 0 || on.backward&(1<<((end-d+6)/7)) != 0 {
			found |= 1 << i
		}
	}
	return found
}

// after yields the days that come after one, which is not before the day before the start.
// It does not apply COUNT, and it ends early if the budget is spent.
func (s *series) after(since day) iter.Seq[day] {
	last := lastDay
	if s.until != nil {
		last = dayOf(*s.until)
	}
	return func(yield func(day) bool) {
		for from, misses := since+1, 0; misses < patience; {
			period := s.periodAt(from)
			if from = max(from, period); from > last || !s.budget.spendMonth() {
				return
			}
			m := monthOf(from)
			candidates := s.inPeriods(m, period) & m.between(from, last+1)
			misses += bits.OnesCount32(uint32(candidates))
			for found := s.matching(m, candidates); found != 0; found &= found - 1 {
				if misses = 0; !yield(m.first + day(bits.TrailingZeros32(uint32(found)))) {
					return
				}
			}
			from = m.end
		}
	}
}

// first is the start, or the first day after it.
func (s *series) first() (day, bool) {
	for d := range s.after(s.start - 1) {
		return d, true
	}
	return 0, false
}

// next is the first day after both the start and today, and how much of COUNT is left from there on.
// The start is the first of the count, and days that have passed count too.
func (s *series) next(today day) (next day, left int, ok bool) {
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

// nextFromCompletion is next for a series that starts on the day when a task was done. Doing it early uses up its due day.
// Doing it in a later week, month or year uses up that one, so that INTERVAL still lies between the two.
func (s *series) nextFromCompletion(due day) (next day, left int, ok bool) {
	since := max(s.start, due)
	if s.interval > 1 && due < s.periodAt(s.start) {
		for s.periodAt(since+1) <= s.start {
			since++
		}
	}
	if s.count == 1 {
		return 0, 0, false
	}
	for d := range s.after(since) {
		return d, max(s.count-1, 0), true
	}
	return 0, 0, false
}
