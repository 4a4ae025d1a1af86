package sdk

import (
	"context"
	"net/http"
	"time"
)

// WorkspaceInvitation is one that has not been used yet.
type WorkspaceInvitation struct {
	ID        string        `json:"id"`
	Email     string        `json:"email"`
	Role      WorkspaceRole `json:"role"`
	ExpiresAt time.Time     `json:"expiresAt"`
	// URL is the link, for you to pass on. Only [WorkspacesService.Invite] returns it, and only from a server that sends no mail.
	URL string `json:"url"`
}

// WorkspaceOffer is what an invitation's link offers.
type WorkspaceOffer struct {
	Workspace struct {
		ID   string `json:"id"`
		Name string `json:"name"`
	} `json:"workspace"`
	Email string        `json:"email"`
	Role  WorkspaceRole `json:"role"`
}

// InvitedSignUp is a new account with the email that was invited.
type InvitedSignUp struct {
	Token    string `json:"token"`
	Password string `json:"password"`
	Name     string `json:"name,omitempty"`
}

// Invite mails a link that is good for seven days, in place of any earlier one to that email. It needs an admin.
func (s *WorkspacesService) Invite(ctx context.Context, id, email string, role WorkspaceRole) (WorkspaceInvitation, error) {
	r := Request{Method: http.MethodPost, Path: workspacePath(id) + "/invitations", Body: workspaceGrant{Email: email, Role: role}}
	return call[WorkspaceInvitation](ctx, s.client, r)
}

// Invitations returns the open ones, newest first. It needs an admin.
func (s *WorkspacesService) Invitations(ctx context.Context, id string) ([]WorkspaceInvitation, error) {
	return call[[]WorkspaceInvitation](ctx, s.client, Request{Method: http.MethodGet, Path: workspacePath(id) + "/invitations"})
}

// RevokeInvitation withdraws one. It needs an admin.
func (s *WorkspacesService) RevokeInvitation(ctx context.Context, id, invitationID string) error {
	return s.client.remove(ctx, Request{Path: resource(workspacePath(id)+"/invitations", invitationID)})
}

// ShowInvitation reads a link's token without using it, and needs no sign-in. One that no longer works is [ErrInvalidToken].
func (s *WorkspacesService) ShowInvitation(ctx context.Context, token string) (WorkspaceOffer, error) {
	r := publicPost("/invitations/show", credentials{Token: token})
	r.Repeatable = true
	return call[WorkspaceOffer](ctx, s.client, r)
}

// Accept joins with a link's token. An account with another email gets [ErrForbidden].
func (s *WorkspacesService) Accept(ctx context.Context, token string) (Workspace, error) {
	return call[Workspace](ctx, s.client, Request{Method: http.MethodPost, Path: "/invitations/accept", Body: credentials{Token: token}})
}

// SignUp creates an account with a link's token, signs in, and joins.
func (s *WorkspacesService) SignUp(ctx context.Context, params InvitedSignUp) (Grant, error) {
	return s.client.Auth.begin(ctx, publicPost("/invitations/signup", params))
}
