package apitokens

import (
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/internal/scope"
	"github.com/errand-dev/errand/modules/internal/grantor"
	"github.com/errand-dev/errand/modules/internal/sharing"
	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/text"
	"github.com/errand-dev/errand/platform/token"
	"github.com/errand-dev/errand/platform/wire"
)

const (
	prefix = "errand_"
	// limitedPrefix makes a token too long for release 2, which would take its scope to allow everything.
	limitedPrefix = prefix + "limited_"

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
	limit scope.Limit // Zero, unless the scope is limited.
	days  int         // Zero never expires.
}

// readDraft takes the two lists apart from the form, since a command line's form can hold none.
func readDraft(form *input.Form, scopes, workspaceIDs []string) draft {
	d := draft{name: form.Text("name", input.Length{Min: 1, Max: 100}), scope: token.ScopeLimited}
	switch given := form.OptionalText("scope", input.Length{}); {
	case len(scopes) == 0:
		d.scope = input.OneOf(form, "scope", token.ScopeRead, token.ScopeWrite, token.ScopeAdmin)
		if len(workspaceIDs) > 0 {
			form.Reject(sharing.ChosenField, fault.BadValue, "needs scopes in place of scope")
		}
	case given != "" && token.Scope(given) != token.ScopeLimited:
		form.Reject("scope", fault.BadValue, "must be left out when there are scopes")
	default:
		d.limit = scope.Limit{Scopes: wire.Each(scopes, text.Trim), WorkspaceIDs: sharing.ParseChosen(form, workspaceIDs)}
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
	limit                 scope.Limit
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
	if r.scope == token.ScopeLimited {
		id.Limit = &r.limit
	}
	if r.expiresAt != nil {
		id.ExpiresAt = *r.expiresAt
	}
	return id
}
