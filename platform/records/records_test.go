package records_test

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"iter"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/errand-dev/errand/platform/records"
)

func open(file string) (iter.Seq2[records.Record, error], error) {
	text, err := records.Decode(strings.NewReader(file), "")
	if err != nil {
		return nil, err
	}
	if text.IsJSON() {
		return text.JSON("data", "users"), nil
	}
	_, rows, err := text.CSV(func(r records.Record) bool { return r.Has("email") })
	return rows, err
}

// read gives each record as "email=name", or with its line in front, and each error as its text.
func read(t *testing.T, file string, withLines bool) (got []string) {
	t.Helper()
	all, err := open(file)
	require.NoError(t, err)
	for r, err := range all {
		shown := r.Get("email") + "=" + r.Get("fullname")
		if err != nil {
			shown = err.Error()
		} else if withLines {
			shown = fmt.Sprint(r.Line, " ", shown)
		}
		got = append(got, shown)
	}
	return got
}

func TestAFileAsPeopleSaveItReadsAsACleanOne(t *testing.T) {
	const clean = "email,fullName\na@x.org,\"CAFÉ\u00a0, “Zoë”\"\nb@x.org,\"two\nlines\"\n"
	want := []string{"a@x.org=CAFÉ\u00a0, “Zoë”", "b@x.org=two\nlines"}
	in := func(e encoding.Encoding) string {
		encoded, err := e.NewEncoder().String(clean)
		require.NoError(t, err)
		return encoded
	}
	with := func(separator string) string {
		return strings.NewReplacer("email,", "email"+separator, ".org,", ".org"+separator).Replace(clean)
	}
	for name, file := range map[string]string{
		"clean": clean, "marked": "\uFEFF" + clean, "marked twice": "\uFEFF\uFEFF" + clean, "no last break": strings.TrimSpace(clean),
		"UTF-16LE": in(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)), "UTF-16BE": in(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
		"unmarked UTF-16": in(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)), "Windows-1252": in(charmap.Windows1252),
		"CRLF": strings.ReplaceAll(clean, "\n", "\r\n"), "CR": strings.ReplaceAll(clean, "\n", "\r"), "CRCRLF": strings.ReplaceAll(clean, "\n", "\r\r\n"),
		"semicolons": with(";"), "tabs": with("\t"), "bars": with("|"), "spaces": with(", "), "Excel's hint": "sep=;\n" + with(";"),
		"titles": "Our users, 2026;;\n\n" + with(";"), "a title like a column": "Email\n" + clean, "empty rows": ",\n" + clean + ",\n\n , \n",
		"other names": strings.Replace(clean, "email,fullName", `"E-Mail", FULL_NAME `, 1),
		"JSON":        `[{"Email": "a@x.org", "full_name": "CAFÉ\u00a0, “Zoë”"}, {"email": "b@x.org", "fullName": "two\nlines", "x": null}]`,
	} {
		assert.Equal(t, want, read(t, file, false), name)
	}
}

func TestEachRecordAndEachFaultHasItsLine(t *testing.T) {
	for file, want := range map[string][]string{
		"title\nemail,fullname\n\na,\"1\n2\"\nb,5\" nails\nc":         {"4 a=1\n2", "6 b=5\" nails", "7 c="},
		"email,fullname\na,1\nb,\"open\nc,3\n":                        {"2 a=1", `3 b="open`, "4 c=3"},
		"email,fullname,x\na,\"Bob\" Smith,secret\nb, \"2\" ,\"":      {`2 a="Bob" Smith`, "3 b=2"},
		"[{\"email\": \"a\"}]\n[{\"email\": \"b\"}]\n}":               {"1 a=", "2 b=", "line 3: the JSON from here on is not valid"},
		"email\na\n\"" + strings.Repeat("b\n", 1<<20):                 {"2 a=", "line 3: this record is longer than 1 MiB, or a quote in it is never closed"},
		"{\"email\":\"a\"}\n\n{broken\n{\"email\":1},\n":              {"1 a=", "line 3: this is not a JSON object", "4 1="},
		"[\n {\n  \"email\": \"a\"\n },\n 7,\n {\"email\": \"b\"}]":   {"2 a=", "line 5: this is not a JSON object", "6 b="},
		"[{\"email\": \"a\"},\n{\"email\": oops}]":                    {"1 a=", "line 2: the JSON from here on is not valid"},
		"[{\"email\": \"a\"}\n":                                       {"1 a=", "line 2: the JSON is cut off"},
		"{\n \"email\": \"a\"\n}\n{\n \"email\": \"b\"\n}":            {"1 a=", "4 b="},
		`{"data": {"x": [{"users": []}], "users": [{"email": "a"}]}}`: {"1 a="},
		`{"data": {"x": 1}}`:                                          {"line 1: the list that was expected is not here"},
	} {
		assert.Equal(t, want, read(t, file, true), "%.60q", file)
	}
}

