package sdk

import (
	"context"
	"net/http"
	"time"
)

// CalendarFeed serves open tasks that have a date to a calendar program.
type CalendarFeed struct {
	ID          string    `json:"id"`
	WorkspaceID string    `json:"workspaceId"`
	ListID      string    `json:"listId"`
	CreatedAt   time.Time `json:"createdAt"`
	// URL takes a plain GET, with no token. Only [CalendarFeedsService.Create] returns it.
	URL string `json:"url,omitempty"`
}

// NewCalendarFeed is a feed to create. With neither id, it has all of the account's own tasks.
type NewCalendarFeed struct {
	WorkspaceID     string `json:"workspaceId,omitempty"`
	ListID          string `json:"listId,omitempty"`
	CurrentPassword string `json:"currentPassword,omitempty"`
}

// CalendarFeedsService manages the account's feeds. It needs a session, and not an API token.
type CalendarFeedsService struct{ client *Client }

// Create makes a feed.
func (s *CalendarFeedsService) Create(ctx context.Context, feed NewCalendarFeed) (CalendarFeed, error) {
	return call[CalendarFeed](ctx, s.client, Request{Method: http.MethodPost, Path: "/calendar-feeds", Body: feed})
}

// List returns them all, newest first.
func (s *CalendarFeedsService) List(ctx context.Context) ([]CalendarFeed, error) {
	return call[[]CalendarFeed](ctx, s.client, Request{Method: http.MethodGet, Path: "/calendar-feeds"})
}

// Delete ends one.
func (s *CalendarFeedsService) Delete(ctx context.Context, id string) error {
	return s.client.remove(ctx, Request{Path: resource("/calendar-feeds", id)})
}
