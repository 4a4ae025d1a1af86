package transfer

import (
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/records"
	"github.com/errand-dev/errand/platform/text"
	"github.com/errand-dev/errand/platform/wire"
)

// The names that columns have, as records.Name writes them.
var (
	titleNames       = []string{"title", "task", "taskname", "name", "subject"}
	descriptionNames = []string{"description", "notes", "note", "content"}
	dueNames         = []string{"due", "duedate", "deadline"}
	labelNames       = []string{"labels", "tags", "label", "tag", "categories"}
	statusNames      = []string{"completed", "done", "status"}
	repeatNames      = []string{"repeat", "recurrence", "rrule"}
	createdNames     = []string{"createdat", "createdtime"}
	completedNames   = []string{"completedat", "completedtime"}
	listNames        = []string{"list", "listname", "project", "projectname", "folder"}
	reminderNames    = []string{"reminders", "reminder"}

	knownNames = slices.Concat(titleNames, descriptionNames, dueNames, labelNames, statusNames, repeatNames, createdNames, completedNames,
		listNames, reminderNames, []string{"priority", "repeatfrom", "timezone", "duetime", "parentid"})
	// Errand and TickTick add columns that no person wrote.
	errandNames = slices.Concat(knownNames, []string{
		"id", "nextid", "version", "userid", "updatedat", "dueat", "position", "assigneeid", "workspaceid",
		"listid", "listcolor", "listposition", "listarchived",
	})
	// A table with subtasks names each row.
	outlineNames  = slices.Concat(knownNames, []string{"id", "taskid"})
	tickTickNames = slices.Concat(knownNames, []string{"taskid", "kind", "order", "ischecklist", "isallday", "isfloating", "columnorder", "viewmode"})
)

const maxColumns = 200

// findHeader prefers a row that names two fields, since a task or a form's caption can be called "Name" too.
func (f *file) findHeader(text *records.Text) (header records.Record, rows iter.Seq2[records.Record, error], err error) {
	const mostAbove = 10
	first := 0 // The first line that can be a header.
	if _, _, err = text.CSV(func(row records.Record) bool {
		can := isTodoist(row) || row.Has(titleNames...)
		if can && (first == 0 || row.Line < first) {
			first = row.Line
		}
		return can
	}); err != nil {
		return records.Record{}, nil, err
	}
	header, rows, err = text.CSV(func(row records.Record) bool {
		known := slices.DeleteFunc(slices.Clone(row.Names), func(name string) bool { return !slices.Contains(knownNames, name) })
		return row.Line <= first+mostAbove && (isTodoist(row) || row.Has(titleNames...) && len(known) > 1)
	})
	if err != nil {
		return text.CSV(func(row records.Record) bool { return row.Line == first && row.Has(titleNames...) })
	}
	if header.Line > first {
		f.warnings.add(header.Line, "This line is the header, and the lines above it were left out")
	}
	return header, rows, nil
}

// table reads a CSV with a header, and the tasks of an account's export, whose fields have the same names.
func (f *file) table(rows iter.Seq2[records.Record, error]) reader {
	return func(emit func(entry) bool) error {
		for row, err := range rows {
			if err == nil && f.format == "json" {
				err = checkShape(row)
			}
			if err != nil {
				return err
			}
			if !emit(f.readRow(row)) {
				break
			}
		}
		return nil
	}
}

