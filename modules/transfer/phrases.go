package transfer

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// This file reads repeats in words. The dashboard's quick entry reads the same ones: testdata/phrases.json holds both to that.

// phrase is a repeat in words, such as Todoist's "every other week".
type phrase struct {
	rule           string
	fromCompletion bool
	// These are as they are written, or empty.
	clock, start, until string
}

var (
	every      = regexp.MustCompile(`^(every!|every|ev|each|after) (.+)$`)
	daysFirst  = regexp.MustCompile(`^(?:on )?(.+) of (every|each) (.+)$`)
	everyUnit  = regexp.MustCompile(`^(?:(\d{1,3}|other) )?(day|week|month|year)s?(?: on (.+))?$`)
	bound      = regexp.MustCompile(`^(.+),? (starting|from|until|ending) (?:on |from )?(.+)$`)
	whenDone   = regexp.MustCompile(`,? (?:from when it is done|after completion)`)
	times      = regexp.MustCompile(`,? (?:(?:for )?(\d{1,4}) times|for the last time)`)
	exception  = regexp.MustCompile(`^(day|weekday|workday),? (?:except|but not|but) (?:on )?(.+)$`)
	inMonths   = regexp.MustCompile(`^(.+?) (?:in|of) (.+)$`)
	nthDay     = regexp.MustCompile(`^(?:` + ordinal + `|(first|second|third|fourth|fifth|last))( to last)?(?: (day|` + weekdays + `))?$`)
	oneDay     = regexp.MustCompile(`^(` + weekdays + `)s?$`)
	weekdayGap = regexp.MustCompile(listComma.String() + `|[ /]`)
	listComma  = regexp.MustCompile(`,? and |, ?| & `)

	frequencies = map[string]string{"day": "DAILY", "week": "WEEKLY", "month": "MONTHLY", "year": "YEARLY"}
	synonyms    = map[string]string{
		"daily": "every day", "weekly": "every week", "monthly": "every month", "yearly": "every year", "annually": "every year",
		"fortnightly": "every 2 weeks", "quarterly": "every 3 months", "weekdays": "every weekday",
	}
	week = []string{"MO", "TU", "WE", "TH", "FR", "SA", "SU"}
)

func readPhrase(given string) (p phrase, ok bool) {
	if len(given) > maxDate {
		return phrase{}, false
	}
	given = words(given)
	p.fromCompletion = whenDone.MatchString(given)
	count := times.FindStringSubmatch(given)
	given, p.clock = cutTime(times.ReplaceAllString(whenDone.ReplaceAllString(given, ""), ""))
	for parts := bound.FindStringSubmatch(given); parts != nil; parts = bound.FindStringSubmatch(given) {
		day := &p.start
		if parts[2] == "until" || parts[2] == "ending" {
			day = &p.until
		}
		var clock string
		given, clock = cutTime(strings.TrimSuffix(strings.TrimSuffix(parts[1], ","), " starting"))
		*day, p.clock = parts[3], cmp.Or(p.clock, clock)
	}
	parts := every.FindStringSubmatch(cmp.Or(synonyms[given], daysFirst.ReplaceAllString(given, "$2 $3 on $1")))
	if parts == nil {
		return phrase{}, false
	}
	rule := ruleFor(parts[2])
	if rule == nil {
		return phrase{}, false
	}
	if count != nil {
		rule = rule.with("COUNT", cmp.Or(count[1], "1"))
	}
	p.rule, p.fromCompletion = rule.String(), p.fromCompletion || parts[1] == "every!" || parts[1] == "after"
	return p, true
}

// namedDays is the values of BYMONTH, BYMONTHDAY and BYDAY.
type namedDays struct {
	months, monthDays, weekdays []string
	// isMonthly means that it counts days or weeks within a month.
	isMonthly bool
}

