package transfer

import (
	"cmp"
	"context"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/tasks"
	"github.com/errand-dev/errand/platform/records"
	"github.com/errand-dev/errand/platform/text"
)

// This file says which list a file means.

// maxName cuts a name that every task of a file would carry, before each of them pays for its length.
const maxName = 255

// writtenList is a list as a file has it. One of Errand's own has an id, and may have the rest.
type writtenList struct{ id, name, color, position, archived string }

// listOf is where an entry goes: to the caller's list, or else the one that it names, or else its file's. Nil is the inbox.
func (f *file) listOf(line int, written writtenList) *tasks.List {
	if f.into != nil {
		return f.into
	}
	if written == (writtenList{}) {
		written.name = f.listName
	}
	if listed, ok := f.lists[written.id]; ok {
		written = listed
	}
	id, _ := uuid.Parse(written.id)
	list := tasks.List{ID: id, Name: f.storable(line, written.name), Color: written.color, Position: written.position}
	list.Archived, _ = records.Bool(written.archived)
	if id == uuid.Nil && (list.Name == "" || strings.EqualFold(list.Name, "inbox")) {
		return nil
	}
	if utf8.RuneCountInString(list.Name) > tasks.MaxListName {
		list.Name = text.Trim(shortened(list.Name, tasks.MaxListName))
		f.warnings.note(line, "A list's name has more than 100 characters, and was shortened")
	}
	if list.Name != "" && list.Check() != nil {
		list.Color, list.Position = "", ""
		f.warnings.note(line, "A list's color or position is not valid, and both were left out")
	}
	return &list
}

// maxListed is twice what an owner can have. The import refuses any that do not fit.
const maxListed = 1000

var accountExport = regexp.MustCompile(`^\s*\{\s*"data"\s*:\s*\{`)

func isAccountExport(text *records.Text) bool {
	head, _ := text.Peek(256)
	return accountExport.Match(head)
}

// readLists finds those of an account's export. They may have no tasks.
func (f *file) readLists(ctx context.Context) error {
	f.lists = map[string]writtenList{}
	source := f.source(ctx)
	decoded, err := records.Decode(source, f.encoding)
	if err != nil {
		return cmp.Or(source.stopped, err)
	}
	if !isAccountExport(decoded) { // Other JSON would give its tasks here.
		return nil
	}
	for row, err := range source.rows(decoded.JSON("data", "lists")) {
		if err != nil || len(f.listOrder) == maxListed { // It may be older than lists.
			break
		}
		id := row.Get("id")
		if uuid.Validate(id) != nil || !row.Has("archived") { // A program's own part of that name.
			continue
		}
		get := func(name string) string { return shortened(row.Get(name), maxName) }
		f.lists[id] = writtenList{id: id, name: get("name"), color: get("color"), position: get("position"), archived: get("archived")}
		f.listOrder = append(f.listOrder, id)
	}
	return source.stopped
}
