package records

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"iter"
	"slices"

	"github.com/errand-dev/errand/platform/text"
)

// ErrNoHeader means that no row near the top of a file is a header.
var ErrNoHeader = errors.New("no header")

// CSV finds a table's header, which is the first row that isHeader accepts, and its separator.
// It yields the rows below that are not empty. An error that it yields is an [*Error], or one of reading.
func (t *Text) CSV(isHeader func(Record) bool) (header Record, rows iter.Seq2[Record, error], err error) {
	var separator rune
	for _, candidate := range ",;\t|" {
		for row, err := range readRows(bytes.NewReader(t.head()), candidate) {
			if err != nil {
				break
			}
			for _, cell := range row.Values {
				row.Names = append(row.Names, Name(cell))
			}
			if isHeader(row) && (header.Line == 0 || beats(row, header)) {
				header, separator = row, candidate
			}
		}
	}
	if header.Line == 0 {
		return Record{}, nil, ErrNoHeader
	}
	return header, func(yield func(Record, error) bool) {
		for row, err := range readRows(t, separator) {
			row.Names = header.Names
			if (err != nil || row.Line > header.Line) && !yield(row, err) {
				return
			}
		}
	}, nil
}

// beats chooses between two readings of a header. A title above it can be a column's name too, but stands alone.
func beats(row, other Record) bool {
	switch {
	case row.Line < other.Line:
		return filled(row) > 1
	case row.Line == other.Line:
		return filled(row) > filled(other)
	default:
		return filled(other) == 1 && filled(row) > 1 && row.Line <= other.Line+3
	}
}

func filled(row Record) (cells int) {
	for _, cell := range row.Values {
		if text.Trim(cell) != "" {
			cells++
		}
	}
	return cells
}

func newCSVReader(from io.Reader, separator rune) *csv.Reader {
	reader := csv.NewReader(from)
	reader.Comma, reader.FieldsPerRecord, reader.TrimLeadingSpace = separator, -1, separator != '\t'
	return reader
}

func readRows(from io.Reader, separator rune) iter.Seq2[Record, error] {
	return func(yield func(Record, error) bool) {
		w := newWindow(from)
		reader := newCSVReader(w, separator)
		reader.LazyQuotes = true // People type: 5" nails.
		for {
			cells, err := reader.Read()
			if errors.Is(err, io.EOF) {
				return
			} else if errors.Is(err, errTooLong) {
				err = &Error{Line: w.line, Problem: err.Error(), Final: true}
			}
			if err != nil {
				yield(Record{}, err)
				return
			}
			row := Record{Values: cells}
			row.Line, _ = reader.FieldPos(0)
			if swallowsRows(w.pass(reader.InputOffset()), separator) {
				yield(Record{}, &Error{Line: row.Line, Problem: "a quote that opens here is not closed at the end of its cell", Final: true})
				return
			}
			if slices.ContainsFunc(cells, func(cell string) bool { return text.Trim(cell) != "" }) && !yield(row, nil) {
				return
			}
		}
	}
}

// swallowsRows finds where lazy quotes go wrong: a stray one makes one cell of the rows below it.
func swallowsRows(row []byte, separator rune) bool {
	if lines(bytes.Trim(row, "\n")) == 0 {
		return false
	}
	_, err := newCSVReader(bytes.NewReader(row), separator).Read()
	return errors.Is(err, csv.ErrQuote)
}
