package transfer

import (
	"cmp"
	"strings"

	"github.com/errand-dev/errand/modules/tasks"
	"github.com/errand-dev/errand/platform/records"
)

// ownPrefix begins the properties for which the format has no name.
const ownPrefix = "X-ERRAND-"

const maxTodo = 1 << 20

// todo is a VTODO.
type todo struct {
	entry
	size     int // Of what has been read of it.
	duration string
	// isOpen is a STATUS that says so, which outweighs what was left from when it was done.
	isOpen     bool
	occurrence string // Its RECURRENCE-ID, if it is one day of another's rule.
	// Each of these can have many lines, which are joined once the to-do is whole.
	summaries, descriptions, rules []string
}

func (f *file) calendar(text *records.Text) reader {
	return func(emit func(entry) bool) error {
		var t *todo
		var name string // The calendar's.
		var isOwn bool
		depth := 0 // Of the components within t, such as an alarm, which has a description of its own.
		for p := range properties(text) {
			switch begins, ends := p.name == "BEGIN", p.name == "END"; {
			case begins && p.word() == "VTODO" && t != nil:
				return &records.Error{Line: t.line, Problem: "this to-do has no END:VTODO"}
			case begins && p.word() == "VTODO":
				t, depth = &todo{entry: entry{line: p.line, writtenList: writtenList{name: name}, isOwn: isOwn}}, 0
			case begins && (p.word() == "VEVENT" || p.word() == "VJOURNAL"):
				f.warnings.note(p.line, "Events and journal entries are not tasks, and were left out")
			case t == nil && (p.name == "X-WR-CALNAME" || p.name == "NAME"):
				name = shortened(p.text(), maxName)
			case t == nil && p.name == "PRODID":
				isOwn = strings.HasPrefix(p.value, "-//Errand//")
			case t == nil && ends && p.word() == "VCALENDAR":
				name = ""
			case t == nil:
			case ends && p.word() == "VTODO":
				if f.settle(t) && !emit(t.entry) {
					return nil
				}
				t = nil
			case begins:
				depth++
			case ends:
				depth = max(0, depth-1)
			case depth == 0 && p.name == "ATTACH":
				f.warnings.note(p.line, "Errand has no attachments, so they were left out")
			case depth == 0 || p.name == "TRIGGER":
				if t.size += max(len(p.value), maxTodo/1000); t.size > maxTodo {
					return &records.Error{Line: t.line, Problem: "this to-do has more than 1 MiB, or 1,000 lines"}
				}
				f.readProperty(t, p)
			}
		}
		if t != nil {
			return &records.Error{Line: t.line, Problem: "the file ends within this to-do"}
		}
		return nil
	}
}

func (f *file) readProperty(t *todo, p property) {
	value := strings.TrimSpace(p.value)
	switch p.name {
	case "UID":
		t.id = value
	case "SUMMARY":
		t.summaries = addPart(t.summaries, p.text())
	case "DESCRIPTION":
		t.descriptions = addPart(t.descriptions, p.text())
	case "CATEGORIES":
		t.labels = append(t.labels, p.list()...)
	case "PRIORITY":
		if t.priority = priorityOf(number(value)); strings.Trim(value, "0123456789") != "" {
			f.readPriority(&t.entry, value, priorities)
		}
	case "DUE":
		t.due, t.zone = value, cmp.Or(f.zoneNamed(p.line, p.parameter("TZID")), t.zone)
		t.hasExactTime = p.parameter("TZID") != ""
	case "DTSTART":
		t.start, t.zone = value, cmp.Or(t.zone, f.zoneNamed(p.line, p.parameter("TZID")))
	case "DURATION":
		t.duration = value
	case "RRULE":
		t.rules = addPart(t.rules, value)
	case "TRIGGER":
		t.alarms = append(t.alarms, alarm{trigger: value, fromStart: !strings.EqualFold(p.parameter("RELATED"), "END")})
	case "RELATED-TO":
		if kind := p.parameter("RELTYPE"); kind == "" || strings.EqualFold(kind, "PARENT") {
			t.parentRef = value
		} else {
			f.warnings.note(p.line, "A task can only name its parent, so other relations were left out")
		}
	case "RECURRENCE-ID":
		t.occurrence = value
	case "CREATED":
		t.createdAt, _ = readInstant(value)
	case "COMPLETED":
		t.completed = true
		t.completedAt, _ = readInstant(value)
	case "STATUS":
		t.completed = t.completed || p.word() == "COMPLETED" || p.word() == "CANCELLED"
		t.isOpen = p.word() == "NEEDS-ACTION" || p.word() == "IN-PROCESS"
		if p.word() == "CANCELLED" {
			f.warnings.note(p.line, "A cancelled task is imported as done")
		}
	case "PERCENT-COMPLETE":
		t.completed = t.completed || value == "100"
	case "LOCATION", "URL", "COMMENT":
		if value != "" {
			t.keep(p.name[:1]+strings.ToLower(p.name[1:]), p.text())
		}
	case "":
		t.kept = append(t.kept, p.text())
		f.warnings.add(p.line, "This line is not iCalendar, and was kept in the description")
	case "DTSTAMP", "LAST-MODIFIED", "SEQUENCE", "CLASS":
	default:
		if name, isOwn := strings.CutPrefix(p.name, ownPrefix); isOwn {
			f.readOwnProperty(t, name, p)
		} else if !strings.HasPrefix(p.name, "X-") || p.name == "X-ALT-DESC" && t.descriptions == nil {
			f.warnings.note(p.line, "Tasks have no field for "+quote(p.name)+", which was left out")
		}
	}
}

func (f *file) readOwnProperty(t *todo, name string, p property) {
	value, list := strings.TrimSpace(p.text()), &t.writtenList
	switch name {
	case "REPEAT-FROM":
		t.fromCompletion = p.word() == "COMPLETION"
	case "ZONE":
		t.zone = cmp.Or(t.zone, f.zoneNamed(p.line, value))
	case "REMINDERS":
		t.alarms = append(t.alarms, alarmsIn(value)...)
	default:
		if field := map[string]*string{
			"NEXT": &t.next, "POSITION": &t.position, "ASSIGNEE": &t.assignee,
			"LIST": &list.name, "LIST-ID": &list.id, "LIST-COLOR": &list.color, "LIST-POSITION": &list.position, "LIST-ARCHIVED": &list.archived,
		}[name]; field != nil {
			*field = value
		}
	}
}

// addPart leaves out the empty parts at the start.
func addPart(parts []string, part string) []string {
	if parts == nil && part == "" {
		return nil
	}
	return append(parts, part)
}

func priorityOf(level int) tasks.Priority {
	switch {
	case level <= 0:
		return ""
	case level < 5:
		return tasks.High
	case level == 5:
		return tasks.Medium
	default:
		return tasks.Low
	}
}
