package tasks

import (
	"context"
	"io"
	"strconv"
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/export"
	"github.com/errand-dev/errand/platform/wire"
)

// view is a task as the native API shows it. It writes its own JSON, since
// reflection would be the largest cost of a list.
type view struct{ *Task }

func show(t Task) view { return view{&t} }

func (v view) MarshalJSON() ([]byte, error) { return v.AppendJSON(nil), nil }

func (v view) AppendJSON(b []byte) []byte {
	if v.ID == uuid.Nil { // What a batch has for a deletion.
		return append(b, "null"...)
	}
	b = wire.AppendID(append(b, `{"id":`...), v.ID)
	b = wire.AppendString(append(b, `,"title":`...), v.Title)
	b = appendOptional(append(b, `,"description":`...), v.Description)
	b = strconv.AppendBool(append(b, `,"completed":`...), v.CompletedAt != nil)
	b = appendOptionalTime(append(b, `,"completedAt":`...), v.CompletedAt)
	if b = append(b, `,"dueDate":`...); v.DueDate == nil {
		b = append(b, "null"...)
	} else {
		end := len(b) + len(`"`+time.DateOnly)
		b = v.DueDate.AppendFormat(append(b, '"'), time.RFC3339)[:end] // That layout has a fast path.
		b = append(b, '"')
	}
	b = wire.AppendList(append(b, `,"labels":`...), v.Labels, wire.AppendString)
	b = appendOptional(append(b, `,"priority":`...), string(v.Priority))
	b = appendOptional(append(b, `,"repeat":`...), v.Repeat)
	if v.RepeatFromCompletion {
		b = append(b, `,"repeatFrom":"completion"`...)
	} else {
		b = append(b, `,"repeatFrom":"due"`...)
	}
	if b = append(b, `,"nextId":`...); v.CompletedAt == nil {
		b = append(b, "null"...)
	} else {
		b = appendOptionalID(b, v.nextID)
	}
	if v.hasNoDetails() {
		b = append(b, noDetails...)
	} else {
		b = v.appendDetails(b)
	}
	b = appendOptionalID(append(b, `,"workspaceId":`...), v.WorkspaceID)
	b = strconv.AppendInt(append(b, `,"version":`...), v.Version, 10)
	b = wire.AppendID(append(b, `,"userId":`...), v.UserID)
	b = wire.AppendTime(append(b, `,"createdAt":`...), v.CreatedAt)
	b = wire.AppendTime(append(b, `,"updatedAt":`...), v.UpdatedAt)
	return append(b, '}')
}

var noDetails = show(Task{}).appendDetails(nil)

func (v view) appendDetails(b []byte) []byte {
	b = appendOptionalID(append(b, `,"listId":`...), v.ListID)
	b = appendOptionalID(append(b, `,"parentId":`...), v.ParentID)
	b = appendOptionalID(append(b, `,"assigneeId":`...), v.AssigneeID)
	b = appendOptional(append(b, `,"position":`...), v.Position)
	b = appendOptional(append(b, `,"dueTime":`...), v.DueTime)
	b = appendOptional(append(b, `,"timeZone":`...), v.TimeZone)
	b = appendOptionalTime(append(b, `,"dueAt":`...), v.DueAt())
	return wire.AppendList(append(b, `,"reminders":`...), v.Reminders, func(b []byte, n int) []byte { return strconv.AppendInt(b, int64(n), 10) })
}

func appendOptional(b []byte, s string) []byte {
	if s == "" {
		return append(b, "null"...)
	}
	return wire.AppendString(b, s)
}

func appendOptionalID(b []byte, id uuid.UUID) []byte {
	if id == uuid.Nil {
		return append(b, "null"...)
	}
	return wire.AppendID(b, id)
}

func appendOptionalTime(b []byte, t *time.Time) []byte {
	if t == nil {
		return append(b, "null"...)
	}
	return wire.AppendTime(b, *t)
}

type pageView []Task

func (l pageView) AppendJSON(b []byte) []byte {
	b = append(b, '[')
	for i := range l { // By index, since a task is large to copy.
		if i > 0 {
			b = append(b, ',')
		}
		b = view{&l[i]}.AppendJSON(b)
	}
	return append(b, ']')
}

type changesView Changes

func (v changesView) AppendJSON(b []byte) []byte {
	var written []*Task
	var deleted []uuid.UUID
	for _, entry := range v.Entries {
		if entry.Task == nil {
			deleted = append(deleted, entry.ID)
		} else {
			written = append(written, entry.Task)
		}
	}
	b = wire.AppendList(append(b, `{"tasks":`...), written, func(b []byte, t *Task) []byte { return view{t}.AppendJSON(b) })
	b = wire.AppendList(append(b, `,"deleted":`...), deleted, wire.AppendID)
	var lists []List
	var deletedLists []uuid.UUID
	for _, entry := range v.Lists {
		if entry.List == nil {
			deletedLists = append(deletedLists, entry.ID)
		} else {
			lists = append(lists, *entry.List)
		}
	}
	b = wire.AppendList(append(b, `,"lists":`...), lists, appendList)
	b = wire.AppendList(append(b, `,"deletedLists":`...), deletedLists, wire.AppendID)
	b = wire.AppendString(append(b, `,"cursor":`...), v.Cursor.String())
	return append(strconv.AppendBool(append(b, `,"more":`...), v.More), '}')
}

func exportPart(service *Service) export.Part {
	return export.Part{Name: "tasks", Write: func(ctx context.Context, w io.Writer, owner uuid.UUID) error {
		return wire.WriteList(w, service.All(ctx, owner, Query{}), func(t Task) view {
			t.Repeat = t.PortableRepeat()
			return show(t)
		})
	}}
}
