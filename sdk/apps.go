package sdk

import (
	"context"
	"net/http"
	"time"
)

// AppAccess is what an app asks for, or has been given.
type AppAccess struct {
	Client AppClient `json:"client"`
	// RedirectURI is empty for a device.
	RedirectURI string       `json:"redirectUri"`
	Scopes      []NamedScope `json:"scopes"`
	// Resource is where its tokens work: the API, or the MCP server.
	Resource string `json:"resource"`
}

// AppClient is an OAuth client. Unless the server's operator made it, it chose its own name.
type AppClient struct {
	ID         string `json:"id"`
	Name       string `json:"name"`
	ByOperator bool   `json:"byOperator"`
}

// NamedScope is a scope with its sentence for people.
type NamedScope struct {
	Name        string `json:"name"`
	Description string `json:"description"`
}

// App is a connected app.
type App struct {
	ID string `json:"id"`
	AppAccess
	WorkspaceIDs []string  `json:"workspaceIds"`
	CreatedAt    time.Time `json:"createdAt"`
	LastUsedAt   time.Time `json:"lastUsedAt,omitzero"` // When it last got a token.
}

// AppRequest is what to show a person before they decide.
type AppRequest struct {
	AppAccess
	UserCode string `json:"userCode"` // Only for a device.
	// Workspaces is those that they can choose from. Each has only its ID, Name and Role.
	Workspaces []Workspace `json:"workspaces"`
	// NeedsConfirmation is whether approving needs the password.
	NeedsConfirmation bool `json:"needsConfirmation"`
}

// Decision is a person's answer to an [AppRequest].
type Decision struct {
	Approve         bool     `json:"approve"`
	WorkspaceIDs    []string `json:"workspaceIds,omitempty"`
	CurrentPassword string   `json:"currentPassword,omitempty"`
}

// AppsService is a person's side of OAuth. It needs a session.
type AppsService struct{ client *Client }

// Request returns what an app asks for. request is from the consent page's fragment, or is a device's user code.
func (s *AppsService) Request(ctx context.Context, request string) (AppRequest, error) {
	return call[AppRequest](ctx, s.client, Request{Method: http.MethodGet, Path: resource("/oauth/requests", request)})
}

// Decide answers a request. It returns where to send the browser, which is empty for a device.
func (s *AppsService) Decide(ctx context.Context, request string, decision Decision) (redirect string, err error) {
	answer, err := call[struct {
		Redirect string `json:"redirect"`
	}](ctx, s.client, Request{Method: http.MethodPost, Path: resource("/oauth/requests", request), Body: decision})
	return answer.Redirect, err
}

// List returns the connected apps, newest first.
func (s *AppsService) List(ctx context.Context) ([]App, error) {
	return call[[]App](ctx, s.client, Request{Method: http.MethodGet, Path: "/auth/apps"})
}

// Disconnect ends an app's tokens, on every replica within a second.
func (s *AppsService) Disconnect(ctx context.Context, id string) error {
	return s.client.remove(ctx, Request{Path: resource("/auth/apps", id)})
}
