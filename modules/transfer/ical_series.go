package transfer

import (
	"cmp"
	"regexp"
	"strings"
	"time"

	"github.com/errand-dev/errand/modules/internal/ical"
)

// This file makes a task of a to-do that has been read whole.

// series is what all of a calendar says of one repeating task.
type series struct {
	ruleLine      int // Of the first to-do that has the rule.
	hasOccurrence bool
	doneDays      map[string]bool
}

// withOccurrences returns the only ones that matter once a file is surveyed. It makes a new map, since one never shrinks.
func withOccurrences(all map[string]*series) map[string]*series {
	kept := map[string]*series{}
	for id, s := range all {
		if s.hasOccurrence {
			kept[id] = s
		}
	}
	return kept
}

var untilTime = regexp.MustCompile(`UNTIL=\d{8}T\d{6}Z?`)

// untilHere makes the end of a to-do's rule a day in its zone: the last on which it can begin.
func (f *file) untilHere(t *todo) string {
	here := f.datesOf(&t.entry)
	here.asWritten = false
	begins, _ := here.read(cmp.Or(t.start, t.due))
	return untilTime.ReplaceAllStringFunc(t.repeat, func(part string) string {
		until, _ := here.read(strings.TrimPrefix(part, "UNTIL="))
		return "UNTIL=" + until.wall().Add(begins.day.Sub(begins.wall())).Format(ical.Day)
	})
}

// settleDates gives a to-do with no DUE the end of its DURATION, or else the start of its rule.
func (f *file) settleDates(t *todo) {
	// A rule's days are those of its start's zone. In the caller's, a time in UTC can fall on another.
	if at, isInstant := readInstant(cmp.Or(t.start, t.due)); isInstant && t.zone == nil && strings.Contains(t.repeat, "BY") {
		if at.In(f.now.Location()).Day() != at.Day() {
			t.zone = time.UTC
		}
	}
	start, hasStart := f.datesOf(&t.entry).read(t.start)
	if length, ok := readDuration(t.duration); ok && hasStart && t.due == "" {
		t.end = start.wall().Add(length).Format(ical.Clock)
	} else if t.duration != "" {
		f.warnings.note(t.line, "Tasks have no field for “DURATION”, which was left out")
	}
	if t.due == "" && t.repeat != "" {
		t.due = t.start
	}
	if t.start != "" && t.start != t.dueText() {
		f.warnings.note(t.line, "Tasks have no start date, so that was left out")
	}
	t.repeat = f.untilHere(t)
}

// settle reports whether a whole to-do is a task. One day of a rule is none if the file has the rule too, wherever that stands.
func (f *file) settle(t *todo) bool {
	t.title, t.description, t.repeat = strings.Join(t.summaries, " "), strings.Join(t.descriptions, "\n"), strings.Join(t.rules, " ")
	t.completed, t.writtenLabels = t.completed && !t.isOpen, t.labels
	if f.settleDates(t); t.occurrence == "" {
		t.ref = t.id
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
	if t.completed && !f.surveyed {
		if s.doneDays == nil {
			s.doneDays = map[string]bool{}
		}
		s.doneDays[t.occurrence] = true
	}
	if s.ruleLine > 0 {
		f.warnings.add(t.line, "This is one day of the repeating task %s. Whether it is done was read, and its other changes were left out", quote(t.title))
	}
	t.id += " " + t.occurrence
	return s.ruleLine == 0
}