func (f *file) readRow(row records.Record) entry {
	if f.format == "csv" {
		for i, cell := range row.Values {
			row.Values[i] = unguard(cell)
		}
		if len(row.Names) == 1 { // A plain list, whose commas are text.
			row.Values = []string{strings.Join(append(row.Values[:1:1], row.Extra()...), ", ")}
		}
	}
	e := entry{
		line: row.Line, description: strings.Join(cells(row, descriptionNames), "\n\n"),
		fromCompletion: strings.EqualFold(row.Get("repeatfrom"), "completion"), zone: f.zoneNamed(row.Line, row.Get("timezone")),
		clock: row.Get("duetime"), alarms: alarmsIn(row.Get(reminderNames...)),
	}
	e.title, e.due, e.repeat = f.first(&e, row, titleNames), f.first(&e, row, dueNames), f.first(&e, row, repeatNames)
	e.writtenList.name = nameIn(f.first(&e, row, listNames))
	if slices.Contains([]string{"none", "no", "never"}, strings.ToLower(e.repeat)) {
		e.repeat = ""
	}
	known, scale, priority := knownNames, priorities, f.first(&e, row, []string{"priority"})
	if row.Has("parentid") {
		known, e.ref, e.parentRef = outlineNames, plainNumber(row.Get("id", "taskid")), plainNumber(row.Get("parentid"))
		e.parentRef = textIf(e.parentRef != "0", e.parentRef)
	}
	switch id := row.Get("id"); {
	case isTickTick(row):
		known, scale, e.isAllDay = tickTickNames, tickTickPriorities, row.Get("isallday") == "true"
		e.hasExactTime = row.Get("isallday") == "false"
		// Such a task is due at midnight in its person's zone, which is the nearest midnight.
		if due, ok := readInstant(e.due); ok && e.zone == nil && e.isAllDay {
			e.due = due.UTC().Add(12 * time.Hour).Format(time.DateOnly)
		}
	case uuid.Validate(id) == nil:
		known = errandNames
		readOwnColumns(&e, row)
	case isToodledo(row):
		scale = toodledoPriorities
	case number(priority) > 0:
		f.warnings.note(row.Line, "Priority 1 was read as high, 2 as medium, 3 as low and 4 as none")
	}
	for _, cell := range cells(row, labelNames) {
		labels := splitLabels(cell)
		e.writtenLabels = append(e.writtenLabels, labels...)
		if items := itemsIn(cell); len(items) > 0 {
			labels = items
		}
		if !row.Has("nextid") { // One of Errand's own is text, whatever it looks like.
			labels = wire.Each(labels, nameIn)
		}
		e.labels = append(e.labels, labels...)
	}
	e.createdAt, _ = readInstant(row.Get(createdNames...))
	f.readStatus(&e, row)
	f.readPriority(&e, priority, scale)
	f.noteUnread(&e, row, known)
	return e
}

// readOwnColumns is for a row whose id is a UUID, as in Errand's exports.
func readOwnColumns(e *entry, row records.Record) {
	e.id, e.next, e.isOwn = row.Get("id"), row.Get("nextid"), row.Has("nextid")
	e.position, e.assignee = row.Get("position"), row.Get("assigneeid")
	if id := row.Get("listid"); id != "" {
		e.writtenList = writtenList{
			id: id, name: row.Get(listNames...), color: row.Get("listcolor"), position: row.Get("listposition"), archived: row.Get("listarchived"),
		}
	}
}

// cells is what a row has in the columns of some names, in their order.
func cells(row records.Record, names []string) (found []string) {
	for _, name := range names {
		for i, cell := range row.Values[:min(len(row.Values), len(row.Names))] {
			if row.Names[i] == name && text.Trim(cell) != "" {
				found = append(found, text.Trim(cell))
			}
		}
	}
	return found
}

// first is for a field that takes one value, where a file can have two columns.
func (f *file) first(e *entry, row records.Record, names []string) string {
	found := slices.Compact(cells(row, names))
	if len(found) == 0 {
		return ""
	}
	if len(found) > 1 {
		e.kept = append(e.kept, found[1:]...)
		f.warnings.note(row.Line, "Two columns give the "+names[0]+". The second was kept in the description")
	}
	return found[0]
}

func (f *file) noteUnread(e *entry, row records.Record, known []string) {
	for i, cell := range row.Values[:min(len(row.Values), len(row.Names))] {
		if text.Trim(cell) != "" && !slices.Contains(known, row.Names[i]) {
			f.warnings.note(row.Line, "Tasks have no field for the column "+quote(row.Names[i])+", which was left out")
		}
	}
	if extra := row.Extra(); extra != nil {
		e.kept = append(e.kept, strings.Join(extra, ", "))
		f.warnings.add(row.Line, "This row has more cells than the header. The others were kept in the description")
	}
}
