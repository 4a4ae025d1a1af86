package transfer

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"iter"
	"mime/quotedprintable"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"

	"github.com/errand-dev/errand/platform/records"
)

// property is a content line of RFC 5545. The Go libraries
// hold a whole calendar in memory, and do not say which line a task is on.
type property struct {
	line        int
	name, value string
	parameters  string // As they are written.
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
		var unfolded contentLine
		for number, continues := 0, false; ; {
			part, err := text.ReadSlice('\n')
			if len(part) == 0 { // The source knows if the end was early.
				break
			}
			part = bytes.TrimSuffix(part, []byte{'\n'})
			if !continues {
				number++
			}
			switch {
			case continues:
			case unfolded.isQuotedPrintable && bytes.HasSuffix(unfolded.value, []byte{'='}): // That encoding's own way to fold.
				unfolded.value = unfolded.value[:len(unfolded.value)-1]
			case len(part) == 0:
			case !unfolded.isEmpty() && (part[0] == ' ' || part[0] == '\t'):
				part = part[1:]
			case !unfolded.isEmpty() && !yield(unfolded.property()):
				return
			default:
				unfolded = contentLine{number: number, head: unfolded.head[:0], value: unfolded.value[:0]}
				part = bytes.TrimLeft(part, " \t\uFEFF")
			}
			unfolded.add(part)
			continues = errors.Is(err, bufio.ErrBufferFull)
		}
		if !unfolded.isEmpty() {
			yield(unfolded.property())
		}
	}
}

// contentLine is a property as it arrives. It keeps no more than shows that a to-do
// is too large, since an attachment or a parameter can be the size of the file.
type contentLine struct {
	number            int
	head, value       []byte // What is before its colon, and after.
	quoted, hasColon  bool
	isQuotedPrintable bool
}

func (c *contentLine) isEmpty() bool { return len(c.head) == 0 && !c.hasColon }

func (c *contentLine) add(part []byte) {
	keep := func(kept, more []byte) []byte { return append(kept, more[:min(len(more), maxTodo+1-len(kept))]...) }
	for at := 0; at < len(part) && !c.hasColon; at++ {
		if part[at] == '"' {
			c.quoted = !c.quoted
		} else if part[at] == ':' && !c.quoted {
			c.head, part, c.hasColon = keep(c.head, part[:at]), part[at+1:], true
			c.isQuotedPrintable = bytes.ContainsRune(c.head, ';') && bytes.Contains(bytes.ToUpper(c.head), []byte("QUOTED-PRINTABLE"))
		}
	}
	if c.hasColon {
		c.value = keep(c.value, part)
	} else {
		c.head = keep(c.head, part)
	}
}

func (c *contentLine) property() property {
	if !c.hasColon {
		return property{line: c.number, value: string(c.head)}
	}
	name, parameters, _ := strings.Cut(string(c.head), ";")
	p := property{line: c.number, name: strings.ToUpper(name), value: string(c.value), parameters: parameters}
	if c.isQuotedPrintable {
		p.value = fromQuotedPrintable(c.value, p.parameter("CHARSET"))
	}
	return p
}

// fromQuotedPrintable leaves a value that is not what it claims as it is.
func fromQuotedPrintable(value []byte, charset string) string {
	decoded, err := io.ReadAll(quotedprintable.NewReader(bytes.NewReader(value)))
	if err != nil {
		return string(value)
	}
	if !utf8.Valid(decoded) {
		encoding, err := htmlindex.Get(charset)
		if err != nil {
			encoding = charmap.Windows1252
		}
		decoded, _ = encoding.NewDecoder().Bytes(decoded) // It replaces what it cannot read.
	}
	return strings.ReplaceAll(string(decoded), "\r\n", "\n")
}

// parameter is empty if the property lacks it.
func (p property) parameter(name string) string {
	for given := range strings.SplitSeq(p.parameters, ";") {
		if key, value, _ := strings.Cut(given, "="); strings.EqualFold(key, name) {
			return strings.Trim(value, `" `)
		}
	}
	return ""
}

var unescape = strings.NewReplacer(`\\`, `\`, `\;`, ";", `\,`, ",", `\:`, ":", `\n`, "\n", `\N`, "\n")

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
