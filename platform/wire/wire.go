// Package wire writes values the way that every Errand API shows them.
package wire

import (
	"encoding/hex"
	"encoding/json"
	"io"
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"
)

// Time is a moment that appears in JSON as UTC with milliseconds.
type Time struct{ time.Time }

// MarshalJSON implements [json.Marshaler].
func (t Time) MarshalJSON() ([]byte, error) { return AppendTime(nil, t.Time), nil }

// OptionalTime returns nil for nil, which appears as null.
func OptionalTime(t *time.Time) *Time {
	if t == nil {
		return nil
	}
	return &Time{*t}
}

// OptionalText returns nil for "", which appears as null.
func OptionalText(s string) *string {
	if s == "" {
		return nil
	}
	return &s
}

// Appender is a value that writes its own JSON, for the few that are sent often
// enough for reflection to show in a profile.
type Appender interface{ AppendJSON(b []byte) []byte }

// Append appends v as JSON.
func Append[T any](b []byte, v T) ([]byte, error) {
	if appender, ok := any(v).(Appender); ok {
		return appender.AppendJSON(b), nil
	}
	encoded, err := json.Marshal(v)
	return append(b, encoded...), err
}

// AppendTime appends t as a JSON string.
func AppendTime(b []byte, t time.Time) []byte {
	// The time package has a fast path for RFC 3339, and none for a layout with milliseconds.
	b = t.UTC().AppendFormat(append(b, '"'), time.RFC3339)
	ms := t.Nanosecond() / 1e6
	const digits = "0123456789"
	return append(b[:len(b)-len("Z")], '.', digits[ms/100], digits[ms/10%10], digits[ms%10], 'Z', '"')
}

// isPlain marks the bytes that [json.Marshal] always writes as they are.
var isPlain = func() (table [256]bool) {
	for c := ' '; c <= '~'; c++ {
		table[c] = !strings.ContainsRune(`"\<>&`, c)
	}
	return table
}()

// AppendString appends s as a JSON string.
func AppendString(b []byte, s string) []byte {
	for i := range len(s) {
		if !isPlain[s[i]] {
			quoted, _ := json.Marshal(s) // A string always encodes.
			return append(b, quoted...)
		}
	}
	return append(append(append(b, '"'), s...), '"')
}

// AppendID appends id as a JSON string.
func AppendID(b []byte, id uuid.UUID) []byte {
	const form = `"00000000-0000-0000-0000-000000000000"`
	b = append(b, form...)
	text := b[len(b)-len(form):]
	hex.Encode(text[1:], id[:4])
	hex.Encode(text[10:], id[4:6])
	hex.Encode(text[15:], id[6:8])
	hex.Encode(text[20:], id[8:10])
	hex.Encode(text[25:], id[10:])
	return b
}

// AppendList appends items as a JSON array.
func AppendList[T any](b []byte, items []T, appendItem func([]byte, T) []byte) []byte {
	b = append(b, '[')
	start := len(b)
	for i := range items {
		if i > 0 {
			b = append(b, ',')
			// append grows a large slice by a quarter, which would copy a long list five times over.
			if each := (len(b) - start) / i; cap(b)-len(b) < each {
				b = slices.Grow(b, min(each*(len(items)-i+1), 4*len(b)))
			}
		}
		b = appendItem(b, items[i])
	}
	return append(b, ']')
}

// Write writes v as JSON.
func Write[T any](w io.Writer, v T) error {
	encoded, err := Append(nil, v)
	if err == nil {
		_, err = w.Write(encoded)
	}
	return err
}

// WriteList writes a JSON array one item at a time, each as show presents it.
func WriteList[T, W any](w io.Writer, items iter.Seq2[T, error], show func(T) W) error {
	b := []byte{'['}
	separator := ""
	for item, err := range items {
		if err == nil {
			b, err = Append(append(b, separator...), show(item))
		}
		if err == nil {
			_, err = w.Write(b)
		}
		if err != nil {
			return err
		}
		b, separator = b[:0], ","
	}
	_, err := w.Write(append(b, ']'))
	return err
}

// Each returns the items as show presents them. It is never nil, which would appear as null.
func Each[T, W any](items []T, show func(T) W) []W {
	shown := make([]W, len(items))
	for i, item := range items {
		shown[i] = show(item)
	}
	return shown
}
