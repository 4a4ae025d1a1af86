package config

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/errand-dev/errand/platform/text"
)

// reader parses settings by type. A bad one is recorded, and reads as its
// default. No message repeats a value, which could be a secret in the wrong place.
type reader struct {
	source   Source
	problems Problems
}

func (r *reader) reject(name, problem string) {
	// A setting that is missing, or whose file cannot be read, has no further problem.
	explains := func(earlier string) bool {
		return earlier == name+" is required" || strings.HasPrefix(earlier, name+"_FILE ")
	}
	if !slices.ContainsFunc(r.problems, explains) {
		r.problems = append(r.problems, name+" "+problem)
	}
}

func (r *reader) text(name, fallback string) string {
	return cmp.Or(text.Trim(r.source(name)), fallback)
}

func (r *reader) list(name string) []string {
	return strings.FieldsFunc(r.text(name, ""), func(c rune) bool { return c == ',' || unicode.IsSpace(c) })
}

func (r *reader) number(name string, fallback, least, most int) int {
	given := r.text(name, "")
	if given == "" {
		return fallback
	}
	n, err := strconv.Atoi(given)
	if err != nil || n < least || n > most {
		r.reject(name, fmt.Sprintf("must be a whole number from %d to %d", least, most))
		return fallback
	}
	return n
}

func (r *reader) flag(name string, fallback bool) bool {
	switch strings.ToLower(r.text(name, "")) {
	case "true", "on", "yes", "1":
		return true
	case "false", "off", "no", "0":
		return false
	case "":
	default:
		r.reject(name, "must be true or false (or on or off)")
	}
	return fallback
}

func (r *reader) choice(name, fallback string, choices ...string) string {
	given := r.text(name, fallback)
	i := slices.IndexFunc(choices, func(choice string) bool { return strings.EqualFold(choice, given) })
	if i < 0 && given == fallback {
		return fallback
	}
	if i < 0 {
		r.reject(name, "must be one of "+strings.Join(choices, ", "))
		return fallback
	}
	return choices[i]
}
