package sdk

import (
	"cmp"
	"context"
	"iter"
	"net/http"
	"time"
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

// Invitation is someone to invite.
type Invitation struct {
	Email string `json:"email"`
	Name  string `json:"name,omitempty"`
	Role  Role   `json:"role,omitempty"`
	// CurrentPassword is the caller's. Only an invitation of an administrator needs it.
	CurrentPassword string `json:"currentPassword,omitempty"`
}

// Invite creates an account with no password, and mails it a link that is good for seven days.
func (s *AdminService) Invite(ctx context.Context, invitation Invitation) (User, error) {
	return call[User](ctx, s.client, Request{Method: http.MethodPost, Path: "/admin/users", Body: invitation})
}

// UserDetails is an account with its sign-in methods.
type UserDetails struct {
	User
	EmailProven bool  `json:"emailProven"`
	Ways        []Way `json:"ways"`
}

// Way is a second factor, a passkey or a linked identity.
type Way struct {
	Method    string    `json:"method"` // "totp", "passkey" or "provider:NAME".
	CreatedAt time.Time `json:"createdAt"`
}

// GetUser returns an account.
func (s *AdminService) GetUser(ctx context.Context, id string) (UserDetails, error) {
	details, err := call[UserDetails](ctx, s.client, Request{Method: http.MethodGet, Path: resource("/admin/users", id)})
	details.User.EmailProven = details.EmailProven // JSON fills in only the outer of two fields with one name.
	return details, err
}

// DeleteUser removes another account and all its data.
func (s *AdminService) DeleteUser(ctx context.Context, id string) error {
	return s.client.remove(ctx, Request{Path: resource("/admin/users", id)})
}

// EndSessions ends all of another account's sessions.
func (s *AdminService) EndSessions(ctx context.Context, id string) error {
	return s.client.remove(ctx, Request{Path: resource("/admin/users", id) + "/sessions"})
}

// RemoveSecondFactor turns off another account's second factor. The password is the caller's.
func (s *AdminService) RemoveSecondFactor(ctx context.Context, currentPassword, id string) error {
	return s.client.remove(ctx, Request{Path: resource("/admin/users", id) + "/totp", Body: credentials{CurrentPassword: currentPassword}})
}
