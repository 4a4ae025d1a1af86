package sdk

import (
	"cmp"
	"context"
	"iter"
	"net/http"
)

// AdminService manages all accounts. It needs [RoleAdmin].
type AdminService struct{ client *Client }

// UserQuery selects accounts.
type UserQuery struct {
	Search string // A part of the email or the name, in any case.
	Limit  int    // The size of a page: 1 to 500, and 100 by default.
	Cursor string // A [Page.NextCursor].
}

// AccessPatch is a change to what an account may do.
type AccessPatch struct {
	Role     Optional[Role] `json:"role,omitzero"`
	IsActive Optional[bool] `json:"isActive,omitzero"`
}

// UsersPage returns one page of accounts, newest first.
func (s *AdminService) UsersPage(ctx context.Context, q UserQuery) (Page[User], error) {
	return getPage[User](ctx, s.client, "/admin/users", parameters{"q": q.Search, "cursor": q.Cursor}.withLimit(cmp.Or(q.Limit, defaultPageSize)))
}

// AllUsers yields the accounts of every page.
func (s *AdminService) AllUsers(ctx context.Context, q UserQuery) iter.Seq2[User, error] {
	return allPages(q.Cursor, func(cursor string) (Page[User], error) {
		return s.UsersPage(ctx, UserQuery{Search: q.Search, Limit: q.Limit, Cursor: cursor})
	})
}

// UpdateUser changes an account's role or status, and ends its sessions.
func (s *AdminService) UpdateUser(ctx context.Context, id string, patch AccessPatch) (User, error) {
	return call[User](ctx, s.client, Request{Method: http.MethodPatch, Path: resource("/admin/users", id), Body: patch})
}
