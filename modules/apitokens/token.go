package apitokens

import (
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/internal/grantor"
	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/token"
)

const (
	prefix    = "errand_"
	maxTokens = 50
	maxDays   = 3650
)

var (
	errNotFound = fault.ErrNotFound.Saying("There is no such API token")
	errLimit    = fault.New(fault.Conflict, "LIMIT_REACHED", "An account has at most 50 API tokens: revoke one first")
	errNotAdmin = fault.ErrForbidden.Saying("Only an administrator may have a token with the scope admin")
	errInvalid  = fault.ErrUnauthorized.Saying("The API token is unknown, expired or revoked")
)

// draft is what a token's owner chooses.
type draft struct {
	name  string
	scope token.Scope
	days  int // Zero never expires.
}

func readDraft(form *input.Form) draft {
	d := draft{
		name:  form.Text("name", input.Length{Min: 1, Max: 100}),
		scope: input.OneOf(form, "scope", token.ScopeRead, token.ScopeWrite, token.ScopeAdmin),
	}
	if form.HasValue("expiresInDays") {
		d.days = form.Int("expiresInDays", 1, maxDays)
	}
	return d
}

// record is a stored token, which holds no secret.
type record struct {
	id, owner             uuid.UUID
	name                  string
	scope                 token.Scope
	passwordVersion       int
	role                  token.Role
	createdAt             time.Time
	expiresAt, lastUsedAt *time.Time
}

// holdsFor reports whether the token is still good for its account as that is now.
func (r record) holdsFor(owner users.User) bool {
	maker := grantor.Account{ID: r.owner, PasswordVersion: r.passwordVersion, Role: r.role}
	return maker.Is(owner) && (r.expiresAt == nil || r.expiresAt.After(time.Now()))
}

func (r record) identity() token.Identity {
	id := token.Identity{
		UserID: r.owner, SessionID: r.id, Scope: r.scope, Role: token.RoleUser, IssuedAt: r.createdAt, ExpiresAt: token.Never,
	}
	if r.scope == token.ScopeAdmin {
		id.Role = r.role
	}
	if r.expiresAt != nil {
		id.ExpiresAt = *r.expiresAt
	}
	return id
}
