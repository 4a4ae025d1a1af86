package users

import (
	"cmp"
	"context"
	"net/netip"
	"slices"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/internal/audit"
	"github.com/errand-dev/errand/modules/internal/signin"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/hook"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/password"
	"github.com/errand-dev/errand/platform/ratelimit"
	"github.com/errand-dev/errand/platform/token"
)

// AccessHook runs in the transaction that deletes an account, or changes its
// role or status. A module that keeps sessions contributes one, to end them.
// To hear of what changed, listen for an [Event].
type AccessHook func(ctx context.Context, tx *database.Tx, id uuid.UUID) error

// Service is what can be done with accounts. A method that takes a transaction
// is a step for another module to commit with changes of its own.
type Service struct {
	db       *database.DB
	hasher   *password.Hasher
	limiter  *ratelimit.Limiter
	hooks    []AccessHook
	events   hook.Point[Event]
	audits   hook.Point[audit.Entry]
	clocks   []SessionAge
	waysIn   []WayIn
	byMail   bool
	cascades []Cascade
}

// NewService returns a Service.
func NewService(db *database.DB, hasher *password.Hasher, limiter *ratelimit.Limiter, hooks []AccessHook) *Service {
	return &Service{db: db, hasher: hasher, limiter: limiter, hooks: hooks}
}

// provideService adds what the released signature of NewService has no room for.
func provideService(
	db *database.DB, hasher *password.Hasher, limiter *ratelimit.Limiter, hooks []AccessHook, clocks []SessionAge, waysIn []WayIn,
	byMail []signin.ByMail, cascades []Cascade,
) *Service {
	s := NewService(db, hasher, limiter, hooks)
	s.clocks, s.waysIn, s.cascades = clocks, waysIn, cascades
	s.byMail = slices.Contains(byMail, true)
	return s
}

// NewAccount is an account to create.
type NewAccount struct {
	Email         input.Email
	Password      string
	Name          string
	Role          token.Role // Empty is [token.RoleUser].
	EmailVerified bool       // The caller vouches for the email, which is then proven too.
	NoPassword    bool       // Password is ignored, and the account needs another way in.
	EmailUnproven bool       // EmailVerified does not prove it, since the address may have changed hands.
}

// Step is further work in the transaction that creates an account. It gets the account as the hooks and earlier steps left it.
type Step func(tx *database.Tx, user User) error

// Create makes an account, together with all of the steps or not at all.
func (s *Service) Create(ctx context.Context, account NewAccount, steps ...Step) (user User, err error) {
	if err := CheckNewEmail(account.Email); err != nil {
		return User{}, err
	}
	var hash password.Hash
	if !account.NoPassword {
		if hash, err = s.HashNew(ctx, account.Password); err != nil {
			return User{}, err
		}
	}
	account.Role = cmp.Or(account.Role, token.RoleUser)
	err = s.db.InTx(ctx, func(tx *database.Tx) (err error) {
		if user, err = (store{tx}).insert(ctx, account, hash); err != nil {
			return err
		}
		if err := s.fire(ctx, tx, Created, User{}, user); err != nil {
			return err
		}
		user, err = s.runSteps(ctx, tx, user.ID, steps)
		return err
	})
	return user, err
}

// runSteps returns the account as the last step left it.
func (s *Service) runSteps(ctx context.Context, tx *database.Tx, id uuid.UUID, steps []Step) (User, error) {
	for _, step := range steps {
		user, err := s.Lock(ctx, tx, id)
		if err != nil {
			return User{}, err
		}
		if err := step(tx, user); err != nil {
			return User{}, err
		}
	}
	return s.Lock(ctx, tx, id)
}

// Get returns an account.
func (s *Service) Get(ctx context.Context, id uuid.UUID) (User, error) { return s.GetIn(ctx, s.db, id) }

