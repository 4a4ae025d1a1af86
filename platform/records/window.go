package records

import (
	"bytes"
	"errors"
	"io"
)

const (
	maxRecord = 1 << 20
	maxCells  = 16_384 // As wide as a spreadsheet is.
	maxDepth  = 10_000 // What encoding/json allows within a record.
)

var (
	errTooLong = errors.New("this record is longer than 1 MiB, or a quote in it is never closed")
	errTooWide = errors.New("this row has more than 16,384 cells")
	errTooDeep = errors.New("the JSON is nested more than 10,000 deep")
)

// window stands between a text and a parser that reads ahead. It keeps what has
// been read since the last record, which bounds a record and gives its line.
type window struct {
	from   io.Reader
	buffer []byte
	kept   []byte // The end of buffer.
	offset int64  // Of kept in the text.
	line   int    // Of kept.
}

func newWindow(from io.Reader) *window { return &window{from: from, line: 1} }

func (w *window) Read(p []byte) (int, error) {
	if len(w.kept) > maxRecord {
		return 0, errTooLong
	}
	// The reads of a long record grow, since the decoder goes over its white space again after each.
	size := min(max(headSize, 4*len(w.kept)), maxRecord+headSize-len(w.kept))
	n, err := w.from.Read(p[:min(len(p), size)])
	w.buffer = append(append(w.buffer[:0], w.kept...), p[:n]...)
	w.kept = w.buffer
	return n, err
}

// pass lets go of the text up to an offset.
func (w *window) pass(offset int64) {
	passed := w.kept[:offset-w.offset]
	w.kept, w.offset, w.line = w.kept[len(passed):], offset, w.line+lines(passed)
}

func lines(b []byte) int { return bytes.Count(b, []byte{'\n'}) }
