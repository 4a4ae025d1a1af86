// Package grantor is the rule for access that outlasts a session, such as an API token's: it ends with its account's password, role or status.
package grantor

import (
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/token"
)

// Account is whoever granted some access, as they were then. Stored with the grant, it shows a change that no hook saw.
type Account struct {
	ID              uuid.UUID
	PasswordVersion int
	Role            token.Role
}

// Of is an account as it is now.
func Of(user users.User) Account {
	return Account{ID: user.ID, PasswordVersion: user.PasswordVersion, Role: user.Role}
}

// Is reports whether the access still holds for the account as it is now.
func (a Account) Is(user users.User) bool { return user.IsActive && a == Of(user) }

// Ends reports whether an event ends all that its account has granted.
// Enabling counts too, in case the disabling was done where no hook saw it.
func Ends(e users.Event) bool {
	switch e.Kind {
	case users.PasswordChanged, users.PasswordReset, users.RoleChanged, users.Disabled, users.Enabled, users.Deleted:
		return true
	default:
		return false
	}
}

// Revocation ends some access on every replica. It outlasts what any of them remembers of a token, by any likely clock,
// and is how they know the access for an ended one if a failover brings it back.
func Revocation(id uuid.UUID) token.Revocation {
	return token.Revocation{SessionID: id, Until: time.Now().Add(10 * time.Minute)}
}
