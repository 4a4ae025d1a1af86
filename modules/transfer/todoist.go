package transfer

import (
	"cmp"
	"iter"
	"regexp"
	"slices"
	"strings"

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
		var notes []string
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
			case kind == "note" && task != nil:
				notes = append(notes, f.readTodoistNote(row))
			case kind == "section":
				f.warnings.add(row.Line, "Errand has no sections. The tasks under %s came without it", quote(row.Get("content")))
			case kind != "meta":
				f.warnings.add(row.Line, "%s is neither a task nor a task's note, and was left out", quote(cmp.Or(row.Get("content"), kind)))
			}
		}
		flush()
		return nil
	}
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
	e := entry{line: row.Line, title: text.Trim(todoistLabel.ReplaceAllString(content, "")), zone: f.zoneOf(row)}
	e.title = cmp.Or(e.title, content)
	for _, found := range todoistLabel.FindAllStringSubmatch(content, -1) {
		e.labels = append(e.labels, found[1])
	}
	e.due = row.Get("date", "duedate", "deadline")
	if deadline := row.Get("deadline"); deadline != "" && deadline != e.due {
		e.keep("Deadline", deadline)
		f.warnings.note(row.Line, "A task has one date, so a deadline beside it was kept in the description")
	}
	if number(row.Get("indent")) > 1 {
		f.warnings.note(row.Line, "Errand has no subtasks. Each became a task of its own")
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
