// Package text turns what people save and type into clean, comparable strings.
package text

import (
	"bytes"
	"encoding/binary"
	"errors"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// ErrEncoding is worded to follow the name of what was read.
var ErrEncoding = errors.New("must be encoded as UTF-8, or as UTF-16 with a byte-order mark")

// Decode returns data as UTF-8 with no byte-order mark. It refuses what it
// would have to guess at or replace, which the decoders of x/text do not.
func Decode(data []byte) ([]byte, error) {
	var err error
	switch {
	case bytes.HasPrefix(data, []byte{0xFF, 0xFE}):
		data, err = decodeUTF16(data, binary.LittleEndian)
	case bytes.HasPrefix(data, []byte{0xFE, 0xFF}):
		data, err = decodeUTF16(data, binary.BigEndian)
	}
	// A zero byte is the sign of UTF-32, or of UTF-16 without its mark.
	if err != nil || !utf8.Valid(data) || bytes.IndexByte(data, 0) >= 0 {
		return nil, ErrEncoding
	}
	return bytes.TrimLeft(data, "\uFEFF"), nil
}

func decodeUTF16(data []byte, order binary.ByteOrder) ([]byte, error) {
	out := make([]byte, 0, len(data))
	for ; len(data) >= 2; data = data[2:] {
		r := rune(order.Uint16(data))
		if utf16.IsSurrogate(r) {
			if data = data[2:]; len(data) < 2 {
				return nil, ErrEncoding
			}
			if r = utf16.DecodeRune(r, rune(order.Uint16(data))); r == utf8.RuneError {
				return nil, ErrEncoding
			}
		}
		out = utf8.AppendRune(out, r)
	}
	if len(data) != 0 {
		return nil, ErrEncoding
	}
	return out, nil
}

// Trim removes white space from both ends, with the invisible kinds that pasting brings along.
func Trim(s string) string {
	return strings.TrimFunc(s, func(r rune) bool {
		return unicode.IsSpace(r) || r == '\uFEFF' || r == '\u200B'
	})
}

// Unicode's default folding keeps the Turkish dotted and dotless i apart from i.
var turkishI = strings.NewReplacer("i\u0307", "i", "ı", "i")

// Fold returns the form in which text is searched: one spelling for every case
// and composition. Folding here keeps results independent of the database's
// locale. Folded text is stored, so a change to this function needs a migration.
func Fold(s string) string {
	if !strings.ContainsFunc(s, func(r rune) bool { return r >= utf8.RuneSelf }) {
		return strings.ToLower(s)
	}
	// ToLower is for Cherokee, whose two cases x/text folds into each other.
	folded := strings.ToLower(cases.Fold().String(norm.NFD.String(s)))
	return strings.Map(plainSpace, norm.NFC.String(turkishI.Replace(folded)))
}

// plainSpace lets a typed space find the no-break one in pasted text.
func plainSpace(r rune) rune {
	if unicode.Is(unicode.Zs, r) {
		return ' '
	}
	return r
}

// Clip returns s as storable text of at most limit characters.
func Clip(s string, limit int) string {
	runes := []rune(strings.ReplaceAll(s, "\x00", ""))
	return string(runes[:min(len(runes), limit)])
}

// Lower returns s in lower case and in NFC. Unlike [Fold] it keeps the spelling.
func Lower(s string) string { return norm.NFC.String(strings.ToLower(s)) }
