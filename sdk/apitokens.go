package sdk

import (
	"context"
	"net/http"
	"strings"
	"time"
)

// WithAPIToken has the client act through an API token. That needs no sign-in and no refresh.
func WithAPIToken(token string) Option { return WithTokens(Tokens{Access: strings.TrimSpace(token)}) }

// Scope is what an API token may do.
type Scope string

// The scopes.
const (
	ScopeRead  Scope = "read"  // GET and HEAD.
	ScopeWrite Scope = "write" // Every method.
	ScopeAdmin Scope = "admin" // The administrators' routes too.
	// ScopeLimited is that of a token with named scopes. It reaches only the routes that name one of them.
	ScopeLimited Scope = "limited"
)

// APIToken is a token for a script.
type APIToken struct {
	ID         string    `json:"id"`
	Name       string    `json:"name"`
	Scope      Scope     `json:"scope"`
	CreatedAt  time.Time `json:"createdAt"`
	ExpiresAt  time.Time `json:"expiresAt,omitzero"`  // Zero if it does not expire.
	LastUsedAt time.Time `json:"lastUsedAt,omitzero"` // It can be minutes behind.
	// Token is the secret, for [WithAPIToken]. Only [APITokensService.Create] returns it.
	Token string `json:"token,omitempty"`
	// These two are empty, unless the scope is [ScopeLimited].
	Scopes       Names `json:"scopes,omitempty"`
	WorkspaceIDs Names `json:"workspaceIds,omitempty"`
}

// NewAPIToken is an API token to create.
type NewAPIToken struct {
	Name            string `json:"name"`
	Scope           Scope  `json:"scope,omitempty"`
	ExpiresInDays   int    `json:"expiresInDays,omitempty"` // Zero does not expire.
	CurrentPassword string `json:"currentPassword,omitempty"`
	// Scopes is named scopes, in place of Scope. The token then reaches the account's own data, and only these workspaces.
	Scopes       Names `json:"scopes,omitempty"`
	WorkspaceIDs Names `json:"workspaceIds,omitempty"`
}

// APITokensService manages the account's API tokens. It needs a session, and not one of them.
type APITokensService struct{ client *Client }

// Create makes a token.
func (s *APITokensService) Create(ctx context.Context, token NewAPIToken) (APIToken, error) {
	return call[APIToken](ctx, s.client, Request{Method: http.MethodPost, Path: "/auth/tokens", Body: token})
}

// List returns the tokens that still work, newest first.
func (s *APITokensService) List(ctx context.Context) ([]APIToken, error) {
	return call[[]APIToken](ctx, s.client, Request{Method: http.MethodGet, Path: "/auth/tokens"})
}

// Revoke ends a token, on every replica within a second.
func (s *APITokensService) Revoke(ctx context.Context, id string) error {
	return s.client.remove(ctx, Request{Path: resource("/auth/tokens", id)})
}
