package transfer

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/errand-dev/errand/modules/internal/ical"
	"github.com/errand-dev/errand/platform/wire"
)

// This file rewrites other programs' repeat rules as equal ones that Errand can follow.

// ruleParts is a rule's NAME=VALUE, in their order.
type ruleParts []string

func partsOf(rule string) ruleParts {
	return strings.Split(strings.TrimPrefix(strings.ToUpper(strings.Join(strings.Fields(rule), "")), "RRULE:"), ";")
}

func (r ruleParts) String() string { return strings.Join(r, ";") }

func (r ruleParts) index(name string) int {
	return slices.IndexFunc(r, func(part string) bool { return strings.HasPrefix(part, name+"=") })
}

func (r ruleParts) get(name string) string {
	if i := r.index(name); i >= 0 {
		return r[i][len(name+"="):]
	}
	return ""
}

func (r ruleParts) list(name string) []string {
	return strings.FieldsFunc(r.get(name), func(c rune) bool { return c == ',' })
}

// with sets a part or, with no values, removes it.
func (r ruleParts) with(name string, values ...string) ruleParts {
	var part []string
	if len(values) > 0 {
		part = []string{name + "=" + strings.Join(values, ",")}
	}
	if i := r.index(name); i >= 0 {
		return slices.Concat(r[:i], part, r[i+1:])
	}
	return slices.Concat(r, part)
}

var weekdayCodes = []string{"SU", "MO", "TU", "WE", "TH", "FR", "SA"}

// withoutSetPosition knows the uses of BYSETPOS that say no more than another part can. It leaves any other, which is then refused.
func (r ruleParts) withoutSetPosition() ruleParts {
	positions, weekdays, monthDays := r.list("BYSETPOS"), r.list("BYDAY"), r.list("BYMONTHDAY")
	if isOfAMonth := r.get("FREQ") == "MONTHLY" || r.get("FREQ") == "YEARLY" && len(r.list("BYMONTH")) == 1; len(positions) == 0 || !isOfAMonth {
		return r
	}
	rest := r.with("BYSETPOS")
	switch {
	case len(weekdays) == 1 && len(monthDays) == 0: // The second Tuesday.
		return rest.with("BYDAY", wire.Each(positions, func(nth string) string { return nth + weekdays[0] })...)
	case len(monthDays) == 0 && !slices.ContainsFunc(weekdayCodes, func(code string) bool { return !slices.Contains(weekdays, code) }):
		return rest.with("BYDAY").with("BYMONTHDAY", positions...)
	case len(weekdays) == 0 && r.get("BYSETPOS") == "-1" && slices.Contains([]string{"28,29", "28,29,30", "28,29,30,31"}, r.get("BYMONTHDAY")):
		return rest.with("BYMONTHDAY", monthDays[len(monthDays)-1]) // The 30th, or the last day of a shorter month.
	default:
		return r
	}
}

var nthWeekday = regexp.MustCompile(`^([+-]?[1-4])([A-Z]{2})$`)

// later turns a rule for start dates, of which start is one, into the rule for the due dates that come so many days after them.
func (r ruleParts) later(start time.Time, days int) (_ ruleParts, ok bool) {
	if until, err := time.Parse(ical.Day, r.get("UNTIL")); err == nil {
		r = r.with("UNTIL", until.AddDate(0, 0, days).Format(ical.Day))
	}
	laterDay := func(code string) string { return weekdayCodes[(slices.Index(weekdayCodes, code)+days)%7] }
	weekdays, monthDays, months := r.list("BYDAY"), wire.Each(r.list("BYMONTHDAY"), number), r.get("BYMONTH")
	switch frequency, nth := r.get("FREQ"), nthWeekday.FindStringSubmatch(r.get("BYDAY")); {
	case frequency == "DAILY" || frequency == "WEEKLY":
		if number(r.get("INTERVAL")) > 1 && len(weekdays) > 1 {
			r = r.with("WKST", laterDay(cmp.Or(r.get("WKST"), "MO")))
		}
		return r.with("BYDAY", wire.Each(weekdays, laterDay)...), len(monthDays) == 0 && months == ""
	case len(weekdays) == 0 && r.onlyRestates(start):
		return r.with("BYMONTHDAY").with("BYMONTH"), true
	case nth != nil && len(monthDays) == 0 && (frequency == "MONTHLY" || months != ""): // The Friday after the first Monday is among the 5th to the 11th.
		first := 7*number(nth[1]) - 6
		if first < 0 {
			first = 7 * number(nth[1])
		}
		return r.with("BYDAY", laterDay(nth[2])).laterMonthDays([]int{first, first + 1, first + 2, first + 3, first + 4, first + 5, first + 6}, days)
	default:
		later, ok := r.laterMonthDays(monthDays, days)
		return later, ok && len(weekdays) == 0 && len(monthDays) > 0
	}
}

// onlyRestates knows a rule whose BYMONTH and BYMONTHDAY say what it would take from its first day anyway.
func (r ruleParts) onlyRestates(start time.Time) bool {
	day, month := r.get("BYMONTHDAY"), r.get("BYMONTH")
	if r.get("FREQ") == "MONTHLY" {
		return month == "" && (day == "" || number(day) == start.Day())
	}
	return day+month == "" || number(month) == int(start.Month()) && (day == "" || number(day) == start.Day())
}

// laterMonthDays can follow a day past the end of its month only if it is counted from that end, since months differ in length.
func (r ruleParts) laterMonthDays(monthDays []int, days int) (_ ruleParts, ok bool) {
	const shortest = 28
	var later []string
	crossed := 0
	for _, day := range monthDays {
		moved := day + days
		if day < 0 && moved >= 0 {
			moved, crossed = moved+1, crossed+1
		}
		if later = append(later, strconv.Itoa(moved)); moved > shortest {
			return nil, false
		}
	}
	isEveryMonth := r.get("BYMONTH") == "" && (number(r.get("INTERVAL")) <= 1 || crossed == len(monthDays) && r.get("FREQ") == "MONTHLY")
	return r.with("BYMONTHDAY", later...), crossed == 0 || isEveryMonth
}
