package repeat

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/errand-dev/errand/platform/text"
)

// rule is an RRULE of RFC 5545, in whole days. The libraries hang or panic on rules that callers can send.
type rule struct {
	parts     []string // As NAME=VALUE, in the order given.
	frequency string
	interval  int
	weekdays  []weekday
	monthDays []int
	months    []int
	weekStart time.Weekday
	count     int // Zero is no end.
	until     *time.Time
}

// weekday is every such day or, with an nth, one of its month or year. A negative one counts from the end.
type weekday struct {
	nth int
	day time.Weekday
}

const (
	daily, weekly, monthly, yearly = "DAILY", "WEEKLY", "MONTHLY", "YEARLY"

	maxInterval, maxCount = 999, 9999
)

var dayNames = []string{"SU", "MO", "TU", "WE", "TH", "FR", "SA"}

// parseRule words its error to follow "repeat".
func parseRule(given string) (rule, error) {
	r := rule{interval: 1, weekStart: time.Monday}
	given = strings.TrimPrefix(strings.ToUpper(strings.Join(strings.Fields(given), "")), "RRULE:")
	var seen []string
	for part := range strings.FieldsFuncSeq(given, func(c rune) bool { return c == ';' }) {
		name, value, _ := strings.Cut(part, "=")
		if slices.Contains(seen, name) {
			return rule{}, fmt.Errorf("has %s twice", name)
		}
		if err := r.read(name, value); err != nil {
			return rule{}, err
		}
		seen, r.parts = append(seen, name), append(r.parts, part)
	}
	return r, r.checkTogether()
}

func (r rule) String() string { return strings.Join(r.parts, ";") }

// with is the rule's text with one part set.
func (r rule) with(name string, value int) string {
	part := name + "=" + strconv.Itoa(value)
	if i := slices.IndexFunc(r.parts, func(p string) bool { return strings.HasPrefix(p, name+"=") }); i >= 0 {
		return strings.Join(slices.Replace(slices.Clone(r.parts), i, i+1, part), ";")
	}
	return r.String() + ";" + part
}

var (
	weekdayForm = regexp.MustCompile(`^([+-]?[1-9]\d?)?([A-Z]{2})$`)
	untilForm   = regexp.MustCompile(`^(\d{8})(T\d{6}Z?)?$`)
)

func (r *rule) read(name, value string) error {
	var ok bool
	var must string
	switch name {
	case "FREQ":
		r.frequency, ok, must = value, slices.Contains([]string{daily, weekly, monthly, yearly}, value), "DAILY, WEEKLY, MONTHLY or YEARLY"
	case "INTERVAL":
		r.interval, ok = numberIn(value, 1, maxInterval)
		must = "from 1 to 999"
	case "COUNT":
		r.count, ok = numberIn(value, 1, maxCount)
		must = "from 1 to 9999"
	case "BYMONTH":
		r.months, ok = listOf(value, func(s string) (int, bool) { return numberIn(s, 1, 12) })
		must = "months from 1 to 12"
	case "BYMONTHDAY":
		r.monthDays, ok = listOf(value, func(s string) (int, bool) { return numberIn(s, -31, 31) })
		must = "days from 1 to 31, or from -1 to -31"
	case "BYDAY":
		r.weekdays, ok = listOf(value, readWeekday)
		must = "days such as MO,TH or -1FR"
	case "WKST":
		r.weekStart, ok, must = time.Weekday(slices.Index(dayNames, value)), slices.Contains(dayNames, value), "a day such as MO"
	case "UNTIL":
		day, err := time.Parse("20060102", untilForm.ReplaceAllString(value, "$1"))
		r.until, ok, must = &day, err == nil, "a day such as 20261231"
	default:
		return fmt.Errorf("has %q, which is none of FREQ, INTERVAL, BYDAY, BYMONTHDAY, BYMONTH, WKST, COUNT and UNTIL", text.Clip(name, 20))
	}
	if !ok {
		return fmt.Errorf("has %s=%s, which must be %s", name, text.Clip(value, 20), must)
	}
	return nil
}

func numberIn(digits string, least, most int) (int, bool) {
	n, err := strconv.Atoi(digits)
	return n, err == nil && n != 0 && n >= least && n <= most
}

func listOf[T any](value string, read func(string) (T, bool)) (list []T, ok bool) {
	for given := range strings.SplitSeq(value, ",") {
		item, ok := read(given)
		if !ok {
			return nil, false
		}
		list = append(list, item)
	}
	return list, true
}

func readWeekday(given string) (weekday, bool) {
	parts := weekdayForm.FindStringSubmatch(given)
	if parts == nil {
		return weekday{}, false
	}
	nth, _ := strconv.Atoi(parts[1])
	return weekday{nth: nth, day: time.Weekday(slices.Index(dayNames, parts[2]))}, slices.Contains(dayNames, parts[2])
}

func (r rule) checkTogether() error {
	weeks := map[string]int{monthly: 5, yearly: 53}[r.frequency]
	if r.frequency == yearly && r.months != nil {
		weeks = 5
	}
	switch {
	case r.frequency == "":
		return errors.New("needs FREQ, as in FREQ=WEEKLY;BYDAY=MO")
	case r.count > 0 && r.until != nil:
		return errors.New("has both COUNT and UNTIL")
	case r.frequency == weekly && r.monthDays != nil:
		return errors.New("has BYMONTHDAY, which does not go with FREQ=WEEKLY")
	case slices.ContainsFunc(r.weekdays, func(w weekday) bool { return max(w.nth, -w.nth) > weeks }):
		return fmt.Errorf("has a BYDAY with a number that never occurs with FREQ=%s", r.frequency)
	case r.namesNoRealDay():
		return errors.New("never occurs: no month of BYMONTH has a day of BYMONTHDAY")
	default:
		return nil
	}
}

// namesNoRealDay finds a slip such as 30 February, which would otherwise always become the month's last day.
func (r rule) namesNoRealDay() bool {
	const leapYear = 2000
	for _, month := range r.months {
		for _, day := range r.monthDays {
			if max(day, -day) <= daysIn(leapYear, time.Month(month)) {
				return false
			}
		}
	}
	return r.months != nil && r.monthDays != nil
}