func TestARowHasAtMostSoManyCellsAndJSONSoManyLevels(t *testing.T) {
	nested := func(depth int) string { return strings.Repeat("[", depth) + strings.Repeat("]", depth) }
	const tooDeep = "line 1: the JSON is nested more than 10,000 deep"
	for file, want := range map[string][]string{
		"email\na" + strings.Repeat(",", 16_383) + "\nb":                     {"a=", "b="},
		"email\na\nb" + strings.Repeat(",", 16_384) + "\nc":                  {"a=", "line 3: this row has more than 16,384 cells"},
		`{"data": {"x": ` + nested(10_000) + `, "users": [{"email": "a"}]}}`: {"a="},
		`{"data": {"x": ` + nested(10_001) + `, "users": [{"email": "a"}]}}`: {tooDeep},
		`{"data": {"users": [{"email": "a"}], "x": ` + nested(10_001) + `}}`: {"a=", tooDeep},
		`[{"email": "a", "x": ` + nested(10_001) + `}]`:                      {tooDeep},
		strings.Repeat("\uFEFF", 100_000) + "email\na":                       {"a="},
	} {
		assert.Equal(t, want, read(t, file, false), "%.60q", file)
	}
}

func TestAnEncodingCanBeNamedAndAnArchiveIsNoText(t *testing.T) {
	text, err := records.Decode(strings.NewReader("\xc4\xe0"), "Windows-1251")
	require.NoError(t, err)
	assert.True(t, text.BeginsWith("Да"))
	_, err = records.Decode(strings.NewReader("x"), "klingon")
	require.ErrorIs(t, err, records.ErrUnknownEncoding)
	_, err = open("PK\x03\x04\x14\x00\x06\x00")
	require.ErrorIs(t, err, records.ErrNotText)
	_, err = open("a@x.org,Ann\n")
	require.ErrorIs(t, err, records.ErrNoHeader)
}

func FuzzRecords(f *testing.F) {
	for _, seed := range []string{"email;a\n\"b\r\";c\n", "\xff\xfee\x00", `[{"a": [1]}, 2]`, `{"data": {"x": {}, "users": [{}]}}`, "{\n}\n{"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, file string) {
		all, err := open(file)
		if err != nil {
			return
		}
		last := 0
		for r, err := range all {
			if err != nil {
				_, ours := errors.AsType[*records.Error](err)
				require.True(t, ours, err)
				continue
			}
			require.GreaterOrEqual(t, r.Line, max(last, 1))
			require.True(t, utf8.ValidString(strings.Join(r.Values, "")))
			last = r.Line
		}
	})
}

func FuzzACellComesBackAsItWasWritten(f *testing.F) {
	f.Add("a \"b\",\nc;")
	f.Fuzz(func(t *testing.T, cell string) {
		if !utf8.ValidString(cell) || strings.ContainsAny(cell, "\r\x00") {
			return
		}
		var file bytes.Buffer
		require.NoError(t, csv.NewWriter(&file).WriteAll([][]string{{"email", "fullname"}, {"a", cell}}))
		all, err := open(file.String())
		require.NoError(t, err)
		var got [][]string
		for r, err := range all {
			require.NoError(t, err)
			got = append(got, r.Values)
		}
		require.Equal(t, [][]string{{"a", cell}}, got)
	})
}
