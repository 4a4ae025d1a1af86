package sdk

import (
	"cmp"
	"context"
	"iter"
	"net/http"
	"time"
)

// WorkspacesService manages workspaces, their members and their invitations.
// What changes who has access needs a session, and not an API token.
type WorkspacesService struct{ client *Client }

// WorkspaceRole is what a member may do.
type WorkspaceRole string

// The roles. Each may do all that the one before it may.
const (
	WorkspaceViewer WorkspaceRole = "viewer" // Reads.
	WorkspaceMember WorkspaceRole = "member" // Writes.
	WorkspaceAdmin  WorkspaceRole = "admin"  // Manages the name, the invitations, and members and viewers.
	WorkspaceOwner  WorkspaceRole = "owner"
)

// Workspace is a group of accounts that share.
type Workspace struct {
	ID        string        `json:"id"`
	Name      string        `json:"name"`
	Role      WorkspaceRole `json:"role"` // The caller's.
	CreatedAt time.Time     `json:"createdAt"`
}

// Member is an account in a workspace.
type Member struct {
	UserID   string        `json:"userId"`
	Email    string        `json:"email"`
	Name     string        `json:"name"`
	Role     WorkspaceRole `json:"role"`
	JoinedAt time.Time     `json:"joinedAt"`
}

// MemberQuery selects a page of members.
type MemberQuery struct {
	Limit  int    // The size of a page: 1 to 500, and 100 by default.
	Cursor string // A [Page.NextCursor].
}

type workspaceName struct {
	Name string `json:"name"`
}

type workspaceGrant struct {
	Email string        `json:"email,omitempty"`
	Role  WorkspaceRole `json:"role"`
}

func workspacePath(id string) string { return resource("/workspaces", id) }

func memberPath(workspaceID, userID string) string {
	return resource(workspacePath(workspaceID)+"/members", userID)
}

// Create makes a workspace, with the caller as its owner.
func (s *WorkspacesService) Create(ctx context.Context, name string) (Workspace, error) {
	return call[Workspace](ctx, s.client, Request{Method: http.MethodPost, Path: "/workspaces", Body: workspaceName{name}})
}

// List returns the caller's workspaces, in the order of joining.
func (s *WorkspacesService) List(ctx context.Context) ([]Workspace, error) {
	return call[[]Workspace](ctx, s.client, Request{Method: http.MethodGet, Path: "/workspaces"})
}

// Get returns one. It is [ErrNotFound] to anyone who is no member.
func (s *WorkspacesService) Get(ctx context.Context, id string) (Workspace, error) {
	return call[Workspace](ctx, s.client, Request{Method: http.MethodGet, Path: workspacePath(id)})
}

// Rename needs an admin.
func (s *WorkspacesService) Rename(ctx context.Context, id, name string) (Workspace, error) {
	return call[Workspace](ctx, s.client, Request{Method: http.MethodPatch, Path: workspacePath(id), Body: workspaceName{name}})
}

// Delete removes a workspace and all its data. It needs an owner, whose password this is.
func (s *WorkspacesService) Delete(ctx context.Context, currentPassword, id string) error {
	return s.client.remove(ctx, Request{Path: workspacePath(id), Body: credentials{CurrentPassword: currentPassword}})
}

// MembersPage returns one page of members, the longest-standing first.
func (s *WorkspacesService) MembersPage(ctx context.Context, id string, q MemberQuery) (Page[Member], error) {
	query := parameters{"cursor": q.Cursor}.withLimit(cmp.Or(q.Limit, defaultPageSize))
	return getPage[Member](ctx, s.client, workspacePath(id)+"/members", query)
}

// AllMembers yields the members of every page.
func (s *WorkspacesService) AllMembers(ctx context.Context, id string, q MemberQuery) iter.Seq2[Member, error] {
	return allPages(q.Cursor, func(cursor string) (Page[Member], error) {
		return s.MembersPage(ctx, id, MemberQuery{Limit: q.Limit, Cursor: cursor})
	})
}

// SetRole changes a member's role. The last owner gets [ErrLastOwner].
func (s *WorkspacesService) SetRole(ctx context.Context, id, userID string, role WorkspaceRole) (Member, error) {
	return call[Member](ctx, s.client, Request{Method: http.MethodPatch, Path: memberPath(id, userID), Body: workspaceGrant{Role: role}})
}

// RemoveMember takes a member's access away. With the caller's own id, it leaves. The last owner gets [ErrLastOwner].
func (s *WorkspacesService) RemoveMember(ctx context.Context, id, userID string) error {
	return s.client.remove(ctx, Request{Path: memberPath(id, userID)})
}
