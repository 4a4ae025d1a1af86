package input

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/text"
)

// Length bounds a string in Unicode code points. A Max of zero is no bound.
type Length struct{ Min, Max int }

// Check records a problem unless s has an allowed length.
func (f *Form) Check(name, s string, length Length) {
	switch n := utf8.RuneCountInString(s); {
	case n < length.Min && length.Min == 1:
		f.Reject(name, fault.TooShort, "must not be empty")
	case n < length.Min:
		f.Reject(name, fault.TooShort, fmt.Sprintf("must be at least %d characters long", length.Min))
	case n > length.Max && length.Max > 0:
		f.Reject(name, fault.TooLong, fmt.Sprintf("must be at most %d characters long", length.Max))
	}
}

// Text reads a required string, trimmed.
func (f *Form) Text(name string, length Length) string {
	s, _ := f.String(name)
	s = text.Trim(s)
	f.Check(name, s, length)
	return s
}

// OptionalText reads a string, trimmed. It is empty when missing, null or blank.
func (f *Form) OptionalText(name string, length Length) string {
	if !f.HasValue(name) {
		return ""
	}
	s := f.Text(name, Length{})
	if s != "" {
		f.Check(name, s, length)
	}
	return s
}

// Password reads a required string, never trimmed. It is measured as typed or
// in NFC, whichever is shorter: composing shortens é, and lengthens क़.
func (f *Form) Password(name string, length Length) string {
	s, _ := f.String(name)
	measured := norm.NFC.String(s)
	if utf8.RuneCountInString(s) < utf8.RuneCountInString(measured) {
		measured = s
	}
	f.Check(name, measured, length)
	return s
}

// OneOf reads one of a fixed set of words.
func OneOf[T ~string](f *Form, name string, choices ...T) T {
	word := T(f.Text(name, Length{}))
	if slices.Contains(choices, word) {
		return word
	}
	words := make([]string, len(choices))
	for i, choice := range choices {
		words[i] = string(choice)
	}
	f.Reject(name, fault.BadValue, "must be one of "+strings.Join(words, ", "))
	return ""
}
