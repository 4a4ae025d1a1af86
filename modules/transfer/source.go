package transfer

import (
	"bytes"
	"iter"

	"github.com/errand-dev/errand/platform/records"
)

// maxRows leaves room for ten notes or other rows to each task.
const maxRows = 1_000_000

// source is one reading of a file. It takes turns with other callers at each
// read and each row, so that no content keeps the processor or outlasts its client.
type source struct {
	file *bytes.Reader
	pace func() error
	// stopped is why it has ended early. A reader may take that for the end of the file.
	stopped error
}

func (s *source) step() error {
	if s.stopped == nil {
		s.stopped = s.pace()
	}
	return s.stopped
}

func (s *source) Read(p []byte) (int, error) {
	if err := s.step(); err != nil {
		return 0, err
	}
	return s.file.Read(p)
}

func (s *source) ReadAt(p []byte, offset int64) (int, error) {
	if err := s.step(); err != nil {
		return 0, err
	}
	return s.file.ReadAt(p, offset)
}

func (s *source) Seek(offset int64, whence int) (int64, error) { return s.file.Seek(offset, whence) }

// rows counts those that are no tasks too.
func (s *source) rows(all iter.Seq2[records.Record, error]) iter.Seq2[records.Record, error] {
	return func(yield func(records.Record, error) bool) {
		count := 0
		for row, err := range all {
			if count++; count > maxRows && err == nil {
				err = &records.Error{Line: row.Line, Problem: "a file has at most 1,000,000 rows", Final: true}
			}
			if err == nil {
				err = s.step()
			}
			if !yield(row, err) {
				return
			}
		}
	}
}
