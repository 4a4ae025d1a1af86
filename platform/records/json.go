package records

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"iter"
	"maps"
	"regexp"
	"slices"
)

// IsJSON reports whether the text begins as a JSON object, or a list of them, does.
func (t *Text) IsJSON() bool {
	return startsJSON.Match(t.head())
}

var startsJSON = regexp.MustCompile(`^\s*(\[\s*(\]|\{)|\{\s*["}])`)

// JSON yields the objects of a list, of JSON Lines, or of the list that a path of names leads to, such as "data", "tasks".
// A value that is no string is its JSON, and null is empty. Errors are as for [Text.CSV].
func (t *Text) JSON(name string, further ...string) iter.Seq2[Record, error] {
	path := append([]string{name}, further...)
	wrapper := regexp.MustCompile(`^\s*\{\s*"` + regexp.QuoteMeta(name) + `"\s*:\s*[\[{]`)
	switch first, _, _ := bytes.Cut(bytes.TrimSpace(t.head()), []byte{'\n'}); {
	case t.BeginsWith("["):
		return t.stream(func(d *json.Decoder, _ *window) error { return expect(d, '[') }, true)
	case wrapper.Match(t.head()):
		return t.stream(func(d *json.Decoder, w *window) error { return descend(d, w, path) }, true)
	case string(bytes.TrimSpace(first)) == "{": // One indented object after another, as jq writes them.
		return t.stream(func(*json.Decoder, *window) error { return nil }, false)
	default:
		return t.lines
	}
}

var errNoList = errors.New("the list that was expected is not here")

func expect(d *json.Decoder, delimiter json.Delim) error {
	token, err := d.Token()
	if err == nil && token != delimiter {
		return errNoList
	}
	return err
}

// descend reads up to the first item of the list at a path.
func descend(d *json.Decoder, w *window, path []string) error {
	for _, name := range path {
		if err := expect(d, '{'); err != nil {
			return err
		}
		for {
			key, err := d.Token()
			if err != nil {
				return err
			}
			if key == name {
				break
			}
			if key == json.Delim('}') {
				return errNoList
			}
			if err := skipValue(d, w); err != nil {
				return err
			}
		}
	}
	return expect(d, '[')
}

func skipValue(d *json.Decoder, w *window) error {
	for depth := 0; ; {
		token, err := d.Token()
		if err != nil {
			return err
		}
		w.pass(d.InputOffset())
		switch token {
		case json.Delim('['), json.Delim('{'):
			depth++
		case json.Delim(']'), json.Delim('}'):
			depth--
		}
		if depth == 0 {
			return nil
		}
	}
}

func (t *Text) stream(begin func(*json.Decoder, *window) error, isList bool) iter.Seq2[Record, error] {
	return func(yield func(Record, error) bool) {
		w := newWindow(t)
		d := json.NewDecoder(w)
		d.UseNumber()
		err := begin(d, w)
		for err == nil && d.More() {
			var raw json.RawMessage
			if err = d.Decode(&raw); err == nil {
				w.pass(d.InputOffset())
				if !yield(Object(raw, w.line-lines(raw))) {
					return
				}
			}
		}
		if err == nil && isList {
			err = expect(d, ']')
		}
		if err != nil {
			blank := len(w.kept) - len(bytes.TrimLeft(w.kept, ", \t\n"))
			yield(Record{}, unreadable(err, w.line+lines(w.kept[:blank])))
		}
	}
}

func unreadable(err error, line int) error {
	_, isSyntax := errors.AsType[*json.SyntaxError](err)
	switch {
	case errors.Is(err, errTooLong), errors.Is(err, errNoList):
		return &Error{Line: line, Problem: err.Error(), Final: true}
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return &Error{Line: line, Problem: "the JSON is cut off", Final: true}
	case isSyntax:
		return &Error{Line: line, Problem: "the JSON from here on is not valid", Final: true}
	default:
		return err
	}
}

func (t *Text) lines(yield func(Record, error) bool) {
	scanner := bufio.NewScanner(t)
	scanner.Buffer(nil, maxRecord)
	line := 1
	for ; scanner.Scan(); line++ {
		if raw := bytes.Trim(scanner.Bytes(), ", \t"); len(raw) > 0 && !yield(Object(raw, line)) {
			return
		}
	}
	if err := scanner.Err(); errors.Is(err, bufio.ErrTooLong) {
		yield(Record{}, unreadable(errTooLong, line))
	} else if err != nil {
		yield(Record{}, err)
	}
}

// Object reads one JSON object, such as a record's value, as a record at a line.
func Object(raw []byte, line int) (Record, error) {
	var members map[string]json.RawMessage
	if json.Unmarshal(raw, &members) != nil || members == nil {
		return Record{}, &Error{Line: line, Problem: "this is not a JSON object"}
	}
	r := Record{Line: line}
	for _, name := range slices.Sorted(maps.Keys(members)) {
		var value string
		if json.Unmarshal(members[name], &value) != nil {
			value = string(members[name])
		}
		r.Names, r.Values = append(r.Names, Name(name)), append(r.Values, value)
	}
	return r, nil
}