// ruleFor reads what follows "every", or is nil.
func ruleFor(given string) ruleParts {
	given = strings.TrimSuffix(given, " of the month")
	var months []string
	if p := inMonths.FindStringSubmatch(given); p != nil {
		if given, months = p[1], monthsIn(p[2]); months == nil {
			return nil
		}
	}
	count, unit, written := "", "", given
	if p := everyUnit.FindStringSubmatch(given); p != nil {
		count, unit, written = strings.Replace(p[1], "other", "2", 1), p[2], p[3]
	} else if rest, isOther := strings.CutPrefix(given, "other "); isOther {
		if strings.HasPrefix(rest, "weekday") || strings.HasPrefix(rest, "workday") { // No rule says that.
			return nil
		}
		count, unit, written = "2", "week", rest
	}
	days, ok := daysIn(written)
	if days.months = append(days.months, months...); !ok || written != "" && unit != "" && !days.suit(unit) {
		return nil
	}
	rule := ruleParts{"FREQ=" + frequencies[cmp.Or(unit, days.unit())]}
	if count != "" && count != "1" {
		rule = rule.with("INTERVAL", count)
	}
	return rule.with("BYMONTH", days.months...).with("BYMONTHDAY", days.monthDays...).with("BYDAY", days.weekdays...)
}

// unit is the one that goes without saying.
func (d namedDays) unit() string {
	switch {
	case !d.isMonthly:
		return "week"
	case d.months != nil:
		return "year"
	default:
		return "month"
	}
}

// suit refuses the likes of "every week on the 15th".
func (d namedDays) suit(unit string) bool { return unit == d.unit() || unit == "month" && d.isMonthly }

func monthsIn(given string) (months []string) {
	for _, name := range listComma.Split(given, -1) {
		if len(name) < len("jan") || monthNamed(name) == 0 {
			return nil
		}
		months = append(months, strconv.Itoa(monthNamed(name)))
	}
	return months
}

func daysIn(given string) (namedDays, bool) {
	given = strings.TrimPrefix(given, "the ")
	yearlyOn := func(month, day string) (namedDays, bool) {
		return namedDays{months: monthsIn(month), monthDays: []string{day}, isMonthly: true}, true
	}
	if p := dayAndName.FindStringSubmatch(given); p != nil && p[3] == "" && monthNamed(p[2]) > 0 {
		return yearlyOn(p[2], p[1])
	}
	if p := nameAndDay.FindStringSubmatch(given); p != nil && p[3] == "" && monthNamed(p[1]) > 0 {
		return yearlyOn(p[1], p[2])
	}
	if p := exception.FindStringSubmatch(given); p != nil {
		left, without := slices.Clone(week), weekdaysIn(p[2])
		if p[1] != "day" {
			left = left[:5]
		}
		left = slices.DeleteFunc(left, func(code string) bool { return slices.Contains(without, code) })
		return namedDays{weekdays: left}, without != nil && len(left) > 0
	}
	if codes := weekdaysIn(given); codes != nil || given == "" {
		return namedDays{weekdays: codes}, true
	}
	given, only, hasOnly := strings.Cut(given, " if it is ")
	days, ok := daysOfMonth(given)
	if hasOnly {
		ok = ok && days.weekdays == nil && weekdaysIn(only) != nil
		days.weekdays = weekdaysIn(only)
	}
	return days, ok
}

func weekdaysIn(given string) (codes []string) {
	for _, name := range weekdayGap.Split(given, -1) {
		switch one := strings.TrimSuffix(name, "s"); {
		case one == "weekday" || one == "workday":
			codes = append(codes, week[:5]...)
		case one == "weekend":
			codes = append(codes, week[5:]...)
		case oneDay.MatchString(name):
			codes = append(codes, strings.ToUpper(name[:2]))
		default:
			return nil
		}
	}
	return codes
}

// daysOfMonth reads from the end, since the last weekday in "1st and 3rd monday" is that of both.
func daysOfMonth(given string) (days namedDays, ok bool) {
	of := "day"
	for _, item := range slices.Backward(listComma.Split(given, -1)) {
		p := nthDay.FindStringSubmatch(strings.TrimPrefix(item, "the "))
		if p == nil {
			return namedDays{}, false
		}
		n := number(p[1]) + 1 + slices.Index([]string{"first", "second", "third", "fourth", "fifth"}, p[2])
		if p[2] == "last" || p[3] != "" {
			n = -max(n, 1)
		}
		if of = cmp.Or(p[4], of); of == "day" {
			days.monthDays = slices.Insert(days.monthDays, 0, strconv.Itoa(n))
		} else {
			days.weekdays = slices.Insert(days.weekdays, 0, strconv.Itoa(n)+strings.ToUpper(of[:2]))
		}
	}
	days.isMonthly = true
	return days, days.monthDays == nil || days.weekdays == nil // A rule with both would mean only the days that are both.
}
