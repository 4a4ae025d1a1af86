package sdk

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"net/http"
	"net/url"
)

// Where [TasksService.Watch] can begin, besides a cursor.
const (
	FromStart = ""    // Every task, then every change.
	FromNow   = "now" // Only the changes after the stream opens.
)

// Event is the news that a task was created, changed or deleted.
type Event struct {
	// Task is its new state. If it was deleted, it has only its ID.
	Task    Task
	Deleted bool
	// Cursor resumes after this event, in Watch or in Changes.
	Cursor string
}

// Watch yields changes as they happen, after since: a cursor, [FromStart] or
// [FromNow]. It reconnects, refreshes its token and resumes by itself, for as long
// as the loop runs. It ends with one error: the context's, or one that trying
// again cannot cure, such as [ErrUnauthorized] or [ErrCursorExpired].
func (s *TasksService) Watch(ctx context.Context, since string) iter.Seq2[Event, error] {
	return func(yield func(Event, error) bool) {
		r := Request{Method: http.MethodGet, Path: s.prefix + "/tasks/events", Query: url.Values{}}
		cursor := cmp.Or(since, "0")
		if since == FromNow {
			cursor = ""
		}
		err := s.client.follow(ctx, r, cursor, func(f frame) error {
			if f.name != "task" && f.name != "deleted" {
				return nil
			}
			event := Event{Deleted: f.name == "deleted", Cursor: f.id}
			if err := f.decode(&event.Task); err != nil {
				return err
			}
			return unlessEnded(yield(event, nil))
		})
		if !errors.Is(err, errLoopEnded) {
			yield(Event{}, err)
		}
	}
}
