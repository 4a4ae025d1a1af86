package auth

import (
	"context"
	"errors"

	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/config"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/hook"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/ratelimit"
)

// Service holds the rules of getting in. Every contract calls it, so the
// settings and limits hold in all of them.
type Service struct {
	cfg      config.Config
	db       *database.DB
	limiter  *ratelimit.Limiter
	users    *users.Service
	sessions *Sessions
	outbox   *Outbox

	failures   hook.Point[SignInFailed]
	wayChanges hook.Point[WayChanged]
}

// NewService returns a Service.
func NewService(
	cfg config.Config, db *database.DB, limiter *ratelimit.Limiter, users *users.Service, sessions *Sessions, outbox *Outbox,
) *Service {
	return &Service{cfg: cfg, db: db, limiter: limiter, users: users, sessions: sessions, outbox: outbox}
}

// Registration is all that someone who signs up may choose.
type Registration struct {
	Email    input.Email
	Password string
	Name     string
}

// Register creates an account and mails its verification link. It opens no session.
func (s *Service) Register(ctx context.Context, from Client, r Registration, steps ...users.Step) (users.User, error) {
	if !s.cfg.AllowSignup {
		return users.User{}, ErrSignupDisabled
	}
	if err := s.outbox.ready(); err != nil && s.cfg.RequireVerifiedEmail {
		return users.User{}, err // The account could never sign in.
	}
	if err := s.limiter.Take(ctx, s.db, signUps.For(ratelimit.Address(from.Addr))); err != nil {
		return users.User{}, err
	}
	if s.outbox.ready() == nil {
		steps = append(steps, func(tx *database.Tx, user users.User) error {
			return s.outbox.add(ctx, tx, VerifyEmailMail, user.ID, user.Email)
		})
	}
	return s.users.Create(ctx, users.NewAccount{Email: r.Email, Password: r.Password, Name: r.Name}, steps...)
}

// SignUp is [Service.Register] with a session, unless the email must be verified first.
func (s *Service) SignUp(ctx context.Context, from Client, r Registration, steps ...users.Step) (grant Grant, err error) {
	if !s.cfg.RequireVerifiedEmail {
		steps = append(steps, func(tx *database.Tx, user users.User) (err error) {
			grant.Tokens, err = s.sessions.open(ctx, tx, from, user)
			return err
		})
	}
	grant.User, err = s.Register(ctx, from, r, steps...)
	return grant, err
}

// SignIn opens a session.
func (s *Service) SignIn(ctx context.Context, from Client, email input.Email, password string) (Grant, error) {
	grant, err := s.signIn(ctx, from, email, password)
	if err != nil {
		s.noteFailure(ctx, email, err)
		return Grant{}, err
	}
	return grant, nil
}

func (s *Service) signIn(ctx context.Context, from Client, email input.Email, password string) (grant Grant, err error) {
	proof, err := s.users.Authenticate(ctx, from.Addr, email, password)
	if err != nil {
		return Grant{}, err
	}
	err = s.db.InTx(ctx, func(tx *database.Tx) error {
		// With the account locked, a reset either came first and voids the proof,
		// or comes after and finds this session.
		user, err := s.users.LockProven(ctx, tx, proof)
		switch {
		case err != nil:
			return err
		case !user.IsActive:
			return ErrAccountDisabled
		case s.cfg.RequireVerifiedEmail && !user.EmailVerified:
			return ErrEmailNotVerified
		}
		if grant.User, err = s.users.RecordSignIn(ctx, tx, proof); err != nil {
			return err
		}
		grant.Tokens, err = s.sessions.open(ctx, tx, from, grant.User)
		return err
	})
	return grant, err
}

// Refresh trades a refresh token for new tokens of the same session.
func (s *Service) Refresh(ctx context.Context, from Client, refreshToken string) (Grant, error) {
	return s.RefreshWithKey(ctx, from, refreshToken, "")
}

// RefreshWithKey is a [Service.Refresh] that survives a lost answer. With the same
// token and key it works again, until the session is refreshed with a newer token.
func (s *Service) RefreshWithKey(ctx context.Context, from Client, refreshToken, key string) (grant Grant, err error) {
	owner, err := s.sessions.ownerOf(ctx, refreshToken)
	if err != nil {
		return Grant{}, err
	}
	// A change of role or status after this read ends the session, and these tokens with it.
	if grant.User, err = s.users.Get(ctx, owner); errors.Is(err, users.ErrNotFound) || err == nil && !grant.User.IsActive {
		return Grant{}, ErrInvalidRefresh
	} else if err != nil {
		return Grant{}, err
	}
	grant.Tokens, err = s.sessions.rotate(ctx, from, grant.User, newRefresh(refreshToken, key))
	return grant, err
}
