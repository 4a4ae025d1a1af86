package input

import (
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/fault"
)

// Int reads a required whole number within bounds: a JSON number, or digits in a string.
func (f *Form) Int(name string, least, most int) int {
	n, err := strconv.Atoi(f.numeral(name))
	if err != nil || n < least || n > most {
		f.Reject(name, fault.BadValue, fmt.Sprintf("must be a whole number from %d to %d", least, most))
		return 0
	}
	return n
}

// Ints reads a list of whole numbers within bounds. A missing or null one is empty.
func (f *Form) Ints(name string, least, most int) []int {
	var items []json.RawMessage
	ok := !f.HasValue(name) || json.Unmarshal(f.members[name], &items) == nil
	numbers := make([]int, len(items))
	item := Form{members: map[string]json.RawMessage{}}
	for i := 0; ok && i < len(items); i++ {
		item.members[name] = items[i]
		numbers[i] = item.Int(name, least, most)
		ok = item.problems == nil
	}
	if !ok {
		f.Reject(name, fault.BadValue, fmt.Sprintf("must be a list of whole numbers from %d to %d", least, most))
		return nil
	}
	return numbers
}

// Number reads a required number within bounds, which may have a fraction.
func (f *Form) Number(name string, least, most float64) float64 {
	n, err := strconv.ParseFloat(f.numeral(name), 64)
	if err != nil || math.IsNaN(n) || math.IsInf(n, 0) || n < least || n > most {
		plain := func(bound float64) string { return strconv.FormatFloat(bound, 'f', -1, 64) }
		f.Reject(name, fault.BadValue, "must be a number from "+plain(least)+" to "+plain(most))
		return 0
	}
	return n
}

// numeral is a field as it was written, whether or not in quotes.
func (f *Form) numeral(name string) string {
	raw := string(f.members[name])
	if raw == "" || raw == "null" || raw[0] == '"' {
		return f.Text(name, Length{})
	}
	// Some languages write the whole number 3 as 3.0.
	if whole, fraction, ok := strings.Cut(raw, "."); ok && strings.Trim(fraction, "0") == "" {
		return whole
	}
	return raw
}

// UUID reads a required id, in its usual form with hyphens.
func (f *Form) UUID(name string) uuid.UUID {
	given := f.Text(name, Length{})
	id, err := uuid.Parse(given)
	if err != nil || len(given) != 36 { // Parse also takes braces, URNs and bare hex.
		f.Reject(name, fault.BadValue, "must be a UUID")
		return uuid.Nil
	}
	return id
}

// Date reads a calendar day as midnight UTC. It is nil when missing or null.
func (f *Form) Date(name string) *time.Time {
	if !f.HasValue(name) {
		return nil
	}
	day, err := time.Parse(time.DateOnly, f.Text(name, Length{}))
	if err != nil || day.Year() < 1 {
		f.Reject(name, fault.BadValue, "must be a calendar day written YYYY-MM-DD")
		return nil
	}
	return &day
}

// Time reads a moment in RFC 3339, as UTC. It is nil when missing or null.
func (f *Form) Time(name string) *time.Time {
	if !f.HasValue(name) {
		return nil
	}
	// A space may stand for the T, and in a query string an unescaped + arrives as one.
	given := strings.Replace(strings.ToUpper(f.Text(name, Length{})), "T", " ", 1)
	given = strings.Replace(strings.Replace(given, " ", "T", 1), " ", "+", 1)
	moment, err := time.Parse(time.RFC3339, given)
	if moment = moment.UTC(); err != nil || moment.Year() < 1 || moment.Year() > 9999 {
		f.Reject(name, fault.BadValue, "must be a time with its zone, such as 2026-03-01T09:30:00Z")
		return nil
	}
	return &moment
}
