package transfer

import (
	"cmp"
	"regexp"
	"strings"
	"time"

	"github.com/errand-dev/errand/modules/tasks"
	"github.com/errand-dev/errand/platform/records"
)

const repeatFromProperty, nextProperty = "X-ERRAND-REPEAT-FROM", "X-ERRAND-NEXT"

const maxTodo = 1 << 20

// todo is a VTODO.
type todo struct {
	entry
	size       int // Of what has been read of it.
	start      string
	occurrence string // Its RECURRENCE-ID, if it is one day of another's rule.
	// Each of these can have many lines, which are joined once the to-do is whole.
	summaries, descriptions, rules []string
}

// series is what all of a calendar says of one repeating task.
type series struct {
	ruleLine      int // Of the first to-do that has the rule.
	hasOccurrence bool
	doneDays      map[time.Time]bool
}

func (f *file) calendar(text *records.Text) reader {
	return func(emit func(entry) bool) error {
		var t *todo
		depth := 0 // Of the components within t, such as an alarm, which has a description of its own.
		for p := range properties(text) {
			switch begins, ends := p.name == "BEGIN", p.name == "END"; {
			case begins && p.word() == "VTODO" && t != nil:
				return &records.Error{Line: t.line, Problem: "this to-do has no END:VTODO"}
			case begins && p.word() == "VTODO":
				t, depth = &todo{entry: entry{line: p.line}}, 0
			case begins && (p.word() == "VEVENT" || p.word() == "VJOURNAL"):
				f.warnings.note(p.line, "Events and journal entries are not tasks, and were left out")
			case t == nil:
			case ends && p.word() == "VTODO":
				if f.settle(t) && !emit(t.entry) {
					return nil
				}
				t = nil
			case begins:
				depth++
				f.warnings.note(p.line, "Errand has no reminders, so alarms were left out")
			case ends:
				depth = max(0, depth-1)
			case depth == 0 && p.name == "ATTACH":
				f.warnings.note(p.line, "Errand has no attachments, so they were left out")
			case depth == 0:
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
	case "DUE": // With a TZID or none, the day is as it is written.
		t.due = value
	case "DTSTART":
		t.start = value
	case "RRULE":
		t.rules = addPart(t.rules, f.untilHere(value))
	case repeatFromProperty:
		t.fromCompletion = p.word() == "COMPLETION"
	case nextProperty:
		t.next = value
	case "RECURRENCE-ID":
		t.occurrence = value
	case "CREATED":
		t.createdAt, _ = readInstant(value)
	case "COMPLETED":
		t.completed = true
		t.completedAt, _ = readInstant(value)
	case "STATUS":
		t.completed = t.completed || p.word() == "COMPLETED" || p.word() == "CANCELLED"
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
		if !strings.HasPrefix(p.name, "X-") || p.name == "X-ALT-DESC" && t.descriptions == nil {
			f.warnings.note(p.line, "Tasks have no field for "+quote(p.name)+", which was left out")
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

var untilTime = regexp.MustCompile(`UNTIL=\d{8}T\d{6}Z?`)

// untilHere makes the end of a rule a day, in the caller's zone.
func (f *file) untilHere(rule string) string {
	return untilTime.ReplaceAllStringFunc(rule, func(part string) string {
		until, _ := dates{now: f.now}.read(strings.TrimPrefix(part, "UNTIL="))
		return "UNTIL=" + until.day.Format(compactDay)
	})
}

// settle reports whether a whole to-do is a task. One day of a rule is none if the file has the rule too, wherever that stands.
func (f *file) settle(t *todo) bool {
	t.title, t.description, t.repeat = strings.Join(t.summaries, " "), strings.Join(t.descriptions, "\n"), strings.Join(t.rules, " ")
	if t.due == "" && t.repeat != "" {
		t.due = t.start
	} else if t.start != "" && t.start != t.due {
		f.warnings.note(t.line, "Tasks have no start date, so that was left out")
	}
	if t.id == "" || t.repeat == "" && t.occurrence == "" {
		return true
	}
	s := cmp.Or(f.series[t.id], &series{})
	if !f.surveyed {
		f.series[t.id] = s
	}
	if t.occurrence == "" {
		if s.ruleLine = cmp.Or(s.ruleLine, t.line); s.ruleLine == t.line {
			t.doneDays = s.doneDays
		}
		return true
	}
	s.hasOccurrence = true
	if day, ok := (dates{now: f.now}).read(t.occurrence); ok && t.completed {
		if s.doneDays == nil {
			s.doneDays = map[time.Time]bool{}
		}
		s.doneDays[day.day] = true
	}
	if s.ruleLine > 0 {
		f.warnings.add(t.line, "This is one day of the repeating task %s. Whether it is done was read, and its other changes were left out", quote(t.title))
	}
	t.id += " " + t.occurrence
	return s.ruleLine == 0
}
