package transfer

import (
	"fmt"
	"regexp"
	"strings"
	"time"
)

// This file reads times of day, and lengths of time.

const (
	clockForm   = `(?:\d{1,2}(?::\d\d){1,2}(?:\.\d+)?(?: ?[ap]m)?|\d{1,2} ?[ap]m|noon)`
	clockLayout = "15:04"
	midnight    = "00:00"
)

var (
	endsInTime     = regexp.MustCompile(`^(.+?)(?:(?:t|,? (?:at |@ ?)?)(` + clockForm + `|\d{6})|,? (?:at |@ ?)(\d{1,2}))$`)
	startsWithTime = regexp.MustCompile(`^(?:at )?(` + clockForm + `),? (.+)$`)
	smallHour      = regexp.MustCompile(`^[1-6]$`)
	eitherHalf     = regexp.MustCompile(`^(?:[1-9]|1[01])(?::\d\d)?$`)
	clockParts     = regexp.MustCompile(`^(\d{1,2}):?(\d\d)?(?::?\d\d(?:\.\d+)?)? ?([ap]m)?$`)
)

// cutTime takes a time of day off the end of some words, as it is written there or with "pm".
func cutTime(given string) (rest, clock string) {
	parts := endsInTime.FindStringSubmatch(given)
	if parts == nil {
		return given, ""
	}
	rest, clock = parts[1], parts[2]+parts[3]
	// No one means a bare "at 3" for the night.
	if smallHour.MatchString(clock) || strings.HasSuffix(rest, "tonight") && eitherHalf.MatchString(clock) {
		clock += "pm"
	}
	return rest, clock
}

// readClock gives a time of day as HH:MM.
func readClock(given string) (clock string, ok bool) {
	given = strings.Replace(words(given), "noon", "12pm", 1)
	if len(given) == len("930") && number(given) > 0 { // The pattern would take 93 for the hour.
		given = "0" + given
	}
	parts := clockParts.FindStringSubmatch(given)
	if parts == nil {
		return "", false
	}
	hour, minute, half := number(parts[1]), number(parts[2]), parts[3]
	switch {
	case hour > 23 || minute > 59 || half == "am" && hour > 12:
		return "", false
	case half == "am":
		hour %= 12
	case half == "pm" && hour < 12:
		hour += 12
	}
	return fmt.Sprintf("%02d:%02d", hour, minute), true
}

// sinceMidnight is for a clock that has been read. It is zero for none.
func sinceMidnight(clock string) time.Duration {
	hour, minute, _ := strings.Cut(clock, ":")
	return time.Duration(number(hour))*time.Hour + time.Duration(number(minute))*time.Minute
}

var durationForm = regexp.MustCompile(`^([+-])?P(?:(\d{1,3})W)?(?:(\d{1,4})D)?(?:T(?:(\d{1,5})H)?(?:(\d{1,7})M)?(?:(\d{1,8})S)?)?$`)

// readDuration reads one of RFC 5545, such as -P1DT12H.
func readDuration(given string) (length time.Duration, ok bool) {
	parts := durationForm.FindStringSubmatch(strings.ToUpper(given))
	if parts == nil || strings.Join(parts[2:], "") == "" {
		return 0, false
	}
	for i, unit := range []time.Duration{7 * 24 * time.Hour, 24 * time.Hour, time.Hour, time.Minute, time.Second} {
		length += time.Duration(number(parts[2+i])) * unit
	}
	if parts[1] == "-" {
		return -length, true
	}
	return length, true
}
