package transfer

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/google/uuid"
	"golang.org/x/text/unicode/norm"

	"github.com/errand-dev/errand/modules/tasks"
	"github.com/errand-dev/errand/platform/text"
)

// entry is a task as a file has it, before Errand's limits and before its date and rule are read.
type entry struct {
	line int
	id   string // Only one that no other file would give to another task.

	next string // Its successor's id, in one of Errand's own exports.
	// ref is what its subtasks call it in this file.
	ref, parentRef string
	// parentPath tells equal subtasks of different parents apart, in a format that has no ids.
	parentPath  uuid.UUID
	writtenList writtenList
	list        *tasks.List

	title, description string
	labels             []string
	priority           tasks.Priority
	position, assignee string

	due, clock, repeat string
	// start is a calendar's DTSTART, from which its rule is counted, and end is what that and a DURATION come to.
	start, end     string
	fromCompletion bool
	alarms         []alarm
	// zone is where its times are. Nil is the caller's.
	zone *time.Location
	// isOwn is one of Errand's, whose zone and date hold as they are. hasExactTime makes midnight a time like any other.
	isOwn, isAllDay, hasExactTime bool

	// writtenLabels is for its key, which must stay as it was when labels were read less well.
	writtenLabels []string

	completed              bool
	createdAt, completedAt time.Time
	// doneDays are those of its rule that are already dealt with, as they are written.
	doneDays map[string]bool
	// kept is what fits no field. It ends the description.
	kept []string
}

func (e *entry) keep(name, value string) { e.kept = append(e.kept, name+": "+value) }

func (e *entry) dueText() string { return cmp.Or(e.end, e.due) }

// findTitle reports whether an entry has a title, after falling back on its description.
func (f *file) findTitle(e *entry) bool {
	e.title, e.description = f.storable(e.line, e.title), f.storable(e.line, e.description)
	switch first, _, _ := strings.Cut(e.description, "\n"); {
	case e.title != "":
	case first != "":
		e.title = text.Trim(text.Clip(first, tasks.MaxTitle))
		f.warnings.add(e.line, "There is no title, so the description's first line is the title")
	default:
		f.warnings.add(e.line, "This has no title and no description, and was left out")
	}
	return e.title != ""
}

func (f *file) storable(line int, s string) string {
	if strings.ContainsRune(s, 0) {
		f.warnings.note(line, "The character U+0000 cannot be stored, and was left out")
		s = strings.ReplaceAll(s, "\x00", "")
	}
	return text.Trim(s)
}

// fit makes a valid task of an entry.
func (f *file) fit(e entry) tasks.Arrival {
	a := tasks.Arrival{Draft: tasks.Draft{Priority: e.priority}, Details: tasks.Details{Position: e.position}, List: e.list}
	if a.Details.Check() != nil {
		a.Details.Position = ""
		f.warnings.note(e.line, "A position is not of 0-9, A-Z and a-z, and was left out")
	}
	a.NextKey, _ = uuid.Parse(e.next)
	a.Details.AssigneeID, _ = uuid.Parse(e.assignee)
	f.schedule(&e, &a)
	a.Labels = f.fitLabels(&e)
	if a.Title = e.title; utf8.RuneCountInString(e.title) > tasks.MaxTitle {
		a.Title = shortened(e.title, tasks.MaxTitle)
		e.description = text.Trim(e.title + "\n\n" + e.description)
		f.warnings.add(e.line, "The title has more than 255 characters. It was shortened, and also begins the description")
	}
	a.Description = f.fitDescription(e)

	// Lists show the newest first, so this keeps the file's order.
	a.CreatedAt = f.past(e.createdAt, f.now.Add(-time.Duration(f.count)*time.Millisecond))
	if e.completed {
		a.CompletedAt = new(f.past(e.completedAt, f.now))
	}
	return a
}

// past is a time from the file, if it has one that can be true.
func (f *file) past(given, otherwise time.Time) time.Time {
	if given.Unix() <= 0 || given.After(f.now) {
		given = otherwise
	}
	return given.Truncate(time.Microsecond)
}

func (f *file) fitLabels(e *entry) []string {
	labels := []string{}
	var misfits []string
	for _, label := range e.labels {
		switch label = norm.NFC.String(f.storable(e.line, label)); {
		case label == "", slices.Contains(labels, label):
		case len(labels) == tasks.MaxLabels, utf8.RuneCountInString(label) > tasks.MaxLabel:
			misfits = append(misfits, label)
		default:
			labels = append(labels, label)
		}
	}
	if misfits != nil {
		e.keep("Labels", strings.Join(misfits, ", "))
		f.warnings.add(e.line, "A task has at most 20 labels of 50 characters. The others were kept in the description")
	}
	return labels
}

// fitDescription cuts the description before it cuts what was kept, which is nowhere else.
func (f *file) fitDescription(e entry) string {
	const gap = "\n\n"
	kept := f.storable(e.line, strings.Join(e.kept, "\n"))
	whole := text.Trim(e.description + gap + kept)
	size := utf8.RuneCountInString(whole)
	if size <= tasks.MaxDescription {
		return whole
	}
	f.warnings.add(e.line, "The description has %s characters, and was cut to 1000", strconv.Itoa(size))
	if kept == "" || e.description == "" {
		return shortened(cmp.Or(kept, whole), tasks.MaxDescription)
	}
	kept = gap + shortened(kept, tasks.MaxDescription/2)
	return shortened(e.description, tasks.MaxDescription-utf8.RuneCountInString(kept)) + kept
}

func shortened(s string, limit int) string {
	if utf8.RuneCountInString(s) <= limit {
		return s
	}
	return text.Clip(s[:min(len(s), limit*utf8.UTFMax)], limit-1) + "…"
}
