package transfer

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// dateOrder is how 04/01/2027 is meant.
type dateOrder string

const dayFirst, monthFirst dateOrder = "dmy", "mdy"

// dates reads due dates as programs and people write them in English.
type dates struct {
	order dateOrder
	now   time.Time // In the zone that decides the day.
	// asWritten takes the day of a time with an offset as it stands.
	asWritten bool
}

type date struct {
	day                     time.Time // Midnight UTC.
	clock                   string    // As it is written, or empty.
	hasNoYear, hasShortYear bool
}

// wall is its day and time as if they were in UTC.
func (d date) wall() time.Time {
	clock, _ := readClock(d.clock)
	return d.day.Add(sinceMidnight(clock))
}

const (
	maxDate = 100 // Bytes. Anything longer is prose.

	ordinal  = `(\d{1,2})(?:st|nd|rd|th|\.)?`
	weekdays = `(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?`
)

var (
	dayName = regexp.MustCompile(`^` + weekdays + `\b[,. ]*`)
	dueWord = regexp.MustCompile(`^(?:due )?(?:on |by )?`)

	// serial is a spreadsheet's count of days, from 1954 to 2173, with the time as a fraction.
	serial     = regexp.MustCompile(`^([2-9]\d{4})(?:[.,](\d+))?$`)
	yearFirst  = regexp.MustCompile(`^(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})$|^(\d{4})(\d\d)(\d\d)$`)
	yearLast   = regexp.MustCompile(`^(\d{1,2})[-/.] ?(\d{1,2})[-/.] ?(\d{4}|\d\d)$`)
	dayAndName = regexp.MustCompile(`^` + ordinal + `[ -]([a-z]{3,})\.?(?:,?[ -](\d{4}|\d\d))?$`)
	nameAndDay = regexp.MustCompile(`^([a-z]{3,})\.? ` + ordinal + `(?:,? (\d{4}))?$`)
)

func dayOf(t time.Time) time.Time {
	return time.Date(t.Year(), t.Month(), t.Day(), 0, 0, 0, 0, time.UTC)
}

// words is text in lower case, with single spaces.
func words(s string) string { return strings.ToLower(strings.Join(strings.Fields(s), " ")) }

// readInstant reads a time that has an offset.
func readInstant(given string) (time.Time, bool) {
	if len(given) < len("20060102T150405Z") || len(given) > maxDate {
		return time.Time{}, false
	}
	given = strings.Replace(strings.Replace(strings.Replace(strings.ToUpper(given), " UTC", "Z", 1), " ", "T", 1), " ", "", 1)
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05Z0700", "2006-01-02T15:04:05Z07", "2006-01-02T15:04Z07:00", "20060102T150405Z"} {
		if t, err := time.Parse(layout, given); err == nil {
			return t, true
		}
	}
	return time.Time{}, false
}

func (d dates) read(given string) (date, bool) {
	if len(given) > maxDate {
		return date{}, false
	}
	if day, err := time.Parse(time.DateOnly, given); err == nil {
		return date{day: day}, day.Year() > 0
	}
	if t, ok := readInstant(given); ok {
		if !d.asWritten && t.Year() > 1 {
			t = t.In(d.now.Location())
		}
		return date{day: dayOf(t), clock: t.Format(clockLayout)}, t.Year() > 0 && t.Year() <= 9999
	}
	if p := serial.FindStringSubmatch(given); p != nil {
		fraction, _ := strconv.ParseFloat("0."+p[2], 64)
		t := time.Date(1899, time.December, 30+number(p[1]), 0, int(math.Round(fraction*24*60)), 0, 0, time.UTC)
		return date{day: dayOf(t), clock: t.Format(clockLayout)}, true
	}
	rest, clock := cutTime(startsWithTime.ReplaceAllString(words(given), "$2 at $1"))
	found, ok := d.readDay(rest)
	found.clock = clock
	return found, ok
}

// zeroDates is what programs write for no date: the zero of Go and .NET, of Unix, and of spreadsheets, and Outlook's own.
var zeroDates = regexp.MustCompile(`^(?:0001-?01-?01|1970-?01-?01[T ]00:?00|1899-?12-?30|4501-?01-?01|0?1/0?1/(?:0001|4501))`)

func (d dates) readDay(given string) (date, bool) {
	given = dueWord.ReplaceAllString(given, "")
	if day, ok := dayFrom(dayOf(d.now), given); ok {
		return date{day: day}, true
	}
	given = strings.Replace(strings.TrimPrefix(given[len(dayName.FindString(given)):], "the "), " of ", " ", 1)
	if p := yearFirst.FindStringSubmatch(given); p != nil {
		return d.on(p[1]+p[4], number(p[2]+p[5]), p[3]+p[6])
	}
	if p := yearLast.FindStringSubmatch(given); p != nil && d.order == monthFirst {
		return d.on(p[3], number(p[1]), p[2])
	} else if p != nil {
		return d.on(p[3], number(p[2]), p[1])
	}
	if p := dayAndName.FindStringSubmatch(given); p != nil {
		return d.on(p[3], monthNamed(p[2]), p[1])
	}
	if p := nameAndDay.FindStringSubmatch(given); p != nil {
		return d.on(p[3], monthNamed(p[1]), p[2])
	}
	return date{}, false
}

// on takes a day with no year for the nearest such day, since a file has overdue tasks too.
func (d dates) on(year string, month int, day string) (date, bool) {
	y := number(year)
	switch months := month - int(d.now.Month()); {
	case len(year) == 2:
		y += 2000
	case year != "":
	case months < -6:
		y = d.now.Year() + 1
	case months > 6:
		y = d.now.Year() - 1
	default:
		y = d.now.Year()
	}
	t := time.Date(y, time.Month(month), number(day), 0, 0, 0, 0, time.UTC)
	return date{day: t, hasNoYear: year == "", hasShortYear: len(year) == 2}, y > 0 && int(t.Month()) == month && t.Day() == number(day)
}

// number is for digits that a pattern has matched. None are zero.
func number(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}

// monthNamed is zero for a word that begins no month's name.
func monthNamed(word string) int {
	for month := time.January; month <= time.December; month++ {
		if strings.HasPrefix(strings.ToLower(month.String()), word) {
			return int(month)
		}
	}
	return 0
}

// dateClues is what a column's dates show of their order, and of whether their times mean anything.
type dateClues struct {
	dayFirst, monthFirst, either bool
	// These are about the times that have an offset.
	hasTime   bool
	midnights int
}

func (c *dateClues) add(given string) {
	if len(given) > maxDate || given == "" {
		return
	}
	if t, ok := readInstant(given); ok {
		c.hasTime, c.midnights = c.hasTime || t.Format(time.TimeOnly) != "00:00:00", c.midnights+1
		return
	}
	if strings.Count(given, " ") > 1 { // It may be a repeat, with dates of its own.
		if p, ok := readPhrase(given); ok {
			c.add(p.start)
			c.add(p.until)
			return
		}
	}
	asDayFirst, canBeDayFirst := dates{order: dayFirst}.read(given)
	asMonthFirst, canBeMonthFirst := dates{order: monthFirst}.read(given)
	c.dayFirst = c.dayFirst || canBeDayFirst && !canBeMonthFirst
	c.monthFirst = c.monthFirst || canBeMonthFirst && !canBeDayFirst
	c.either = c.either || canBeDayFirst && canBeMonthFirst && asDayFirst != asMonthFirst
}

func (c dateClues) order() (order dateOrder, known bool) {
	if c.monthFirst {
		return monthFirst, !c.dayFirst
	}
	return dayFirst, c.dayFirst || !c.either
}
