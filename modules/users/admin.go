package users

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/token"
)

// Search selects a page of accounts, newest first.
type Search struct {
	Text  string // A part of the email or the name, in any case.
	Limit int
	After *Position
}

// Position is a place in the list of accounts.
type Position struct {
	CreatedAt int64 // Unix microseconds.
	ID        uuid.UUID
}

func (p Position) valid() bool { return p.CreatedAt >= 0 && time.UnixMicro(p.CreatedAt).Year() <= 9999 }

// List returns a page of accounts, and where the next begins if there is one.
func (s *Service) List(ctx context.Context, search Search) (page []User, next *Position, err error) {
	page, err = store{s.db}.list(ctx, search.Text, search.After, search.Limit+1)
	if len(page) > search.Limit {
		page = page[:search.Limit]
		last := page[len(page)-1]
		next = &Position{last.CreatedAt.UnixMicro(), last.ID}
	}
	return page, next, err
}

// Access is a change to what an account may do.
type Access struct {
	Role     input.Optional[token.Role]
	IsActive input.Optional[bool]
}

// SetAccess changes an account's role or status, and ends its sessions.
func (s *Service) SetAccess(ctx context.Context, id uuid.UUID, change Access) (user User, err error) {
	err = s.db.InTx(ctx, func(tx *database.Tx) error {
		before, err := s.Lock(ctx, tx, id)
		if err != nil {
			return err
		}
		after := before
		after.Role, after.IsActive = change.Role.Or(before.Role), change.IsActive.Or(before.IsActive)
		if err := s.withdrawAccess(ctx, tx, before, after); err != nil {
			return err
		}
		user, err = s.change(ctx, tx, id, func(s store) (User, error) { return s.setAccess(ctx, id, after.Role, after.IsActive) })
		if err == nil && after.Role == before.Role && after.IsActive == before.IsActive {
			return s.fire(ctx, tx, AccessUnchanged, before, user)
		}
		return err
	})
	return user, err
}

// withdrawAccess precedes any change to a locked account's access.
func (s *Service) withdrawAccess(ctx context.Context, tx *database.Tx, before, after User) error {
	if before.administers() && !after.administers() {
		if err := s.keepAnAdmin(ctx, tx, before); err != nil {
			return err
		}
	}
	for _, hook := range s.hooks {
		if err := hook(ctx, tx, before.ID); err != nil {
			return err
		}
	}
	return nil
}

// Inactive returns those of some accounts that are disabled. It takes no lock, so any transaction can ask.
func Inactive(ctx context.Context, q database.Querier, ids []uuid.UUID) (disabled []uuid.UUID, err error) {
	err = q.QueryRow(ctx, `SELECT array(SELECT id FROM users WHERE id = ANY($1) AND NOT is_active)`, ids).Scan(&disabled)
	return disabled, err
}

// WayIn says whether an account with no password can sign in. A module that has other ways contributes one.
type WayIn func(ctx context.Context, tx *database.Tx, id uuid.UUID) (bool, error)

// keepAnAdmin counts only those who can sign in, and so not one who has only been invited.
func (s *Service) keepAnAdmin(ctx context.Context, tx *database.Tx, leaving User) error {
	others, err := store{tx}.otherAdmins(ctx, leaving.ID)
	if err != nil {
		return err
	}
	for _, other := range others {
		if counts, err := s.canSignIn(ctx, tx, other); counts || err != nil {
			return err
		}
	}
	if counts, err := s.canSignIn(ctx, tx, leaving); !counts || err != nil {
		return err
	}
	return ErrLastAdmin
}

func (s *Service) canSignIn(ctx context.Context, tx *database.Tx, user User) (bool, error) {
	if user.HasPassword || user.EmailProven && s.byMail {
		return true, nil
	}
	for _, wayIn := range s.waysIn {
		if can, err := wayIn(ctx, tx, user.ID); can || err != nil {
			return can, err
		}
	}
	return false, nil
}

func (u User) administers() bool { return u.Role == token.RoleAdmin && u.IsActive }
