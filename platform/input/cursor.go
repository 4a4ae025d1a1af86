package input

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"encoding/json"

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

// EncodeCursor writes a position as an opaque string. T is a struct of exported fields,
// such as strings, numbers, times and UUIDs. Clients store cursors, so a released T keeps its fields.
func EncodeCursor[T any](position T) string {
	packed, err := pack(position)
	if err != nil {
		panic(err) // T has a field that is no data, such as a function.
	}
	return base64.RawURLEncoding.EncodeToString(packed)
}

// Cursor reads what [EncodeCursor] wrote. It is nil when missing or blank. Callers
// can make cursors up, so valid must check every range that a query needs. It may be nil.
func Cursor[T any](f *Form, name string, valid func(T) bool) *T {
	encoded := f.OptionalText(name, Length{})
	if encoded == "" {
		return nil
	}
	if packed, err := base64.RawURLEncoding.DecodeString(encoded); err == nil {
		if position, ok := unpack[T](packed); ok && (valid == nil || valid(position)) {
			return &position
		}
	}
	f.Reject(name, fault.BadValue, "is not a cursor from this kind of request")
	return nil
}

// pack writes a position of a fixed size as its bytes, and any other as JSON.
func pack[T any](position T) ([]byte, error) {
	if binary.Size(position) < 0 {
		return json.Marshal(position)
	}
	return binary.Append(nil, binary.BigEndian, position)
}

func unpack[T any](packed []byte) (position T, ok bool) {
	if size := binary.Size(position); size >= 0 {
		_, err := binary.Decode(packed, binary.BigEndian, &position)
		return position, err == nil && len(packed) == size
	}
	// PostgreSQL refuses a NUL in text. Whatever else pack would not have written is made up, or of another list.
	hasNUL := bytes.Contains(bytes.ReplaceAll(packed, []byte(`\\`), nil), []byte(`\u0000`))
	if hasNUL || json.Unmarshal(packed, &position) != nil {
		return position, false
	}
	again, err := json.Marshal(position)
	return position, err == nil && bytes.Equal(again, packed)
}
