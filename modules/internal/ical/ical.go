// Package ical writes iCalendar's lines, as RFC 5545 has them.
package ical

import (
	"io"
	"strings"
	"unicode"
	"unicode/utf8"
)

// The layouts of a day, of a time on a zone's clocks, and of one in UTC.
const (
	Day   = "20060102"
	Clock = "20060102T150405"
	UTC   = "20060102T150405Z"
)

// Line is a property. Its Name may have parameters.
type Line struct{ Name, Value string }

var escape = strings.NewReplacer(`\`, `\\`, ";", `\;`, ",", `\,`, "\r\n", `\n`, "\r", `\n`, "\n", `\n`)

// Text is a user's text as a value.
func Text(text string) string { return escape.Replace(text) }

// Write folds lines at 75 bytes. It leaves out control characters, which the format cannot hold, and empty values.
func Write(w io.Writer, lines ...Line) error {
	const width = 75
	var out []byte
	for _, line := range lines {
		if line.Value == "" {
			continue
		}
		used := 0
		for _, r := range line.Name + ":" + line.Value {
			if r < utf8.RuneSelf && unicode.IsControl(r) && r != '\t' {
				continue
			}
			if used += utf8.RuneLen(r); used > width {
				out, used = append(out, "\r\n "...), 1+utf8.RuneLen(r)
			}
			out = utf8.AppendRune(out, r)
		}
		out = append(out, "\r\n"...)
	}
	_, err := w.Write(out)
	return err
}
