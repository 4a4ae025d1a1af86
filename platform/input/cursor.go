package input

import (
	"encoding/base64"
	"encoding/binary"

	"github.com/errand-dev/errand/platform/fault"
)

// MaxPageSize is the most items that one page holds.
const MaxPageSize = 500

// PageSize reads the field "limit", or returns fallback if it is missing.
func (f *Form) PageSize(fallback int) int {
	if !f.Has("limit") {
		return fallback
	}
	return f.Int("limit", 1, MaxPageSize)
}

// EncodeCursor writes a position as an opaque string. T is a struct of exported,
// fixed-size fields. Clients store cursors, so a released T keeps its layout.
func EncodeCursor[T any](position T) string {
	packed, err := binary.Append(nil, binary.BigEndian, position)
	if err != nil {
		panic(err) // T has a field of no fixed size.
	}
	return base64.RawURLEncoding.EncodeToString(packed)
}

// Cursor reads what [EncodeCursor] wrote. It is nil when missing or blank.
// Callers can make cursors up, so valid must check every range that a query needs.
func Cursor[T any](f *Form, name string, valid func(T) bool) *T {
	encoded := f.OptionalText(name, Length{})
	if encoded == "" {
		return nil
	}
	var position T
	packed, err := base64.RawURLEncoding.DecodeString(encoded)
	if err == nil && len(packed) == binary.Size(position) {
		if _, err = binary.Decode(packed, binary.BigEndian, &position); err == nil && valid(position) {
			return &position
		}
	}
	f.Reject(name, fault.BadValue, "is not a cursor from this kind of request")
	return nil
}
