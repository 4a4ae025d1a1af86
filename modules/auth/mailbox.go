package auth

import (
	"context"
	"errors"

	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/input"
)

// MailProof is someone who has just shown that they read an address, as with a code that was mailed to it.
type MailProof struct {
	Email  input.Email
	Method Method
	// Name is for a new account.
	Name string
	// Check may refuse the proof. It gets the address's locked account, or the zero User if there is none.
	Check func(account users.User) error
	// ResetMail is the [Notice] for an account whose address was not proven.
	ResetMail MailKind
}

// EnterByMail is [Service.Enter] for a [MailProof]. An address with no account signs up, with no password.
// An account whose address was not proven may be a squatter's, so it is first reset to no password.
func (s *Service) EnterByMail(ctx context.Context, from Client, proof MailProof) (Grant, error) {
	entry := Entry{Method: proof.Method, Prove: func(tx *database.Tx) (users.User, error) { return s.claim(ctx, tx, proof) }}
	grant, err := s.Enter(ctx, from, entry)
	if !errors.Is(err, errUnclaimed) {
		return grant, err
	}
	if err := proof.Check(users.User{}); err != nil {
		return Grant{}, err
	}
	account := users.NewAccount{Email: proof.Email, Name: proof.Name, EmailVerified: true, NoPassword: true}
	if grant, err = s.signUp(ctx, from, applicant{NewAccount: account}, proof.Method, nil); !errors.Is(err, users.ErrEmailTaken) {
		return grant, err
	}
	// Someone has signed up just now.
	if grant, err = s.Enter(ctx, from, entry); errors.Is(err, errUnclaimed) {
		return Grant{}, users.ErrEmailTaken
	}
	return grant, err
}

var errUnclaimed = errors.New("no account has this address")

// claim locks an address's account, and leaves it to whoever reads that address.
func (s *Service) claim(ctx context.Context, tx *database.Tx, proof MailProof) (users.User, error) {
	user, err := s.users.LockByEmail(ctx, tx, proof.Email)
	if errors.Is(err, users.ErrNotFound) {
		return users.User{}, errUnclaimed
	} else if err != nil {
		return users.User{}, err
	}
	if err := proof.Check(user); err != nil || user.EmailProven {
		return user, err
	}
	if _, err := s.users.SetProvenEmail(ctx, tx, user.ID, user.Email); err != nil {
		return user, err
	}
	if _, err := s.reset(ctx, tx, user, ""); err != nil {
		return user, err
	}
	if err := s.Notify(ctx, tx, user, proof.ResetMail); err != nil {
		return user, err
	}
	return s.users.Lock(ctx, tx, user.ID)
}
