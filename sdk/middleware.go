package sdk

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"net/url"
	"strings"
	"time"
)

// Caller is whose a token is.
type Caller struct {
	UserID string `json:"userId"`
	// Role is [RoleAdmin] only for an administrator's session, or their token with [ScopeAdmin].
	Role Role `json:"role"`
	// Scope is empty for a person's session.
	Scope     Scope     `json:"scope"`
	ExpiresAt time.Time `json:"expiresAt,omitzero"` // Zero if it does not expire.
	// These two are empty, unless the token has named scopes.
	Scopes       Names `json:"scopes,omitempty"`
	WorkspaceIDs Names `json:"workspaceIds,omitempty"`
}

// Reaches is false only for a token with named scopes, and a workspace that was not chosen for it.
// It says nothing of the caller's role there.
func (c Caller) Reaches(workspaceID string) bool {
	return c.Scope != ScopeLimited || c.WorkspaceIDs.Has(strings.ToLower(workspaceID))
}

var checkRequest = Request{Method: http.MethodGet, Path: "/auth/check"}

// Check returns whose the client's own token is. It refuses one with named scopes.
func (s *AuthService) Check(ctx context.Context) (Caller, error) {
	return call[Caller](ctx, s.client, checkRequest)
}

type callerKey struct{}

// CallerFrom returns the caller of a request that [Client.Middleware] let through.
func CallerFrom(ctx context.Context) (caller Caller, ok bool) {
	caller, ok = ctx.Value(callerKey{}).(Caller)
	return caller, ok
}

// Middleware lets only requests with a good Errand token reach next, which finds
// the caller with [CallerFrom]. It answers 401 for a bad token, 403 for a write with
// a read token, and 503 while Errand is away. It remembers each answer for a second,
// so a token that is revoked stops within two. The client need not be signed in.
// A token with named scopes counts as a bad one: see [Client.MiddlewareFor].
func (c *Client) Middleware(next http.Handler) http.Handler { return c.MiddlewareFor("", next) }

// MiddlewareFor is [Client.Middleware] that also lets through a token with named scopes, if scope is one
// of them. Such a caller may use every method. Before next serves a workspace's data, it must ask [Caller.Reaches].
func (c *Client) MiddlewareFor(scope string, next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		caller, err := c.identify(r, scope)
		switch {
		case errors.Is(err, ErrUnauthorized):
			w.Header().Set("WWW-Authenticate", "Bearer")
			refuse(w, http.StatusUnauthorized, ErrUnauthorized, "Send a valid token in the header Authorization: Bearer <token>")
		case err != nil:
			w.Header().Set("Retry-After", "1")
			refuse(w, http.StatusServiceUnavailable, ErrUnavailable, "The token cannot be checked now")
		case caller.Scope == ScopeRead && r.Method != http.MethodGet && r.Method != http.MethodHead:
			refuse(w, http.StatusForbidden, ErrForbidden, "This API token may only read")
		default:
			next.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), callerKey{}, caller)))
		}
	})
}

const maxTokenLength = 8 << 10

func (c *Client) identify(r *http.Request, scope string) (Caller, error) {
	words := strings.Fields(r.Header.Get("Authorization"))
	if len(words) != 2 || !strings.EqualFold(words[0], "Bearer") || len(words[1]) > maxTokenLength {
		return Caller{}, ErrUnauthorized
	}
	token, check := words[1], checkRequest
	if scope != "" {
		check.Query = url.Values{"scope": {scope}}
	}
	caller, err := c.checks.answer(r.Context(), token+" "+scope, func(ctx context.Context) (caller Caller, err error) {
		err = c.exchange(ctx, check, token, decodeInto(&envelope[*Caller]{Data: &caller}))
		if err == nil && caller.UserID == "" {
			err = errors.New("errand: the answer names no account")
		}
		return caller, err
	})
	if err == nil && !caller.ExpiresAt.IsZero() && !caller.ExpiresAt.After(time.Now()) {
		return Caller{}, ErrUnauthorized
	}
	return caller, err
}

// refuse answers in Errand's own form, so that this SDK reads it too.
func refuse(w http.ResponseWriter, status int, kind *Error, message string) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(struct { // A failure is the client's leaving.
		Error Error `json:"error"`
	}{Error{Code: kind.Code, Message: message, Fields: []FieldError{}}})
}
