package tasks

import (
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/internal/sharing"
)

// Ids are strings here, so that a bad one is refused by a check that names its field.

type ownerArguments struct {
	WorkspaceID *string `json:"workspaceId,omitempty" jsonschema:"The id of a workspace, from get_lists. Leave it out for the person's own tasks."`
}

type findArguments struct {
	ownerArguments
	Search     string `json:"search,omitempty" jsonschema:"Words that must each be in the title, the description or a label."`
	Completed  bool   `json:"completed,omitempty" jsonschema:"Leave it out for both open and completed tasks."`
	DueFrom    string `json:"dueFrom,omitempty" jsonschema:"The earliest due date, as YYYY-MM-DD."`
	DueTo      string `json:"dueTo,omitempty" jsonschema:"The latest due date, as YYYY-MM-DD."`
	Label      string `json:"label,omitempty"`
	Priority   string `json:"priority,omitempty" jsonschema:"none, low, medium or high."`
	ListID     string `json:"listId,omitempty" jsonschema:"A list's id, or none for the tasks in no list."`
	ParentID   string `json:"parentId,omitempty" jsonschema:"A task's id for its subtasks, or none to leave out subtasks."`
	AssigneeID string `json:"assigneeId,omitempty" jsonschema:"In a workspace: me, none, or a member's id."`
	Sort       string `json:"sort,omitempty" jsonschema:"-createdAt, which is the default and has the newest first, or createdAt, dueDate, -updatedAt, priority or position."`
	Limit      int    `json:"limit,omitempty" jsonschema:"From 1 to 50. The default is 20."`
	Cursor     string `json:"cursor,omitempty" jsonschema:"The nextCursor of the page before, with the same other arguments."`
}

type fieldArguments struct {
	Description *string  `json:"description,omitempty" jsonschema:"At most 1,000 characters."`
	DueDate     *string  `json:"dueDate,omitempty" jsonschema:"YYYY-MM-DD."`
	DueTime     *string  `json:"dueTime,omitempty" jsonschema:"HH:MM, on a 24-hour clock. It needs a dueDate. Give timeZone with it."`
	TimeZone    *string  `json:"timeZone,omitempty" jsonschema:"The person's IANA zone, such as Europe/Paris. A task that has none counts in UTC."`
	Reminders   []int    `json:"reminders,omitempty" jsonschema:"Up to 5 times to remind, in minutes before the due time, or before 09:00 if there is none."`
	Labels      []string `json:"labels,omitempty" jsonschema:"All of the task's labels, at most 20."`
	Priority    *string  `json:"priority,omitempty" jsonschema:"low, medium or high."`
	Repeat      *string  `json:"repeat,omitempty" jsonschema:"An iCalendar RRULE of whole days, such as FREQ=WEEKLY;BYDAY=MO. It needs a dueDate."`
	ListID      *string  `json:"listId,omitempty" jsonschema:"A list's id, from get_lists."`
	ParentID    *string  `json:"parentId,omitempty" jsonschema:"The id of the task that it is a subtask of."`
	AssigneeID  *string  `json:"assigneeId,omitempty" jsonschema:"In a workspace, a member's id."`
}

type addArguments struct {
	ownerArguments
	Title string `json:"title" jsonschema:"At most 255 characters."`
	fieldArguments
}

type taskArguments struct {
	ownerArguments
	ID string `json:"id" jsonschema:"The task's id, from find_tasks. A workspace's task needs workspaceId too."`
}

type updateArguments struct {
	taskArguments
	Title     string `json:"title,omitempty"`
	Completed bool   `json:"completed,omitempty"`
	fieldArguments
}

// modelTask leaves out what a task does not have.
type modelTask struct {
	ID          uuid.UUID `json:"id"`
	WorkspaceID uuid.UUID `json:"workspaceId,omitzero"`
	Title       string    `json:"title"`
	Completed   bool      `json:"completed"`
	Description string    `json:"description,omitempty"`
	DueDate     string    `json:"dueDate,omitempty"`
	DueTime     string    `json:"dueTime,omitempty"`
	TimeZone    string    `json:"timeZone,omitempty"`
	Reminders   []int     `json:"reminders,omitempty"`
	Labels      []string  `json:"labels,omitempty"`
	Priority    Priority  `json:"priority,omitempty"`
	Repeat      string    `json:"repeat,omitempty"`
	NextID      uuid.UUID `json:"nextId,omitzero" jsonschema:"The task that completing this repeating one made."`
	ListID      uuid.UUID `json:"listId,omitzero"`
	ParentID    uuid.UUID `json:"parentId,omitzero"`
	AssigneeID  uuid.UUID `json:"assigneeId,omitzero"`
}

func showToModel(t Task) modelTask {
	shown := modelTask{
		ID: t.ID, WorkspaceID: t.WorkspaceID, Title: t.Title, Completed: t.Completed(), Description: t.Description,
		DueTime: t.DueTime, TimeZone: t.TimeZone, Reminders: t.Reminders, Labels: t.Labels, Priority: t.Priority,
		Repeat: t.Repeat, NextID: t.NextID(), ListID: t.ListID, ParentID: t.ParentID, AssigneeID: t.AssigneeID,
	}
	if t.DueDate != nil {
		shown.DueDate = t.DueDate.Format(time.DateOnly)
	}
	return shown
}

type foundTasks struct {
	Tasks      []modelTask `json:"tasks"`
	NextCursor string      `json:"nextCursor,omitempty" jsonschema:"It is there if more tasks match."`
}

type deletedTask struct {
	ID uuid.UUID `json:"deletedId"`
}

type modelList struct {
	ID       uuid.UUID `json:"id"`
	Name     string    `json:"name"`
	Archived bool      `json:"archived,omitempty"`
}

type foundLists struct {
	Lists      []modelList     `json:"lists"`
	Workspaces []sharing.Place `json:"workspaces"`
}
