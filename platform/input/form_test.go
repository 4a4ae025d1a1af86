package input_test

import (
	"encoding/json"
	"errors"
	"flag"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/input"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "20260301") // The command line can still choose another.
	os.Exit(m.Run())
}

func fieldsOf(err error) (fields []string) {
	if err != nil {
		for _, detail := range fault.From(err).Details {
			fields = append(fields, detail.Field)
		}
	}
	return fields
}

func TestAnyTextSurvivesAnyMarkedEncoding(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := strings.ReplaceAll(rapid.String().Draw(t, "text"), "\x00", "")
		body, _ := json.Marshal(map[string]string{"text": want})
		saved := [][]byte{body, append([]byte("\uFEFF"), body...)}
		for _, order := range []unicode.Endianness{unicode.LittleEndian, unicode.BigEndian} {
			encoded, _ := unicode.UTF16(order, unicode.UseBOM).NewEncoder().Bytes(body)
			saved = append(saved, encoded)
		}
		for _, data := range saved {
			form := input.JSON(data)
			if got, _ := form.String("text"); got != want || form.Err() != nil {
				t.Fatalf("%q read as %q, %v", data, got, form.Err())
			}
		}
	})
}

func TestLengthsCountCodePointsAfterTrimming(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		word := rapid.StringOfN(rapid.RuneFrom([]rune("aé密🙂")), 0, 8, -1).Draw(t, "word")
		padding := rapid.StringOf(rapid.RuneFrom([]rune(" \t\r\n\u00a0\u200b"))).Draw(t, "padding")
		form := input.Strings(map[string]string{"text": padding + word + padding})
		got, n := form.Text("text", input.Length{Min: 2, Max: 5}), utf8.RuneCountInString(word)
		if got != word || (form.Err() == nil) != (n >= 2 && n <= 5) {
			t.Fatalf("read as %q, %v", got, form.Err())
		}
	})
}

func TestTextThatWouldBeGarbledIsRefused(t *testing.T) {
	for body, want := range map[string][]string{
		`{"a":"\ud83d\ude42 \ufffd � \\ud83d"}`: nil,
		`{"a":"ok","unread":"\u0000"}`:          nil,
		`{"a":"\ud83d"}`:                        {"a"},
		`{"a":"\ude42\ud83d"}`:                  {"a"},
		`{"a":"\ud83d\n\ude42"}`:                {"a"},
		`{"a":"\u0000"}`:                        {"a"},
		`{"A":"another name"}`:                  {"a"},
		"{\"a\":\"\xe9\"}":                      {"body"},
		"{\x00}\x00":                            {"body"}, // UTF-16 with no mark.
		"\xff\xfe{\x00\x3d\xd8}\x00":            {"body"}, // Half a pair.
		"\xff\xfe{\x00}":                        {"body"}, // Cut inside a character.
	} {
		form := input.JSON([]byte(body))
		form.String("a")
		if got := fieldsOf(form.Err()); !slices.Equal(got, want) {
			t.Errorf("%q: problems with %v, want %v", body, got, want)
		}
	}
}

func TestOnlyAWholeCursorOfTheRightKindIsRead(t *testing.T) {
	type position struct{ Key int64 }
	read := func(cursor string) (*position, error) {
		form := input.Strings(map[string]string{"cursor": cursor})
		got := input.Cursor(form, "cursor", func(p position) bool { return p.Key >= 0 })
		return got, form.Err()
	}
	good := input.EncodeCursor(position{42})
	if got, err := read(good); err != nil || got.Key != 42 {
		t.Errorf("read as %v, %v", got, err)
	}
	for _, bad := range []string{good[1:], good + "AAAA", "!", input.EncodeCursor(position{-1})} {
		if _, err := read(bad); !errors.Is(err, fault.ErrValidation) {
			t.Errorf("%q: %v", bad, err)
		}
	}
}

var goWords = regexp.MustCompile(`json:|Go (value|struct)|RawMessage|map\[`)

func FuzzJSON(f *testing.F) {
	for _, seed := range []string{
		"", "null", "[]", `{"text":"a","list":["b"],"flag":true,"day":"2026-03-01","name":{"first":"c"}}`,
		`{"text":"\ud83d\\"}`, `{"list":[null,1],"name":[]}`, "\xff\xfe{\x00}\x00", `{"text":`,
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		form := input.JSON(body)
		form.Nest("name")
		form.Date("day")
		input.IfPresent(form, "flag", form.Bool)
		read := append(form.List("list"), form.OptionalText("text", input.Length{}), form.OptionalText("name.first", input.Length{}))
		if err := form.Err(); err != nil {
			if !errors.Is(err, fault.ErrValidation) || fieldsOf(err) == nil || goWords.MatchString(err.Error()) {
				t.Fatalf("not a plain validation error: %v", err)
			}
			return
		}
		for _, s := range read {
			if !utf8.ValidString(s) || strings.ContainsRune(s, 0) {
				t.Fatalf("accepted %q, which cannot be stored", s)
			}
		}
	})
}
