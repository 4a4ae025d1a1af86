package transfer

import (
	"cmp"
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/tasks"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/records"
	"github.com/errand-dev/errand/platform/text"
)

// The names that columns have, as records.Name writes them.
var (
	titleNames       = []string{"title", "name", "task", "taskname", "subject"}
	descriptionNames = []string{"description", "notes", "note", "content"}
	dueNames         = []string{"due", "duedate", "deadline"}
	labelNames       = []string{"labels", "tags", "label", "tag", "categories"}
	statusNames      = []string{"completed", "done", "status"}
	repeatNames      = []string{"repeat", "recurrence", "rrule"}
	createdNames     = []string{"createdat", "createdtime"}
	completedNames   = []string{"completedat", "completedtime"}

	// quietNames are the other columns that are read, and those that no person wrote.
	quietNames = []string{
		"id", "priority", "repeatfrom", "timezone", "version", "userid", "updatedat", "nextid",
		"taskid", "kind", "order", "ischecklist", "isallday", "isfloating", "columnorder", "viewmode",
	}
	knownNames = slices.Concat(titleNames, descriptionNames, dueNames, labelNames, statusNames, repeatNames, createdNames, completedNames, quietNames)
)

// table reads a CSV with a header, and the tasks of an account's export, whose fields have the same names.
func (f *file) table(rows iter.Seq2[records.Record, error]) reader {
	return func(emit func(entry) bool) error {
		for row, err := range rows {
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
	}
	e := entry{
		line: row.Line, description: strings.Join(cells(row, descriptionNames), "\n\n"),
		fromCompletion: strings.EqualFold(row.Get("repeatfrom"), "completion"), zone: zoneNamed(row.Get("timezone")),
	}
	e.title, e.due, e.repeat = f.first(&e, row, titleNames), f.first(&e, row, dueNames), f.first(&e, row, repeatNames)
	if slices.Contains([]string{"none", "no", "never"}, strings.ToLower(e.repeat)) {
		e.repeat = ""
	}
	if id := row.Get("id"); uuid.Validate(id) == nil {
		e.id = id
	}
	for _, cell := range cells(row, labelNames) {
		e.labels = append(e.labels, splitLabels(cell)...)
	}
	e.createdAt, _ = readInstant(row.Get(createdNames...))
	e.completedAt, _ = readInstant(row.Get(completedNames...))
	f.readStatus(&e, row)
	f.readPriority(&e, row)
	f.noteUnread(&e, row, knownNames)
	return e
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

// zoneNamed is nil for a name that is no zone's.
func zoneNamed(name string) *time.Location {
	if name == "" {
		return nil
	}
	form := input.Strings(map[string]string{"zone": name})
	if zone := form.Zone("zone"); form.Err() == nil {
		return zone
	}
	return nil
}

// isTickTick knows a backup of that program, whose numbers have meanings of their own.
func isTickTick(row records.Record) bool { return row.Has("ischecklist") }

var (
	doneWords = []string{"completed", "complete", "done", "closed", "finished", "archived", "checked", "cancelled", "canceled"}
	openWords = []string{"open", "todo", "notstarted", "inprogress", "doing", "active", "pending", "needsaction", "incomplete", "notdone", "unchecked"}
)

func (f *file) readStatus(e *entry, row records.Record) {
	status := row.Get(statusNames...)
	yes, isBool := records.Bool(status)
	_, isDate := dates{now: f.now}.read(status)
	switch word := records.Name(status); {
	case !row.Has(statusNames...):
		e.completed = row.Get(completedNames...) != ""
	case isBool:
		e.completed = yes
	case isTickTick(row), slices.Contains(doneWords, word), strings.ContainsAny(status, "✓✔☑✅"):
		e.completed = true
	case isDate || yearLast.MatchString(status):
		at, _ := readInstant(status)
		e.completed, e.completedAt = true, cmp.Or(e.completedAt, at)
	case !slices.Contains(openWords, word):
		e.keep("Status", status)
		f.warnings.add(row.Line, "The status %s is not known. The task is open, and has it in the description", quote(status))
	}
}

var (
	priorities = map[string]tasks.Priority{
		"high": tasks.High, "urgent": tasks.High, "p1": tasks.High, "1": tasks.High,
		"medium": tasks.Medium, "normal": tasks.Medium, "p2": tasks.Medium, "2": tasks.Medium,
		"low": tasks.Low, "p3": tasks.Low, "3": tasks.Low,
		"none": "", "p4": "", "4": "", "0": "", "": "",
	}
	tickTickPriorities = map[string]tasks.Priority{"5": tasks.High, "3": tasks.Medium, "1": tasks.Low, "0": "", "": ""}
)

func (f *file) readPriority(e *entry, row records.Record) {
	scale, given := priorities, row.Get("priority")
	if isTickTick(row) {
		scale = tickTickPriorities
	} else if n := number(given); n > 0 && n <= 4 && !isTodoist(row) {
		f.warnings.note(row.Line, "Priority 1 was read as high, 2 as medium, 3 as low and 4 as none")
	}
	var known bool
	if e.priority, known = scale[strings.ToLower(given)]; !known {
		e.keep("Priority", given)
		f.warnings.add(row.Line, "The priority %s is not known, and was kept in the description", quote(given))
	}
}
