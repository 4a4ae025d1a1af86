package users

import (
	"context"
	"errors"
	"net/netip"
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/password"
	"github.com/errand-dev/errand/platform/ratelimit"
)

// No limit is on an email alone: anyone could use that to lock its owner out.
var (
	guessesAtEmail = ratelimit.Limit{Name: "failed password checks for this email from this address", Max: 5, Window: time.Minute}
	guesses        = ratelimit.Limit{Name: "failed password checks from this address", Max: 60, Window: time.Minute}
)

// Proof is a password that was right a moment ago. Hashing is too slow to do
// inside a transaction, so [Service.LockProven] checks that it still is.
type Proof struct {
	account  record
	upgraded password.Hash // Replaces a weak stored hash at sign-in.
	refusal  error
}

// User is the account as it was then.
func (p Proof) User() User { return p.account.User }

// Authenticate checks a sign-in. An unknown email costs what a wrong password does.
func (s *Service) Authenticate(ctx context.Context, from netip.Addr, email input.Email, plain string) (Proof, error) {
	account, err := store{s.db}.byEmail(ctx, email, noLock)
	if err != nil && !errors.Is(err, ErrNotFound) {
		return Proof{}, err
	}
	account.Email = email
	proof, err := s.check(ctx, from, account, plain, ErrInvalidCredentials)
	if err == nil && s.hasher.IsWeak(account.hash) {
		// If the queue is full, the upgrade can wait for the next sign-in.
		proof.upgraded, _ = s.hasher.Hash(ctx, plain)
	}
	return proof, err
}

// Confirm checks the password of someone who is signed in. It counts against the same limits.
// It refuses an account that has none, which [Service.ConfirmCaller] does not.
func (s *Service) Confirm(ctx context.Context, from netip.Addr, id uuid.UUID, plain string) (Proof, error) {
	account, err := store{s.db}.byID(ctx, id, noLock)
	if err != nil {
		return Proof{}, err
	}
	return s.check(ctx, from, account, plain, ErrWrongPassword)
}

func (s *Service) check(ctx context.Context, from netip.Addr, account record, plain string, refusal error) (Proof, error) {
	address := ratelimit.Address(from)
	right, err := s.limiter.Attempt(ctx,
		func() (bool, error) { return s.hasher.Matches(ctx, account.hash, plain) },
		guessesAtEmail.For(address, string(account.Email)), guesses.For(address))
	if err != nil {
		return Proof{}, err
	}
	if !right {
		return Proof{}, refusal
	}
	return Proof{account: account, refusal: refusal}, nil
}

// LockProven is [Service.Lock], and fails if the password has changed since the proof.
func (s *Service) LockProven(ctx context.Context, tx *database.Tx, proof Proof) (User, error) {
	now, err := store{tx}.byID(ctx, proof.account.ID, rowLock)
	if errors.Is(err, ErrNotFound) || err == nil && now.PasswordVersion != proof.account.PasswordVersion {
		return User{}, proof.refusal
	}
	return now.User, err
}

// RecordSignIn notes the time, and upgrades a weak hash. It follows [Service.LockProven].
func (s *Service) RecordSignIn(ctx context.Context, tx *database.Tx, proof Proof) (User, error) {
	return store{tx}.recordSignIn(ctx, proof.account.ID, proof.upgraded)
}

// UpgradeHash is the part of [Service.RecordSignIn] that needs the password, which
// is gone by the time that a second factor is given.
func (s *Service) UpgradeHash(ctx context.Context, tx *database.Tx, proof Proof) (err error) {
	if proof.upgraded != "" {
		_, err = store{tx}.upgradeHash(ctx, proof.account.ID, proof.upgraded)
	}
	return err
}

// NoteSignIn is the other part: it notes the time of a sign-in by any means.
func (s *Service) NoteSignIn(ctx context.Context, tx *database.Tx, id uuid.UUID) (User, error) {
	return store{tx}.recordSignIn(ctx, id, "")
}

// NewPasswordRule raises a contract's rule to PASSWORD_MIN_LENGTH, so that a
// handler can report a short password beside its other problems.
func (s *Service) NewPasswordRule(contract input.Length) input.Length {
	return s.hasher.Policy(contract)
}

// HashNew hashes a new password, if it meets the rule that holds in every contract.
func (s *Service) HashNew(ctx context.Context, plain string) (password.Hash, error) {
	form := input.Strings(map[string]string{"password": plain})
	form.Password("password", s.NewPasswordRule(input.Length{Min: PasswordLength.Min, Max: password.MaxLength}))
	if err := form.Err(); err != nil {
		return "", err
	}
	return s.hasher.Hash(ctx, plain)
}

// SetPassword stores a hash from [Service.HashNew], which voids every earlier [Proof].
func (s *Service) SetPassword(ctx context.Context, tx *database.Tx, id uuid.UUID, hash password.Hash) (User, error) {
	return s.change(ctx, tx, id, func(s store) (User, error) { return s.setPassword(ctx, id, hash) }, PasswordChanged)
}

// ResetPassword is [Service.SetPassword] for someone who did not give the old password.
func (s *Service) ResetPassword(ctx context.Context, tx *database.Tx, id uuid.UUID, hash password.Hash) (User, error) {
	return s.change(ctx, tx, id, func(s store) (User, error) { return s.setPassword(ctx, id, hash) }, PasswordReset)
}
