package transfer

import (
	"cmp"
	"iter"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/records"
	"github.com/errand-dev/errand/platform/text"
)

func isTodoist(header records.Record) bool {
	return header.Has("type") && header.Has("content") && !header.Has(titleNames...)
}

var (
	todoistNames = []string{
		"type", "content", "description", "priority", "indent", "author", "date", "duedate", "deadline",
		"datelang", "duedatelang", "deadlinelang", "timezone", "iscollapsed", "durationunit",
	}
	todoistLabel = regexp.MustCompile(`(?:^|\s+)@(\S+)`)
	todoistFile  = regexp.MustCompile(`\[\[file (\{.*?\})\]\]`)
)

// todoist reads a project's CSV, where the notes of a task follow it.
func (f *file) todoist(rows iter.Seq2[records.Record, error]) reader {
	return func(emit func(entry) bool) error {
		var task *entry
		var notes, section []string
		var above outline
		flush := func() bool {
			if task == nil {
				return true
			}
			task.description = strings.Join(notes, "\n\n")
			return emit(*task)
		}
		for row, err := range rows {
			if err != nil {
				return err
			}
			switch kind := records.Name(row.Get("type")); {
			case kind == "task":
				if !flush() {
					return nil
				}
				row = mendContent(row)
				task, notes = new(f.readTodoistTask(row)), cells(row, []string{"description"})
				task.labels = append(task.labels, section...)
				above.place(task, f.indentOf(row))
			case kind == "note" && task != nil:
				notes = append(notes, f.readTodoistNote(row))
			case kind == "section":
				section, above = []string{shortened(row.Get("content"), maxName)}, nil
				if row.Get("description") != "" {
					f.warnings.note(row.Line, "A section becomes a label, so its description was left out")
				}
			case kind != "meta":
				f.warnings.add(row.Line, "%s is neither a task nor a task's note, and was left out", quote(cmp.Or(row.Get("content"), kind)))
			}
		}
		flush()
		return nil
	}
}

func (f *file) indentOf(row records.Record) int {
	given := row.Get("indent")
	indent, err := strconv.Atoi(plainNumber(given))
	if given != "" && err != nil {
		f.warnings.add(row.Line, "The indent %s is no number, so this is a task of its own", quote(given))
	}
	return indent
}

// outline is the last task, and those above it.
type outline []level

type level struct {
	indent int
	ref    string
	path   uuid.UUID // Of its title and those above it.
}

// place puts a task under the nearest one before it that has a lesser indent.
func (o *outline) place(e *entry, indent int) {
	indent = max(indent, 1)
	for len(*o) > 0 && (*o)[len(*o)-1].indent >= indent {
		*o = (*o)[:len(*o)-1]
	}
	if e.ref = strconv.Itoa(e.line); len(*o) > 0 {
		e.parentRef, e.parentPath = (*o)[len(*o)-1].ref, (*o)[len(*o)-1].path
	}
	*o = append(*o, level{indent: indent, ref: e.ref, path: hashOf(e.parentPath.String(), e.title)})
}

// mendContent joins the cells of a title that was typed with commas and no quotes, which shifts the priority.
func mendContent(row records.Record) records.Record {
	at := slices.Index(row.Names, "content")
	if len(row.Values) <= len(row.Names) || slices.Index(row.Names, "priority") != at+1 {
		return row
	}
	end := at + 1 + slices.IndexFunc(row.Values[at+1:], func(cell string) bool { return len(cell) < 2 })
	if end > at+1 && end-at-1 <= len(row.Values)-len(row.Names) {
		row.Values = slices.Replace(row.Values, at, end, strings.Join(row.Values[at:end], ", "))
	}
	return row
}

func (f *file) readTodoistTask(row records.Record) entry {
	content := row.Get("content")
	e := entry{line: row.Line, title: text.Trim(todoistLabel.ReplaceAllString(content, "")), zone: f.zoneNamed(row.Line, row.Get("timezone"))}
	e.title = cmp.Or(e.title, content)
	for _, found := range todoistLabel.FindAllStringSubmatch(content, -1) {
		e.labels = append(e.labels, found[1])
	}
	e.writtenLabels, e.due = slices.Clone(e.labels), row.Get("date", "duedate", "deadline")
	if deadline := row.Get("deadline"); deadline != "" && deadline != e.due {
		e.keep("Deadline", deadline)
		f.warnings.note(row.Line, "A task has one date, so a deadline beside it was kept in the description")
	}
	f.readPriority(&e, row.Get("priority"), priorities)
	f.noteUnread(&e, row, todoistNames)
	return e
}

func (f *file) readTodoistNote(row records.Record) string {
	return text.Trim(todoistFile.ReplaceAllStringFunc(row.Get("content"), func(attachment string) string {
		file, err := records.Object([]byte(todoistFile.FindStringSubmatch(attachment)[1]), row.Line)
		if err != nil {
			return attachment
		}
		f.warnings.note(row.Line, "Attached files stay in Todoist. Their names and addresses are in the description")
		return file.Get("filename") + " " + file.Get("fileurl", "url")
	}))
}
