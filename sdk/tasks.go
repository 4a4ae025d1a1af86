package sdk

import (
	"cmp"
	"context"
	"crypto/rand"
	"iter"
	"net/http"
	"strconv"
	"time"
)

// Task is a task. What it does not have is the zero value.
type Task struct {
	ID          string     `json:"id"`
	Title       string     `json:"title"`
	Description string     `json:"description"`
	Completed   bool       `json:"completed"`
	CompletedAt time.Time  `json:"completedAt,omitzero"`
	DueDate     Date       `json:"dueDate"`
	Labels      []string   `json:"labels"`
	Priority    Priority   `json:"priority"`
	Repeat      string     `json:"repeat"`
	RepeatFrom  RepeatFrom `json:"repeatFrom"`
	// NextID is the successor of a completed task that repeats.
	NextID string `json:"nextId"`

	ListID     string `json:"listId"` // Empty is the inbox.
	ParentID   string `json:"parentId"`
	AssigneeID string `json:"assigneeId"`
	Position   string `json:"position"`
	DueTime    string `json:"dueTime"`
	TimeZone   string `json:"timeZone"`
	// DueAt is the moment of DueDate and DueTime in TimeZone. It is zero for a task with no time.
	DueAt     time.Time `json:"dueAt,omitzero"`
	Reminders []int     `json:"reminders"`

	Version int64 `json:"version"`
	// UserID is its owner or, if it has a WorkspaceID, whoever made it.
	UserID      string    `json:"userId"`
	WorkspaceID string    `json:"workspaceId"`
	CreatedAt   time.Time `json:"createdAt"`
	UpdatedAt   time.Time `json:"updatedAt"`
}

// Priority is how much a task matters. Its zero value is none.
type Priority string

// The priorities.
const (
	PriorityLow    Priority = "low"
	PriorityMedium Priority = "medium"
	PriorityHigh   Priority = "high"
)

// RepeatFrom is what a task's rule is counted from.
type RepeatFrom string

// The two starts.
const (
	FromDue        RepeatFrom = "due" // The default.
	FromCompletion RepeatFrom = "completion"
)

// WithTimeZone tells the server what day it is for the caller, by an IANA name such as "Europe/Berlin".
// That decides when a repeating task is next due, the zone of a new due time, and how an import reads times. The default is UTC.
func WithTimeZone(name string) Option { return func(c *Client) { c.zone = name } }

// NewTask is a task to create.
type NewTask struct {
	Title       string   `json:"title"`
	Description string   `json:"description,omitempty"`
	DueDate     Date     `json:"dueDate,omitzero"`
	Labels      []string `json:"labels,omitempty"`
	Priority    Priority `json:"priority,omitempty"`
	// Repeat is an RRULE of whole days, such as "FREQ=WEEKLY;BYDAY=MO". It needs a DueDate.
	Repeat     string     `json:"repeat,omitempty"`
	RepeatFrom RepeatFrom `json:"repeatFrom,omitempty"`

	// NewID is a UUID for the task to have. If its owner has a task with that id, the error is [ErrAlreadyExists].
	NewID  string `json:"newId,omitempty"`
	ListID string `json:"listId,omitempty"`
	// ParentID makes it a subtask, which is in its parent's list.
	ParentID   string `json:"parentId,omitempty"`
	AssigneeID string `json:"assigneeId,omitempty"` // A member of its workspace.
	// Position is a key of 0-9, A-Z and a-z, for [ByPosition].
	Position string `json:"position,omitempty"`
	// DueTime is like "15:04", and needs a DueDate. TimeZone is an IANA name, and by default that of [WithTimeZone].
	DueTime  string `json:"dueTime,omitempty"`
	TimeZone string `json:"timeZone,omitempty"`
	// Reminders is up to five numbers of minutes before the due time, or before 09:00 if there is none.
	Reminders []int `json:"reminders,omitempty"`

	// IdempotencyKey is random unless you set it. With a key of your own, a
	// create is safe to repeat for 24 hours even across restarts of your program.
	IdempotencyKey string `json:"-"`
}

