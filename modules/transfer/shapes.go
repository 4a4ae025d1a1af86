package transfer

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/errand-dev/errand/platform/records"
	"github.com/errand-dev/errand/platform/wire"
)

// This file is for JSON whose values are objects, where a table has text.

// nameIn is the name of an object such as {"id": 1, "title": "home"}. Other text is its own name.
func nameIn(value string) string {
	if strings.HasPrefix(value, "{") {
		if object, err := records.Object([]byte(value), 0); err == nil {
			return object.Get(slices.Concat(titleNames, []string{"label", "text", "value"})...)
		}
	}
	return value
}

// itemsIn is empty for a value that is no JSON list.
func itemsIn(value string) []string {
	var items []json.RawMessage
	if !strings.HasPrefix(value, "[") || json.Unmarshal([]byte(value), &items) != nil {
		return nil
	}
	return wire.Each(items, func(item json.RawMessage) (text string) {
		if json.Unmarshal(item, &text) != nil {
			return string(item)
		}
		return text
	})
}

var (
	// holderNames is the members in which a board or a project has its tasks.
	holderNames = []string{"cards", "tasks", "todos", "issues", "lists", "projects", "boards", "columns", "sections", "buckets"}
	// partNames is the lists of named things that a task itself can have.
	partNames = append([]string{"subtasks", "children", "checklist", "checklists", "attachments", "comments", "assignees", "members"}, labelNames...)
)

// checkShape refuses an object that holds tasks, which would otherwise pass for one by its name.
func checkShape(row records.Record) error {
	isBare := !row.Has(slices.Concat(dueNames, statusNames, completedNames, []string{"priority"})...)
	for i, name := range row.Names {
		if !slices.Contains(holderNames, name) && (!isBare || slices.Contains(partNames, name)) {
			continue
		}
		items := itemsIn(row.Values[i])
		if len(items) > 0 && strings.HasPrefix(items[0], "{") && (slices.Contains(holderNames, name) || nameIn(items[0]) != "") {
			return &records.Error{Line: row.Line, Problem: "this object holds a list of others, in " + quote(row.Spellings[i]) +
				`, and is no task. JSON is read as a list of tasks, such as [{"title": "Paint"}], or as Errand's account export`}
		}
	}
	return nil
}
