package token

import (
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/fault"
)

// Scope is what a token that is no person's session may do. It is empty for a session.
type Scope string

// The scopes. Each allows all that the one before it does.
const (
	ScopeRead  Scope = "read"  // GET and HEAD.
	ScopeWrite Scope = "write" // Every method.
	ScopeAdmin Scope = "admin" // The routes of administrators too.
)

// ScopeLimited is that of a token with named scopes, which reaches only the routes that name one of them.
const ScopeLimited Scope = "limited"

// HasScope is false only for a token with named scopes that lacks this one.
func (id Identity) HasScope(name string) bool {
	return id.Limit == nil || slices.Contains(id.Limit.Scopes, name)
}

// Reaches is false only for a token with named scopes, and a workspace that was not chosen for it.
// It says nothing of the caller's role there.
func (id Identity) Reaches(workspace uuid.UUID) bool {
	return id.Limit == nil || slices.Contains(id.Limit.WorkspaceIDs, workspace)
}

// Allows reports whether the scope lets a request of an HTTP method through.
func (s Scope) Allows(method string) bool {
	return s != ScopeRead || method == "GET" || method == "HEAD"
}

// Never is the ExpiresAt of a token that does not expire.
var Never = time.Date(9999, time.December, 31, 0, 0, 0, 0, time.UTC)

// The ways in which a scoped caller is refused.
var (
	ErrSessionOnly = fault.ErrForbidden.Saying("An API token may not do that: sign in")
	ErrReadOnly    = fault.ErrForbidden.Saying("This API token may only read")
)

// scopedVersion is UUID's version for custom use. A session's id has version 4.
const scopedVersion = 8

// NewScopedID returns an id for a scoped token, which stands where a session's would in
// an [Identity] and a [Revocation]. The [Signer] knows one, even in an identity that was built anew.
func NewScopedID() uuid.UUID {
	id := uuid.New()
	id[6] = id[6]&0x0F | scopedVersion<<4
	return id
}

func (id Identity) isScoped() bool { return id.Scope != "" || id.SessionID.Version() == scopedVersion }