// TaskPatch is a change to a task. An omitted field stays as it is.
type TaskPatch struct {
	Title       Optional[string]     `json:"title,omitzero"`
	Description Optional[string]     `json:"description,omitzero"`
	Completed   Optional[bool]       `json:"completed,omitzero"`
	DueDate     Optional[Date]       `json:"dueDate,omitzero"`
	Labels      Optional[[]string]   `json:"labels,omitzero"`
	Priority    Optional[Priority]   `json:"priority,omitzero"`
	Repeat      Optional[string]     `json:"repeat,omitzero"`
	RepeatFrom  Optional[RepeatFrom] `json:"repeatFrom,omitzero"`
	ListID      Optional[string]     `json:"listId,omitzero"`
	ParentID    Optional[string]     `json:"parentId,omitzero"`
	AssigneeID  Optional[string]     `json:"assigneeId,omitzero"`
	Position    Optional[string]     `json:"position,omitzero"`
	DueTime     Optional[string]     `json:"dueTime,omitzero"`
	TimeZone    Optional[string]     `json:"timeZone,omitzero"`
	Reminders   Optional[[]int]      `json:"reminders,omitzero"`
}

// Sort is an order of tasks.
type Sort string

// The orders.
const (
	NewestFirst          Sort = "-createdAt" // The default.
	OldestFirst          Sort = "createdAt"
	DueFirst             Sort = "dueDate" // Undated tasks come last.
	LastChangedFirst     Sort = "-updatedAt"
	HighestPriorityFirst Sort = "priority"
	ByPosition           Sort = "position" // Tasks with no position come last.
)

// TaskQuery selects and orders tasks. Its zero value is all of them, newest first.
type TaskQuery struct {
	Completed      Optional[bool]
	Label          string
	DueFrom, DueTo Date               // Both inclusive.
	Search         string             // A literal part of the title or the description, whatever its case and accents.
	Words          string             // Likewise, each word in the title, the description or a label.
	Priority       Optional[Priority] // Null, or empty, is the tasks that have none.
	// Each of these is an id, or Null for the tasks that have none. AssigneeID can be "me".
	ListID, ParentID, AssigneeID Optional[string]

	Sort   Sort
	Limit  int    // The size of a page: 1 to 500, and 100 by default.
	Cursor string // A [Page.NextCursor].
}

// Condition makes a write depend on the state of the task.
type Condition struct{ version int64 }

// IfVersion fails a write with [ErrPreconditionFailed] unless the task is still at that [Task.Version].
func IfVersion(version int64) Condition { return Condition{version} }

func ifMatch(conditions []Condition) http.Header {
	if len(conditions) == 0 {
		return nil
	}
	return http.Header{"If-Match": {`"` + strconv.FormatInt(conditions[len(conditions)-1].version, 10) + `"`}}
}

// TasksService manages the tasks of the account that is signed in, or of a workspace.
type TasksService struct {
	client *Client
	prefix string
}

// In returns the service for a workspace's tasks.
func (s *TasksService) In(workspaceID string) *TasksService {
	return &TasksService{client: s.client, prefix: resource("/workspaces", workspaceID)}
}

// Create adds a task. It is retried, and never adds two.
func (s *TasksService) Create(ctx context.Context, task NewTask) (Task, error) {
	header := http.Header{"Idempotency-Key": {cmp.Or(task.IdempotencyKey, rand.Text())}}
	return call[Task](ctx, s.client, Request{Method: http.MethodPost, Path: s.prefix + "/tasks", Header: header, Body: task, Repeatable: true})
}

// Get returns a task.
func (s *TasksService) Get(ctx context.Context, id string) (Task, error) {
	return call[Task](ctx, s.client, Request{Method: http.MethodGet, Path: resource(s.prefix+"/tasks", id)})
}

