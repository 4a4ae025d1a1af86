package transfer

import (
	"slices"
	"strings"
	"time"

	"github.com/errand-dev/errand/modules/tasks"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/records"
)

// This file reads the words and numbers that tables have for a zone, a status and a priority.

// zoneNamed is nil for no name. Looking for an unknown one is slow, so an upload gets only so many tries.
func (f *file) zoneNamed(line int, name string) *time.Location {
	const mostTries = 700
	zone, tried := f.zones[name]
	if name != "" && !tried && len(name) < 200 && len(f.zones) < mostTries {
		// Some calendars put a path of their own before it, as in /mozilla.org/20070129_1/Europe/Berlin.
		parts := strings.Split(name, "/")
		for n := min(len(parts), 3); n > 0 && zone == nil; n-- {
			form := input.Strings(map[string]string{"zone": strings.Join(parts[len(parts)-n:], "/")})
			if zone = form.Zone("zone"); form.Err() != nil || parts[len(parts)-1] == "" {
				zone = nil
			}
		}
		f.zones[name] = zone
	}
	if name != "" && zone == nil {
		f.warnings.note(line, "A time zone is not known, so yours was used")
	}
	return zone
}

// isToodledo knows a backup of that program, where a higher number is a higher priority.
func isToodledo(row records.Record) bool {
	return row.Has("task") && row.Has("folder") && row.Has("context") && row.Has("goal", "star")
}

// isTickTick knows a backup of that program, whose numbers have meanings of their own.
func isTickTick(row records.Record) bool { return row.Has("ischecklist") }

var (
	doneWords = []string{"completed", "complete", "done", "closed", "finished", "archived", "checked", "cancelled", "canceled"}
	openWords = []string{"", "open", "todo", "notstarted", "inprogress", "doing", "active", "pending", "needsaction", "incomplete", "notdone", "unchecked"}
)

func (f *file) readStatus(e *entry, row records.Record) {
	e.completedAt, _ = f.timeIn(row.Get(completedNames...))
	statuses := cells(row, statusNames)
	if len(statuses) == 0 {
		statuses = slices.DeleteFunc(cells(row, completedNames), zeroDates.MatchString)
	}
	for _, status := range statuses {
		yes, isBool := records.Bool(status)
		at, isDate := f.timeIn(status)
		switch word := records.Name(status); {
		case isBool:
			e.completed = e.completed || yes
		case isTickTick(row), slices.Contains(doneWords, word), word == "" && strings.ContainsAny(status, "✓✔☑✅"):
			e.completed = true
		case zeroDates.MatchString(status):
		case isDate:
			e.completed, e.completedAt = true, at
		case !slices.Contains(openWords, word):
			e.keep("Status", status)
			f.warnings.add(row.Line, "The status %s is not known, and was kept in the description", quote(status))
		}
	}
}

// timeIn reads when something was done. Words such as "tomorrow" say when it will be.
func (f *file) timeIn(given string) (time.Time, bool) {
	if at, ok := readInstant(given); ok || !strings.ContainsAny(given, "123456789") {
		return at, ok
	}
	for _, order := range []dateOrder{f.order, dayFirst, monthFirst} {
		if d, ok := (dates{order: order, now: f.now}).read(given); ok {
			return time.Date(d.day.Year(), d.day.Month(), d.day.Day(), 0, 0, 0, 0, f.now.Location()), true
		}
	}
	return time.Time{}, false
}

var (
	priorities = map[string]tasks.Priority{
		"high": tasks.High, "urgent": tasks.High, "p1": tasks.High, "1": tasks.High,
		"medium": tasks.Medium, "normal": tasks.Medium, "p2": tasks.Medium, "2": tasks.Medium,
		"low": tasks.Low, "p3": tasks.Low, "3": tasks.Low,
		"none": "", "p4": "", "4": "", "0": "", "": "",
	}
	toodledoPriorities = map[string]tasks.Priority{
		"3": tasks.High, "3 top": tasks.High, "top": tasks.High, "2": tasks.High, "2 high": tasks.High, "high": tasks.High,
		"1": tasks.Medium, "1 medium": tasks.Medium, "medium": tasks.Medium,
		"0": tasks.Low, "0 low": tasks.Low, "low": tasks.Low, "-1": "", "-1 negative": "", "negative": "", "": "",
	}
	tickTickPriorities = map[string]tasks.Priority{"5": tasks.High, "3": tasks.Medium, "1": tasks.Low, "0": "", "": ""}
)

func (f *file) readPriority(e *entry, given string, scale map[string]tasks.Priority) {
	var known bool
	if e.priority, known = scale[strings.TrimSuffix(strings.ToLower(plainNumber(given)), ".0")]; !known {
		e.keep("Priority", given)
		f.warnings.add(e.line, "The priority %s is not known, and was kept in the description", quote(given))
	}
}
