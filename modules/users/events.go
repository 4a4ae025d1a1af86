package users

import (
	"context"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/hook"
)

// EventKind is what happened to an account. Later versions may add kinds.
type EventKind string

// The kinds of [Event].
const (
	Created         EventKind = "created"
	Deleted         EventKind = "deleted" // It fires while the account's rows are still there.
	Renamed         EventKind = "renamed"
	EmailChanged    EventKind = "email.changed"
	EmailVerified   EventKind = "email.verified"
	EmailProven     EventKind = "email.proven" // Only for one that was verified before.
	PasswordChanged EventKind = "password.changed"
	PasswordReset   EventKind = "password.reset"
	RoleChanged     EventKind = "role.changed"
	Disabled        EventKind = "disabled"
	Enabled         EventKind = "enabled"
	AccessUnchanged EventKind = "access.unchanged" // Its role and status were set as they were, which ended its sessions.
)

// Event is a change to an account, for hooks.
type Event struct {
	Kind EventKind
	// Before is zero when the account is created, and After when it is deleted.
	Before, After User
	Actor         hook.Actor
	// Imported marks the creation of an account that comes from a file.
	Imported bool
}

func (s *Service) fire(ctx context.Context, tx *database.Tx, kind EventKind, before, after User) error {
	return s.events.Fire(ctx, tx, Event{Kind: kind, Before: before, After: after, Actor: hook.ActorOf(ctx)})
}

// change makes a write to an account, and fires the given kinds and those that the difference shows.
func (s *Service) change(
	ctx context.Context, tx *database.Tx, id uuid.UUID, write func(store) (User, error), kinds ...EventKind,
) (User, error) {
	if !s.events.Active() {
		return write(store{tx})
	}
	before, err := s.Lock(ctx, tx, id)
	if err != nil {
		return User{}, err
	}
	after, err := write(store{tx})
	if err != nil {
		return User{}, err
	}
	for _, kind := range append(kinds, differences(before, after)...) {
		if err := s.fire(ctx, tx, kind, before, after); err != nil {
			return User{}, err
		}
	}
	return after, nil
}

func differences(before, after User) (kinds []EventKind) {
	if before.Email != after.Email {
		kinds = append(kinds, EmailChanged)
	}
	if !before.EmailVerified && after.EmailVerified {
		kinds = append(kinds, EmailVerified)
	}
	if len(kinds) == 0 && !before.EmailProven && after.EmailProven {
		kinds = append(kinds, EmailProven)
	}
	if before.Name != after.Name {
		kinds = append(kinds, Renamed)
	}
	if before.Role != after.Role {
		kinds = append(kinds, RoleChanged)
	}
	if before.IsActive && !after.IsActive {
		kinds = append(kinds, Disabled)
	}
	if !before.IsActive && after.IsActive {
		kinds = append(kinds, Enabled)
	}
	return kinds
}