// Update changes a task. It is not retried once it may have arrived: a repeat
// could undo another device's change, or report its own as a conflict.
func (s *TasksService) Update(ctx context.Context, id string, patch TaskPatch, conditions ...Condition) (Task, error) {
	return call[Task](ctx, s.client, Request{Method: http.MethodPatch, Path: resource(s.prefix+"/tasks", id), Header: ifMatch(conditions), Body: patch})
}

// Delete removes a task.
func (s *TasksService) Delete(ctx context.Context, id string, conditions ...Condition) error {
	return s.client.remove(ctx, Request{Path: resource(s.prefix+"/tasks", id), Header: ifMatch(conditions)})
}

// Page returns one page of tasks.
func (s *TasksService) Page(ctx context.Context, q TaskQuery) (Page[Task], error) {
	query := parameters{
		"label": q.Label, "dueFrom": q.DueFrom.String(), "dueTo": q.DueTo.String(),
		"q": q.Search, "search": q.Words, "sort": string(q.Sort), "cursor": q.Cursor,
	}
	if completed, ok := q.Completed.Get(); ok {
		query["completed"] = strconv.FormatBool(completed)
	}
	if priority, _ := q.Priority.Get(); !q.Priority.IsZero() {
		query["priority"] = cmp.Or(string(priority), "none")
	}
	for name, filter := range map[string]Optional[string]{"listId": q.ListID, "parentId": q.ParentID, "assigneeId": q.AssigneeID} {
		if id, _ := filter.Get(); !filter.IsZero() {
			query[name] = cmp.Or(id, "none")
		}
	}
	return getPage[Task](ctx, s.client, s.prefix+"/tasks", query.withLimit(cmp.Or(q.Limit, defaultPageSize)))
}

// All yields the tasks of every page, and fetches each when the loop reaches it.
// It is no snapshot: for an exact copy while tasks change, use [TasksService.Changes].
func (s *TasksService) All(ctx context.Context, q TaskQuery) iter.Seq2[Task, error] {
	return allPages(q.Cursor, func(cursor string) (Page[Task], error) {
		q := q
		q.Cursor = cursor
		return s.Page(ctx, q)
	})
}

// List returns the tasks of every page at once.
func (s *TasksService) List(ctx context.Context, q TaskQuery) ([]Task, error) {
	q.Limit = cmp.Or(q.Limit, 500)
	tasks := []Task{}
	for task, err := range s.All(ctx, q) {
		if err != nil {
			return nil, err
		}
		tasks = append(tasks, task)
	}
	return tasks, nil
}

// Label is a label in use, with how many tasks have it.
type Label struct {
	Name  string `json:"name"`
	Open  int    `json:"open"`
	Total int    `json:"total"`
}

// Labels lists the labels by name.
func (s *TasksService) Labels(ctx context.Context) ([]Label, error) {
	return call[[]Label](ctx, s.client, Request{Method: http.MethodGet, Path: s.prefix + "/tasks/labels"})
}

// Changes is what happened after a cursor. Apply all of it, keep Cursor, and ask again while More is true.
type Changes struct {
	Tasks   []Task   `json:"tasks"`
	Deleted []string `json:"deleted"`
	// Lists is nil, and not empty, if the server is too old to know lists. Fetch them anew once it is not.
	Lists        []List   `json:"lists"`
	DeletedLists []string `json:"deletedLists"`
	Cursor       string   `json:"cursor"`
	More         bool     `json:"more"`
}

// ChangesQuery is where to sync from.
type ChangesQuery struct {
	Since string // A [Changes.Cursor] or an [Event.Cursor]. Empty is the start.
	Limit int    // 1 to 500, and 500 by default.
}

// Changes returns what changed. After [ErrCursorExpired], drop the local copy and sync from the start.
func (s *TasksService) Changes(ctx context.Context, q ChangesQuery) (Changes, error) {
	query := parameters{"since": q.Since}.withLimit(q.Limit)
	return call[Changes](ctx, s.client, Request{Method: http.MethodGet, Path: s.prefix + "/tasks/changes", Query: query})
}
