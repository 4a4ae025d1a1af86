package auth

import (
	"context"
	"slices"

	"github.com/errand-dev/errand/modules/internal/letters"
	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/ratelimit"
)

// Registration is all that someone who signs up may choose.
type Registration struct {
	Email    input.Email
	Password string
	Name     string
}

func (r Registration) account() users.NewAccount {
	return users.NewAccount{Email: r.Email, Password: r.Password, Name: r.Name}
}

// Register creates an account and mails its verification link. It opens no session.
func (s *Service) Register(ctx context.Context, from Client, r Registration, steps ...users.Step) (users.User, error) {
	return s.register(ctx, from, applicant{NewAccount: r.account()}, steps)
}

// SignUp is [Service.Register] with a session, unless the email must be verified first.
func (s *Service) SignUp(ctx context.Context, from Client, r Registration, steps ...users.Step) (Grant, error) {
	return s.signUp(ctx, from, applicant{NewAccount: r.account()}, Password, steps)
}

// Invitee is someone who signs up with a module's invitation.
type Invitee struct {
	Registration
	// Vouched means that the invitation reached them at that email, which is then proven.
	Vouched bool
	// EvenIfClosed lets them in where ALLOW_SIGNUP is off.
	EvenIfClosed bool
}

// SignUpInvitee is [Service.SignUp] for an [Invitee]. Spend the invitation in one of the steps.
func (s *Service) SignUpInvitee(ctx context.Context, from Client, invitee Invitee, steps ...users.Step) (Grant, error) {
	a := applicant{NewAccount: invitee.account(), evenIfClosed: invitee.EvenIfClosed}
	a.EmailVerified = invitee.Vouched
	return s.signUp(ctx, from, a, Password, steps)
}

// applicant is an account that someone asks for.
type applicant struct {
	users.NewAccount
	evenIfClosed bool
}

// Newcomer is someone who signs up with no password.
type Newcomer struct {
	Email input.Email
	Name  string
	// Vouched means that whoever identified them says that the email is theirs.
	Vouched bool
	Method  Method
	// Keep stores the account's first way in.
	Keep func(tx *database.Tx, user users.User, way Way) error
	// Verified is less than Vouched: the email was theirs once. It is then verified, but not proven.
	Verified bool
}

// Join is [Service.SignUp] for a [Newcomer]. If the email must be verified first,
// the account is made, and the error is [ErrEmailNotVerified].
func (s *Service) Join(ctx context.Context, from Client, n Newcomer) (Grant, error) {
	addWay := func(tx *database.Tx, user users.User) error {
		way, err := s.insertWay(ctx, tx, user.ID, n.Method)
		if err != nil {
			return err
		}
		return n.Keep(tx, user, way)
	}
	account := users.NewAccount{
		Email: n.Email, Name: n.Name, EmailVerified: n.Vouched || n.Verified, EmailUnproven: !n.Vouched, NoPassword: true,
	}
	grant, err := s.signUp(ctx, from, applicant{NewAccount: account}, n.Method, []users.Step{addWay})
	if err == nil && grant.Tokens == nil {
		return Grant{}, ErrEmailNotVerified
	}
	return grant, err
}

func (s *Service) signUp(ctx context.Context, from Client, a applicant, method Method, steps []users.Step) (grant Grant, err error) {
	openSession := func(tx *database.Tx, user users.User) (err error) {
		if s.admit(user) == nil { // A new account has no second factor to ask for.
			grant.Tokens, err = s.sessions.open(ctx, tx, from, SessionOpened{User: user, Method: method, SignUp: true})
		}
		return err
	}
	grant.User, err = s.register(ctx, from, a, append(slices.Clip(steps), openSession))
	return grant, err
}

func (s *Service) register(ctx context.Context, from Client, a applicant, steps []users.Step) (users.User, error) {
	if err := s.admitSignUp(a); err != nil {
		return users.User{}, err
	}
	if err := s.limiter.Take(ctx, s.db, signUps.For(ratelimit.Address(from.Addr))); err != nil {
		return users.User{}, err
	}
	canMail := s.outbox.Ready() == nil
	mailLink := func(tx *database.Tx, user users.User) error {
		if user.EmailVerified || !canMail {
			return nil
		}
		return s.outbox.Add(ctx, tx, letters.VerifyEmail, user.ID, user.Email)
	}
	return s.users.Create(ctx, a.NewAccount, append(slices.Clip(steps), mailLink)...)
}

func (s *Service) admitSignUp(a applicant) error {
	switch {
	case !s.cfg.AllowSignup && !a.evenIfClosed:
		return ErrSignupDisabled
	case s.cfg.RequireVerifiedEmail && !a.EmailVerified:
		return s.outbox.Ready() // With no mail, the account could never sign in.
	default:
		return nil
	}
}
