package sdk

import (
	"context"
	"net/http"
	"net/url"
)

// List is a group of tasks.
type List struct {
	ID       string `json:"id"`
	Name     string `json:"name"`
	Color    string `json:"color"`
	Position string `json:"position"`
	Archived bool   `json:"archived"`
	Version  int64  `json:"version"`
}

// NewList is a list to create.
type NewList struct {
	Name string `json:"name"`
	// Color is like "#ff8800", or a name such as "teal".
	Color string `json:"color,omitempty"`
	// Position and NewID are like those of a [NewTask].
	Position string `json:"position,omitempty"`
	NewID    string `json:"newId,omitempty"`
}

// ListPatch is a change to a list. An omitted field stays as it is.
type ListPatch struct {
	Name     Optional[string] `json:"name,omitzero"`
	Color    Optional[string] `json:"color,omitzero"`
	Position Optional[string] `json:"position,omitzero"`
	Archived Optional[bool]   `json:"archived,omitzero"`
}

// ListsService manages the lists of the account that is signed in, or of a workspace.
type ListsService struct {
	client *Client
	prefix string
}

// In returns the service for a workspace's lists.
func (s *ListsService) In(workspaceID string) *ListsService {
	return &ListsService{client: s.client, prefix: resource("/workspaces", workspaceID)}
}

// Create adds a list. It is not retried once it may have arrived. With a NewID, a repeat gives [ErrAlreadyExists].
func (s *ListsService) Create(ctx context.Context, list NewList) (List, error) {
	return call[List](ctx, s.client, Request{Method: http.MethodPost, Path: s.prefix + "/lists", Body: list})
}

// List returns all the lists, by position.
func (s *ListsService) List(ctx context.Context) ([]List, error) {
	return call[[]List](ctx, s.client, Request{Method: http.MethodGet, Path: s.prefix + "/lists"})
}

// Update changes a list.
func (s *ListsService) Update(ctx context.Context, id string, patch ListPatch, conditions ...Condition) (List, error) {
	return call[List](ctx, s.client, Request{Method: http.MethodPatch, Path: s.path(id), Header: ifMatch(conditions), Body: patch})
}

// Delete removes a list, and moves its tasks to the inbox.
func (s *ListsService) Delete(ctx context.Context, id string, conditions ...Condition) error {
	return s.client.remove(ctx, Request{Path: s.path(id), Header: ifMatch(conditions)})
}

// DeleteWithTasks removes a list and its tasks.
func (s *ListsService) DeleteWithTasks(ctx context.Context, id string, conditions ...Condition) error {
	return s.client.remove(ctx, Request{Path: s.path(id), Query: url.Values{"deleteTasks": {"true"}}, Header: ifMatch(conditions)})
}

func (s *ListsService) path(id string) string { return resource(s.prefix+"/lists", id) }
