package transfer

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"iter"

	"github.com/errand-dev/errand/modules/tasks"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/records"
	"github.com/errand-dev/errand/platform/server"
)

var (
	errNoTasks = badFile("has no tasks in it. Send Errand's account export, Todoist's CSV, " +
		"an iCalendar file with to-dos (VTODO), a CSV whose header has a column named title, name or task, or a ZIP of those")
	errNotText = badFile(records.ErrNotText.Error())
	errNoOrder = fault.Field("dateOrder", fault.BadValue,
		"is needed, as dmy or mdy: the file's dates fit both orders of day and month, or some fit only one and some only the other")
)

func badFile(problem string) error { return fault.Field(input.Body, fault.BadValue, problem) }

// file is one of an upload's.
type file struct {
	*upload
	data []byte
	// These are empty unless it is in an archive.
	name, listName string

	surveyed bool
	format   string
	order    dateOrder
	// hasOnlyDays means that its times are all midnight, and so stand for days. hasProse is text around a block of Markdown.
	hasOnlyDays, hasProse bool
	// hasNewKeys means that some of its rows have another key than they had in release 2.
	hasNewKeys bool
	hasParents bool
	series     map[string]*series // Of a calendar, by UID.
	// lists is those of an account's export, by id.
	lists     map[string]writtenList
	listOrder []string
}

func (f *file) survey(ctx context.Context) error {
	f.data, f.hasProse = unfenced(f.data)
	mendFolds(f.data)
	f.series, f.order = map[string]*series{}, f.dateOrder
	var clues dateClues
	for e, err := range f.entries(ctx) {
		if err != nil {
			return err
		}
		if f.count++; f.count > tasks.MaxTasks {
			return tasks.ErrLimitReached
		}
		clues.add(e.dueText())
		f.hasParents, f.hasNewKeys = f.hasParents || e.parentRef != "", f.hasNewKeys || e.isPlaced()
	}
	f.surveyed = true
	f.series = withOccurrences(f.series)
	// A calendar has a way to write a day, so there one midnight proves nothing.
	f.hasOnlyDays = !clues.hasTime && (f.format != "ics" || clues.midnights > 1)
	if f.order == "" {
		var known bool
		if f.order, known = clues.order(); !known {
			return errNoOrder
		}
	}
	if f.format == "json" {
		return f.readLists(ctx)
	}
	return nil
}

func (f *file) arrivals(ctx context.Context) iter.Seq2[tasks.Arrival, error] {
	return func(yield func(tasks.Arrival, error) bool) {
		for _, id := range f.listOrder {
			if f.into == nil && !yield(tasks.Arrival{List: f.listOf(1, f.lists[id])}, nil) {
				return
			}
		}
		family, err := f.readFamily(ctx)
		if err != nil {
			yield(tasks.Arrival{}, err)
			return
		}
		given, former, isEmpty := keys{}, keys{}, true
		for e, err := range f.entries(ctx) {
			if err != nil {
				yield(tasks.Arrival{}, err)
				return
			}
			a := f.fit(e)
			if err := f.budget.Err(); err != nil {
				yield(tasks.Arrival{}, badFile("has a repeat that "+err.Error()))
				return
			}
			if a.Key, a.ParentKey = f.nextKey(e, given), f.parentKey(e, family); f.hasNewKeys {
				a.FormerKey = former.next(e.key(), 0)
			}
			if f.count, isEmpty = f.count+1, false; !yield(a, nil) {
				return
			}
		}
		f.remember(given)
		if list := f.listOf(1, writtenList{}); isEmpty && f.into == nil && list != nil { // A project that has no tasks.
			yield(tasks.Arrival{List: list}, nil)
		}
	}
}

func (f *file) source(ctx context.Context) *source {
	return &source{file: bytes.NewReader(f.data), pace: func() error { return server.Pace(ctx) }}
}

// entries reads the file from its start. It yields those that have something to call a title.
func (f *file) entries(ctx context.Context) iter.Seq2[entry, error] {
	return func(yield func(entry, error) bool) {
		source := f.source(ctx)
		read, err := f.open(source)
		if err == nil {
			err = read(func(e entry) bool {
				if source.step() != nil || !f.findTitle(&e) {
					return source.stopped == nil
				}
				e.list = f.listOf(e.line, e.writtenList)
				return yield(e, nil)
			})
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
		return nil, errNotText
	}
	if f.hasProse {
		f.warnings.note(1, "The text around the block of Markdown was left out")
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
