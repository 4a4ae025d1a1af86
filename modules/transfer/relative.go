package transfer

import (
	"regexp"
	"slices"
	"strings"
	"time"
)

// This file reads the days that are named from today, such as "next friday".

var (
	nearDays = map[string]int{"yesterday": -1, "today": 0, "tonight": 0, "tomorrow": 1, "day after tomorrow": 2, "the day after tomorrow": 2}
	inUnits  = regexp.MustCompile(`^in (\d{1,3}|a) (day|week|month|year)s?$`)
	weekDay  = regexp.MustCompile(`^(this |next )?(` + weekdays + `|week|weekend)[,.]*$`)
)

func dayFrom(today time.Time, given string) (day time.Time, ok bool) {
	if days, ok := nearDays[given]; ok {
		return today.AddDate(0, 0, days), true
	}
	if p := inUnits.FindStringSubmatch(strings.Replace(given, "next month", "in a month", 1)); p != nil {
		return later(today, number(strings.Replace(p[1], "a", "1", 1)), p[2]), true
	}
	p := weekDay.FindStringSubmatch(given)
	if p == nil || p[2] == "week" && p[1] != "next " || p[2] == "weekend" && p[1] == "" {
		return time.Time{}, false
	}
	day = today
	if p[1] == "next " { // That of the next week, which begins on Monday.
		day = today.AddDate(0, 0, 7-int(today.Weekday()+6)%7)
	}
	for p[2] != "week" && !slices.Contains(weekdaysIn(p[2]), weekdayCodes[day.Weekday()]) {
		day = day.AddDate(0, 0, 1)
	}
	return day, true
}

// later gives a day that its month lacks to the month's last.
func later(day time.Time, n int, unit string) time.Time {
	switch unit {
	case "day":
		return day.AddDate(0, 0, n)
	case "week":
		return day.AddDate(0, 0, 7*n)
	case "year":
		n *= 12
	}
	moved := day.AddDate(0, n, 0)
	if moved.Day() != day.Day() {
		return moved.AddDate(0, 0, -moved.Day())
	}
	return moved
}
