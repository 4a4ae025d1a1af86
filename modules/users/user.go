package users

import (
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/password"
	"github.com/errand-dev/errand/platform/token"
)

// User is an account. It holds no secret.
type User struct {
	ID            uuid.UUID
	Email         input.Email
	Name          string // Empty if it has none.
	Role          token.Role
	EmailVerified bool
	IsActive      bool
	LastLoginAt   *time.Time
	CreatedAt     time.Time
	UpdatedAt     time.Time
	// PasswordVersion grows with each new password. What a password granted can record it, and so end with it.
	PasswordVersion int
	// HasPassword is false for an account that signs in only by other means.
	HasPassword bool
	// EmailProven means that whoever holds the account reads that mailbox.
	// EmailVerified means only that someone who reads it opened a link.
	EmailProven bool
}

// The native API's rules for fields.
var (
	NameLength            = input.Length{Max: 255}
	PasswordLength        = input.Length{Min: 6, Max: 127}
	CurrentPasswordLength = input.Length{Min: 1, Max: password.MaxLength}
)

// The ways in which this module refuses.
var (
	ErrNotFound           = fault.ErrNotFound.Saying("There is no such account")
	ErrEmailTaken         = fault.New(fault.Conflict, "USER_ALREADY_EXISTS", "Email already registered")
	ErrInvalidCredentials = fault.New(fault.Unauthenticated, "INVALID_CREDENTIALS", "Invalid credentials")
	ErrWrongPassword      = fault.New(fault.Forbidden, "WRONG_PASSWORD", "The current password is wrong")
	ErrStaleSession       = fault.New(fault.Forbidden, "REAUTHENTICATION_REQUIRED", "This needs a sign-in from the last 10 minutes")
	ErrLastAdmin          = fault.ErrForbidden.Saying("This is the last active administrator: appoint another first")
)

func readRole(form *input.Form, name string) token.Role {
	return input.OneOf(form, name, token.RoleUser, token.RoleAdmin)
}

// CheckNewEmail refuses an address with an invisible character, whichever way it was read.
func CheckNewEmail(email input.Email) error {
	form := input.Strings(nil)
	form.CheckNewEmail("email", email)
	return form.Err()
}