// GetIn is [Service.Get] within a transaction. It takes no lock.
func (s *Service) GetIn(ctx context.Context, q database.Querier, id uuid.UUID) (User, error) {
	found, err := store{q}.byID(ctx, id, noLock)
	return found.User, err
}

// GetMany returns those of some accounts that exist, by their ids, in one query.
func (s *Service) GetMany(ctx context.Context, ids []uuid.UUID) (map[uuid.UUID]User, error) {
	found, err := store{s.db}.byIDs(ctx, ids)
	byID := make(map[uuid.UUID]User, len(found))
	for _, user := range found {
		byID[user.ID] = user
	}
	return byID, err
}

// Find returns the account that has an email.
func (s *Service) Find(ctx context.Context, email input.Email) (User, error) {
	found, err := store{s.db}.byEmail(ctx, email, noLock)
	return found.User, err
}

// Lock returns an account, and holds off other changes to it until tx ends.
// Taking this lock first is what orders sign-ins, resets and mailed links.
func (s *Service) Lock(ctx context.Context, tx *database.Tx, id uuid.UUID) (User, error) {
	found, err := store{tx}.byID(ctx, id, rowLock)
	return found.User, err
}

// LockByEmail is [Service.Lock] for the account that has an email.
func (s *Service) LockByEmail(ctx context.Context, tx *database.Tx, email input.Email) (User, error) {
	found, err := store{tx}.byEmail(ctx, email, rowLock)
	return found.User, err
}

// Rename sets an account's name. An empty one clears it.
func (s *Service) Rename(ctx context.Context, id uuid.UUID, name string) (user User, err error) {
	err = s.db.InTx(ctx, func(tx *database.Tx) (err error) {
		user, err = s.change(ctx, tx, id, func(s store) (User, error) { return s.rename(ctx, id, name) })
		return err
	})
	return user, err
}

// SetVerifiedEmail gives an account an address at which someone has opened a link.
func (s *Service) SetVerifiedEmail(ctx context.Context, tx *database.Tx, id uuid.UUID, email input.Email) (User, error) {
	return s.change(ctx, tx, id, func(s store) (User, error) { return s.setVerifiedEmail(ctx, id, email) })
}

// SetProvenEmail is [Service.SetVerifiedEmail] when that someone is known to hold the account.
func (s *Service) SetProvenEmail(ctx context.Context, tx *database.Tx, id uuid.UUID, email input.Email) (User, error) {
	return s.change(ctx, tx, id, func(s store) (User, error) { return s.setProvenEmail(ctx, id, email) })
}

// Delete removes an account, and by cascade all that belongs to it.
func (s *Service) Delete(ctx context.Context, from netip.Addr, id uuid.UUID, currentPassword string) error {
	proof, err := s.Confirm(ctx, from, id, currentPassword)
	if err != nil {
		return err
	}
	return s.deleteProven(ctx, proof)
}

func (s *Service) deleteProven(ctx context.Context, proof Proof) error {
	return s.remove(ctx, func(tx *database.Tx) (User, error) { return s.LockProven(ctx, tx, proof) })
}

// Remove is [Service.Delete] for an administrator or the operator, who have no password of the account's.
func (s *Service) Remove(ctx context.Context, id uuid.UUID) error {
	return s.remove(ctx, func(tx *database.Tx) (User, error) { return s.Lock(ctx, tx, id) })
}

func (s *Service) remove(ctx context.Context, lock func(*database.Tx) (User, error)) error {
	return s.db.InTx(ctx, func(tx *database.Tx) error {
		user, err := lock(tx)
		if err != nil {
			return err
		}
		if err := s.withdrawAccess(ctx, tx, user, User{}); err != nil {
			return err
		}
		if err := s.fire(ctx, tx, Deleted, user, User{}); err != nil {
			return err
		}
		if err := (store{tx}).delete(ctx, user.ID); err != nil {
			return err
		}
		for _, cascade := range s.cascades {
			if err := cascade(ctx, tx, user.ID); err != nil {
				return err
			}
		}
		return nil
	})
}
