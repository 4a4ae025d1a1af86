package totp

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"strconv"
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/auth"
	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/ratelimit"
)

var errWrongCode = fault.New(fault.Forbidden, "WRONG_CODE", "That code is wrong, or has been used")

// Only someone who has the first factor can use these up, so they are for the account and not for an address.
var (
	wrongCodes         = ratelimit.Limit{Name: "wrong codes for this account", Max: 5, Window: 15 * time.Minute}
	wrongRecoveryCodes = ratelimit.Limit{Name: "wrong recovery codes for this account", Max: 5, Window: 15 * time.Minute}
	wrongFirstCodes    = ratelimit.Limit{Name: "wrong codes in setting up this account", Max: 5, Window: 15 * time.Minute}
)

// signIn answers a challenge.
func (s *service) signIn(ctx context.Context, from auth.Client, challenge string, c code) (grant auth.Grant, err error) {
	user, err := s.auth.Challenged(ctx, challenge)
	if err != nil {
		return auth.Grant{}, err
	}
	err = s.guess(ctx, user, c, func() (err error) {
		grant, err = s.auth.Answer(ctx, from, challenge, Method, func(tx *database.Tx, user users.User) error {
			_, err := s.spend(ctx, tx, user.ID, c)
			return err
		})
		return err
	})
	return grant, err
}

// spend uses up a code of a locked account, and returns what is left.
func (s *service) spend(ctx context.Context, tx *database.Tx, owner uuid.UUID, c code) (authenticator, error) {
	a, err := store{tx}.get(ctx, owner)
	if err != nil {
		return authenticator{}, err
	}
	if c.isRecovery() {
		hash := c.hash(owner)
		i := slices.IndexFunc(a.recoveryHashes, func(stored []byte) bool { return bytes.Equal(stored, hash) })
		if i < 0 {
			return authenticator{}, errWrongCode
		}
		a.recoveryHashes = slices.Delete(a.recoveryHashes, i, i+1)
		return a, store{tx}.saveCodes(ctx, a)
	}
	secret, err := s.vault.open(owner, a.sealed)
	if err != nil {
		return authenticator{}, err
	}
	step, ok := c.step(secret, s.now(), a.lastStep)
	if !ok {
		return authenticator{}, errWrongCode
	}
	a.lastStep = step
	return a, store{tx}.saveCodes(ctx, a)
}

// guess runs try under the limit for its kind of code, and warns the owner when that is reached.
func (s *service) guess(ctx context.Context, user users.User, c code, try func() error) error {
	limit := wrongCodes
	if c.isRecovery() {
		limit = wrongRecoveryCodes
	}
	account := []string{user.ID.String(), strconv.Itoa(user.PasswordVersion)} // A new password starts a new count.
	err := s.count(ctx, limit.For(account...), try)
	if !errors.Is(err, errWrongCode) {
		return err
	}
	unremarked := ratelimit.Limit{Name: "unremarked " + limit.Name, Max: limit.Max - 1, Window: limit.Window}
	ctx = context.WithoutCancel(ctx)
	failure := s.db.InTx(ctx, func(tx *database.Tx) error {
		if err := s.limiter.Take(ctx, tx, unremarked.For(account...)); !errors.Is(err, fault.ErrRateLimited) {
			return err
		}
		return s.auth.Notify(ctx, tx, user, GuessedMail)
	})
	if failure != nil {
		s.log.ErrorContext(ctx, "cannot warn an account of wrong codes", "error", failure)
	}
	return err
}

// count counts a wrong code outside the transaction of try, which that code undoes.
func (s *service) count(ctx context.Context, counter ratelimit.Counter, try func() error) error {
	right, err := s.limiter.Attempt(ctx, func() (bool, error) {
		err := try()
		if errors.Is(err, errWrongCode) {
			return false, nil
		}
		return true, err
	}, counter)
	if err == nil && !right {
		return errWrongCode
	}
	return err
}
