package sdk

import (
	"cmp"
	"context"
	"iter"
	"net/http"
	"time"
)

// Activity is an entry of the audit log.
type Activity struct {
	ID        string    `json:"id"`
	At        time.Time `json:"at"`
	Action    string    `json:"action"` // Such as "signin" or "password.changed".
	UserID    string    `json:"userId"`
	ActorID   string    `json:"actorId"` // Empty where no account did it, as for a command or a failed sign-in.
	Method    string    `json:"method"`
	IP        string    `json:"ip"`
	UserAgent string    `json:"userAgent"`
}

// ActivityQuery selects entries. They come newest first.
type ActivityQuery struct {
	UserID string // Only for an administrator's list.
	Action string
	Limit  int    // The size of a page: 1 to 500, and 100 by default.
	Cursor string // A [Page.NextCursor].
}

func (q ActivityQuery) request(path string) Request {
	query := parameters{"userId": q.UserID, "action": q.Action, "cursor": q.Cursor}.withLimit(cmp.Or(q.Limit, defaultPageSize))
	return Request{Method: http.MethodGet, Path: path, Query: query}
}

// ActivityPage returns one page of what has happened to the account.
func (s *UsersService) ActivityPage(ctx context.Context, q ActivityQuery) (Page[Activity], error) {
	return PageOf[Activity](ctx, s.client, q.request("/users/me/activity"))
}

// AllActivity yields the entries of every page.
func (s *UsersService) AllActivity(ctx context.Context, q ActivityQuery) iter.Seq2[Activity, error] {
	return AllOf[Activity](ctx, s.client, q.request("/users/me/activity"))
}

// ActivityPage returns one page of what has happened to any account.
func (s *AdminService) ActivityPage(ctx context.Context, q ActivityQuery) (Page[Activity], error) {
	return PageOf[Activity](ctx, s.client, q.request("/admin/activity"))
}

// AllActivity yields the entries of every page.
func (s *AdminService) AllActivity(ctx context.Context, q ActivityQuery) iter.Seq2[Activity, error] {
	return AllOf[Activity](ctx, s.client, q.request("/admin/activity"))
}
