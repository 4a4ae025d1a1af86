package sdk

import (
	"context"
	"net/http"
)

// Move says which tasks go to another owner: those of IDs, or else a list with its tasks.
type Move struct {
	IDs    []string
	ListID string
	// ToWorkspaceID is empty for the caller's own tasks.
	ToWorkspaceID string
}

// Move moves tasks with their subtasks and their ids, all or none, and returns how many.
// A list, parent or assignee that stays behind is cleared. It is not retried once it may have arrived.
func (s *TasksService) Move(ctx context.Context, move Move) (int, error) {
	body := struct {
		IDs    []string         `json:"ids,omitempty"`
		ListID string           `json:"listId,omitempty"`
		To     Optional[string] `json:"toWorkspaceId"`
	}{IDs: move.IDs, ListID: move.ListID}
	if move.ToWorkspaceID != "" {
		body.To = Set(move.ToWorkspaceID)
	}
	type answer struct {
		Moved int `json:"moved"`
	}
	done, err := call[answer](ctx, s.client, Request{Method: http.MethodPost, Path: s.prefix + "/tasks/move", Body: body})
	return done.Moved, err
}
