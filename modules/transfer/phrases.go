package transfer

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// phrase is a repeat in words, such as Todoist's "every other week".
type phrase struct {
	rule           string
	fromCompletion bool
	// These are as they are written, or empty.
	clock, start, until string
}

var (
	every       = regexp.MustCompile(`^(every!|every|ev|each|after) (.+)$`)
	everyUnit   = regexp.MustCompile(`^(?:(\d{1,3}|other) )?(day|week|month|year)s?$`)
	everyUnitOn = regexp.MustCompile(`^((?:(?:\d{1,3}|other) )?(?:week|month|year)s?) on (?:the )?(.+)$`)
	everyDays   = regexp.MustCompile(`^(other )?(` + weekdays + `s?(?:(?:, ?| and )` + weekdays + `s?)*)$`)
	everyNthDay = regexp.MustCompile(`^(1st|2nd|3rd|4th|first|second|third|fourth|last) (` + weekdays + `)(?: of the month)?$`)
	everyDate   = regexp.MustCompile(`^` + ordinal + `$`)
	bound       = regexp.MustCompile(`^(.+),? (starting|from|until|ending) (?:on |from )?(.+)$`)
	weekdayName = regexp.MustCompile(weekdays)

	frequencies = map[string]string{"day": "DAILY", "week": "WEEKLY", "month": "MONTHLY", "year": "YEARLY"}
	synonyms    = map[string]string{
		"daily": "every day", "weekly": "every week", "monthly": "every month", "yearly": "every year", "annually": "every year",
		"fortnightly": "every 2 weeks", "quarterly": "every 3 months", "weekdays": "every weekday",
	}
)

func readPhrase(given string) (p phrase, ok bool) {
	if len(given) > maxDate {
		return phrase{}, false
	}
	given, p.clock = cutTime(words(given))
	for parts := bound.FindStringSubmatch(given); parts != nil; parts = bound.FindStringSubmatch(given) {
		day := &p.start
		if parts[2] == "until" || parts[2] == "ending" {
			day = &p.until
		}
		var clock string
		given, clock = cutTime(strings.TrimSuffix(strings.TrimSuffix(parts[1], ","), " starting"))
		*day, p.clock = parts[3], cmp.Or(p.clock, clock)
	}
	parts := every.FindStringSubmatch(cmp.Or(synonyms[given], given))
	if parts == nil {
		return phrase{}, false
	}
	p.rule, p.fromCompletion = ruleFor(parts[2]), parts[1] == "every!" || parts[1] == "after"
	if p.rule == "" {
		return phrase{}, false
	}
	return p, true
}

// ruleFor reads what follows "every", or is empty.
func ruleFor(given string) string {
	switch given {
	case "weekday", "workday":
		return "FREQ=WEEKLY;BYDAY=MO,TU,WE,TH,FR"
	case "last day":
		return "FREQ=MONTHLY;BYMONTHDAY=-1"
	}
	if p := everyUnit.FindStringSubmatch(given); p != nil {
		return "FREQ=" + frequencies[p[2]] + interval(p[1])
	}
	if p := everyUnitOn.FindStringSubmatch(given); p != nil { // Both halves must be of one unit, as in "2 weeks on friday".
		unit, days := partsOf(ruleFor(p[1])), partsOf(ruleFor(p[2]))
		if days.get("FREQ") != unit.get("FREQ") || days.get("INTERVAL") != "" {
			return ""
		}
		return append(unit, days[1:]...).String()
	}
	if p := everyDays.FindStringSubmatch(given); p != nil {
		return "FREQ=WEEKLY" + interval(strings.TrimSpace(p[1])) + ";BYDAY=" + dayCodes(p[2])
	}
	if p := everyNthDay.FindStringSubmatch(given); p != nil {
		nth := 1 + slices.Index([]string{"1st", "2nd", "3rd", "4th", "first", "second", "third", "fourth"}, p[1])%4
		return fmt.Sprintf("FREQ=MONTHLY;BYDAY=%d%s", cmp.Or(nth, -1), dayCodes(p[2]))
	}
	if p := everyDate.FindStringSubmatch(given); p != nil {
		return "FREQ=MONTHLY;BYMONTHDAY=" + p[1]
	}
	if p := dayAndName.FindStringSubmatch(given); p != nil && p[3] == "" {
		return yearlyOn(p[2], p[1])
	}
	if p := nameAndDay.FindStringSubmatch(given); p != nil && p[3] == "" {
		return yearlyOn(p[1], p[2])
	}
	return ""
}

func yearlyOn(month, day string) string {
	if monthNamed(month) == 0 {
		return ""
	}
	return fmt.Sprintf("FREQ=YEARLY;BYMONTH=%d;BYMONTHDAY=%s", monthNamed(month), day)
}

func interval(count string) string {
	if count == "" || count == "1" {
		return ""
	}
	return ";INTERVAL=" + strings.Replace(count, "other", "2", 1)
}

func dayCodes(names string) string {
	codes := weekdayName.FindAllString(names, -1)
	for i, name := range codes {
		codes[i] = strings.ToUpper(name[:2])
	}
	return strings.Join(codes, ",")
}
