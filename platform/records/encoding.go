package records

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// The refusals of [Decode], worded to follow "the file" and "the encoding".
var (
	ErrNotText         = errors.New("is not text: if it is a spreadsheet or an archive, save it as CSV or unpack it")
	ErrUnknownEncoding = errors.New("must be a name such as utf-8, windows-1251 or shift_jis")
)

// Text is a file in UTF-8, with no byte-order mark and with \n for each line break.
type Text struct {
	*bufio.Reader
	// Guessed means that it was not Unicode, and is read as Windows-1252.
	Guessed bool
}

// headSize is how much of a file is looked at to tell its form.
const headSize = 64 << 10

// Decode reads a file in the named encoding or, with "", in the one that it has. A byte-order mark wins over both.
func Decode(file io.ReadSeeker, name string) (*Text, error) {
	found, guessed, err := encodingOf(file, name)
	if err != nil {
		return nil, err
	}
	if _, err := file.Seek(0, io.SeekStart); err != nil {
		return nil, err
	}
	decoded := transform.NewReader(file, unicode.BOMOverride(found.NewDecoder()))
	t := &Text{Reader: bufio.NewReaderSize(&lineBreaks{from: decoded}, headSize), Guessed: guessed}
	if bytes.IndexByte(t.head(), 0) >= 0 {
		return nil, ErrNotText
	}
	for bytes.HasPrefix(t.head(), []byte("\uFEFF")) { // A file that was converted can have two.
		_, _ = t.Discard(len(t.head()) - len(bytes.TrimLeft(t.head(), "\uFEFF")))
	}
	return t, nil
}

func encodingOf(file io.Reader, name string) (found encoding.Encoding, guessed bool, err error) {
	if name != "" {
		if found, err = htmlindex.Get(name); err != nil || found == encoding.Replacement {
			return nil, false, ErrUnknownEncoding
		}
		return found, false, nil
	}
	buffered := bufio.NewReader(file)
	switch start, _ := buffered.Peek(4); {
	case len(start) < 4:
	case start[0] == 0xFF && start[1] == 0xFE, start[0] != 0 && start[1] == 0 && start[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), false, nil
	case start[0] == 0xFE && start[1] == 0xFF, start[0] == 0 && start[1] != 0 && start[2] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), false, nil
	}
	// The whole file decides: É and a no-break space in Windows-1252 are valid UTF-8 by themselves.
	_, err = io.Copy(io.Discard, transform.NewReader(buffered, encoding.UTF8Validator))
	if errors.Is(err, encoding.ErrInvalidUTF8) {
		return charmap.Windows1252, true, nil
	}
	return unicode.UTF8, false, err
}

// head is the next 64 KiB or so. A failure to read shows again at the next Read.
func (t *Text) head() []byte {
	head, _ := t.Peek(headSize)
	return head
}

// BeginsWith reports whether the text does so after any white space, in any case.
func (t *Text) BeginsWith(prefix string) bool {
	head := bytes.TrimSpace(t.head())
	return strings.EqualFold(string(head[:min(len(head), len(prefix))]), prefix)
}

// lineBreaks turns \r\n, \r\r\n and a lone \r into \n.
type lineBreaks struct {
	from    io.Reader
	returns int // The \r that have just been read, and are not yet written.
	buffer  []byte
	ready   []byte // What is left of buffer.
	err     error
}

func (l *lineBreaks) Read(p []byte) (int, error) {
	for len(l.ready) == 0 && l.err == nil && len(p) > 0 {
		// It fills p, since the parsers begin a record again after each read.
		n := 0
		for n < len(p) && l.err == nil {
			var more int
			more, l.err = l.from.Read(p[n:])
			n += more
		}
		l.buffer = l.convert(slices.Grow(l.buffer[:0], n), p[:n])
		l.ready = l.buffer
	}
	n := copy(p, l.ready)
	if l.ready = l.ready[n:]; n == 0 {
		return 0, l.err
	}
	return n, nil
}

func (l *lineBreaks) convert(out, in []byte) []byte {
	for _, c := range in {
		switch {
		case c == '\r' && l.returns < 2:
			l.returns++
		case c == '\r':
			out = append(out, '\n')
		case c == '\n':
			out, l.returns = append(out, c), 0
		default:
			out, l.returns = append(append(out, "\n\n"[:l.returns]...), c), 0
		}
	}
	return out
}
