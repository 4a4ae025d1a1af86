package transfer

import (
	"bytes"
	"io"
	"iter"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/errand-dev/errand/platform/records"
)

// property is a content line of RFC 5545, less its parameters. The Go libraries
// hold a whole calendar in memory, and do not say which line a task is on.
type property struct {
	line        int
	name, value string
}

// mendFolds moves each fold that cuts a UTF-8 character to after it, so that the file is known for UTF-8.
func mendFolds(data []byte) {
	if !bytes.Contains(data[:min(len(data), 100)], []byte("BEGIN:V")) {
		return
	}
	for at := 1; at < len(data)-2; at++ {
		if data[at] != '\n' || data[at+1] != ' ' && data[at+1] != '\t' {
			continue
		}
		start, end := at, at+2
		if data[at-1] == '\r' {
			start--
		}
		for ; end < len(data) && !utf8.RuneStart(data[end]); start, end = start+1, end+1 {
			moved := data[end]
			copy(data[start+1:end+1], data[start:end])
			data[start] = moved
		}
		at = end - 1
	}
}

// properties unfolds the lines. One that has no colon has no name.
func properties(text *records.Text) iter.Seq[property] {
	return func(yield func(property) bool) {
		var unfolded strings.Builder
		var first int
		for number, more := 1, true; more; number++ {
			line, err := text.ReadString('\n') // An error is the end, and the source knows if that was early.
			line, more = strings.TrimSuffix(line, "\n"), err == nil || line != ""
			if line == "" && more {
				continue
			}
			if unfolded.Len() > 0 && more && (line[0] == ' ' || line[0] == '\t') {
				unfolded.WriteString(line[1:])
				continue
			}
			if unfolded.Len() > 0 && !yield(readProperty(first, unfolded.String())) {
				return
			}
			unfolded.Reset()
			unfolded.WriteString(strings.TrimLeft(line, " \t\uFEFF"))
			first = number
		}
	}
}

func readProperty(line int, content string) property {
	quoted := false
	for at, c := range []byte(content) {
		if c == '"' {
			quoted = !quoted
		} else if c == ':' && !quoted {
			name, _, _ := strings.Cut(content[:at], ";")
			return property{line: line, name: strings.ToUpper(name), value: content[at+1:]}
		}
	}
	return property{line: line, value: content}
}

var (
	escape   = strings.NewReplacer(`\`, `\\`, ";", `\;`, ",", `\,`, "\r\n", `\n`, "\r", `\n`, "\n", `\n`)
	unescape = strings.NewReplacer(`\\`, `\`, `\;`, ";", `\,`, ",", `\:`, ":", `\n`, "\n", `\N`, "\n")
)

func (p property) text() string { return unescape.Replace(p.value) }

// word is a value whose case means nothing.
func (p property) word() string { return strings.ToUpper(strings.TrimSpace(p.value)) }

func (p property) list() (items []string) {
	start := 0
	for at := 0; at < len(p.value); at++ {
		switch p.value[at] {
		case '\\':
			at++
		case ',':
			if at > start {
				items = append(items, unescape.Replace(p.value[start:at]))
			}
			start = at + 1
		}
	}
	return append(items, unescape.Replace(p.value[start:]))
}

// writeProperties folds lines at 75 bytes. It leaves out control characters, which the format cannot hold, and empty values.
func writeProperties(w io.Writer, all ...property) error {
	const width = 75
	var out []byte
	for _, p := range slices.DeleteFunc(all, func(p property) bool { return p.value == "" }) {
		used := 0
		for _, r := range p.name + ":" + p.value {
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
