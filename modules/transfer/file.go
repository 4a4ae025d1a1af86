package transfer

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"iter"
	"maps"
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/internal/repeat"
	"github.com/errand-dev/errand/modules/tasks"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/records"
	"github.com/errand-dev/errand/platform/server"
)

var (
	errNoTasks = badFile("has no tasks in it. Send Errand's account export, Todoist's CSV, " +
		"an iCalendar file with to-dos (VTODO), or a CSV whose header has a column named title, name or task")
	errNoOrder = fault.Field("dateOrder", fault.BadValue,
		"is needed, as dmy or mdy: the file's dates fit both orders of day and month, or some fit only one and some only the other")
)

func badFile(problem string) error { return fault.Field(input.Body, fault.BadValue, problem) }

// file is an upload. It is read twice, so that its tasks are never all in memory: by survey, and then by arrivals.
type file struct {
	data     []byte
	encoding string
	now      time.Time // In the caller's zone.
	order    dateOrder

	surveyed bool
	format   string
	zones    map[string]*time.Location // Nil for a name that is no zone's.
	series   map[string]*series        // Of a calendar, by UID.
	budget   *repeat.Budget
	warnings warnings
}

// survey refuses a file that cannot be imported, before anything is locked, and learns what only the whole of it shows.
func (f *file) survey(ctx context.Context) error {
	mendFolds(f.data)
	f.series, f.zones = map[string]*series{}, map[string]*time.Location{}
	var count int
	var clues orderClues
	for e, err := range f.entries(ctx) {
		if err != nil {
			return err
		}
		if count++; count > tasks.MaxTasks {
			return tasks.ErrLimitReached
		}
		clues.add(e.due)
	}
	f.surveyed = true
	maps.DeleteFunc(f.series, func(_ string, s *series) bool { return !s.hasOccurrence })
	if count == 0 {
		return errNoTasks
	}
	if f.order == "" {
		var known bool
		if f.order, known = clues.order(); !known {
			return errNoOrder
		}
	}
	return nil
}

func (f *file) arrivals(ctx context.Context) iter.Seq2[tasks.Arrival, error] {
	return func(yield func(tasks.Arrival, error) bool) {
		alike := map[uuid.UUID]int{}
		place := 0
		f.budget = repeat.ForFile()
		for e, err := range f.entries(ctx) {
			if err != nil {
				yield(tasks.Arrival{}, err)
				return
			}
			key := e.key()
			a := f.fit(e, place)
			if err := f.budget.Err(); err != nil {
				yield(tasks.Arrival{}, badFile("has a repeat that "+err.Error()))
				return
			}
			a.Key = nth(key, alike[key])
			alike[key]++
			if place++; !yield(a, nil) {
				return
			}
		}
	}
}

// entries reads the file from its start. It yields those that have something to call a title.
func (f *file) entries(ctx context.Context) iter.Seq2[entry, error] {
	return func(yield func(entry, error) bool) {
		f.warnings = warnings{}
		source := &source{file: bytes.NewReader(f.data), pace: func() error { return server.Pace(ctx) }}
		read, err := f.open(source)
		if err == nil {
			err = read(func(e entry) bool { return source.step() == nil && (!f.findTitle(&e) || yield(e, nil)) })
		}
		if unreadable, ok := errors.AsType[*records.Error](err); ok {
			err = badFile("cannot be read at " + unreadable.Error())
		}
		if err = cmp.Or(source.stopped, err); err != nil {
			yield(entry{}, err)
		}
	}
}

// reader gives a file's entries to emit, for as long as that asks for more.
type reader func(emit func(entry) bool) error

// open tells the format from the content.
func (f *file) open(source *source) (reader, error) {
	text, err := records.Decode(source, f.encoding)
	if errors.Is(err, records.ErrUnknownEncoding) {
		return nil, fault.Field("encoding", fault.BadValue, err.Error())
	} else if err != nil {
		return nil, badFile(err.Error())
	}
	if text.Guessed {
		f.warnings.note(1, "The file is not Unicode, and was read as Windows-1252. If its letters are wrong, name its encoding")
	}
	switch {
	case text.BeginsWith("BEGIN:V"):
		f.format = "ics"
		return f.calendar(text), nil
	case text.IsJSON():
		f.format = "json"
		return f.table(source.rows(text.JSON("data", "tasks"))), nil
	}
	header, rows, err := f.findHeader(text)
	switch {
	case err != nil:
		return nil, errNoTasks
	case len(header.Names) > maxColumns:
		return nil, badFile("has more than 200 columns")
	case isTodoist(header):
		f.format = "todoist"
		return f.todoist(source.rows(rows)), nil
	default:
		f.format = "csv"
		return f.table(source.rows(rows)), nil
	}
}
