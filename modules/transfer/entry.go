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

	title, description string
	labels             []string
	priority           tasks.Priority
	due, repeat        string
	fromCompletion     bool
	// zone is where a due date with an offset is read. Nil is the caller's.
	zone *time.Location

	completed              bool
	createdAt, completedAt time.Time
	// doneDays are those of its rule that are already dealt with.
	doneDays map[time.Time]bool
	// kept is what fits no field. It ends the description.
	kept []string
}

func (e *entry) keep(name, value string) { e.kept = append(e.kept, name+": "+value) }

// keySpace must not change, since keys are stored.
var keySpace = uuid.MustParse("5f0c1d0e-8a55-4c3e-9d3b-6f1e2a7b9c40")

// key is the same when the task comes again, in any encoding, and even if it has been finished since.
func (e entry) key() uuid.UUID {
	if id, err := uuid.Parse(e.id); err == nil && id != uuid.Nil {
		return id
	}
	parts := []string{e.id}
	if e.id == "" {
		parts = append(append(parts, e.title, e.description, e.due), e.labels...)
	}
	return uuid.NewSHA1(keySpace, norm.NFC.Bytes([]byte(strings.Join(parts, "\x00"))))
}

// nth keeps apart the tasks of one file that have one key.
func nth(key uuid.UUID, n int) uuid.UUID {
	if n == 0 {
		return key
	}
	return uuid.NewSHA1(key, []byte(strconv.Itoa(n)))
}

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

// fit makes a valid task of the entry at a place in the file.
func (f *file) fit(e entry, place int) tasks.Arrival {
	a := tasks.Arrival{Draft: tasks.Draft{Priority: e.priority}}
	a.NextKey, _ = uuid.Parse(e.next)
	f.schedule(&e, &a.Draft)
	a.Labels = f.fitLabels(&e)
	if a.Title = e.title; utf8.RuneCountInString(e.title) > tasks.MaxTitle {
		a.Title = shortened(e.title, tasks.MaxTitle)
		e.description = text.Trim(e.title + "\n\n" + e.description)
		f.warnings.add(e.line, "The title has more than 255 characters. It was shortened, and also begins the description")
	}
	a.Description = f.fitDescription(e)

	// Lists show the newest first, so this keeps the file's order.
	a.CreatedAt = f.past(e.createdAt, f.now.Add(-time.Duration(place)*time.Millisecond))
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
