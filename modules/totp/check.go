package totp

import (
	"bytes"
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/auth"
	"github.com/errand-dev/errand/modules/internal/signin"
	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/database"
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

// confirm takes a code from someone who is signed in.
func (s *service) confirm(ctx context.Context, owner uuid.UUID, typed string) error {
	user, err := s.users.Get(ctx, owner)
	if err != nil {
		return err
	}
	c := normalize(typed)
	return s.guess(ctx, user, c, func() error {
		return s.db.InTx(ctx, func(tx *database.Tx) error {
			if _, err := s.users.Lock(ctx, tx, owner); err != nil {
				return err
			}
			_, err := s.spend(ctx, tx, owner, c)
			return err
		})
	})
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
			return authenticator{}, signin.ErrWrongCode
		}
		a.recoveryHashes = slices.Delete(a.recoveryHashes, i, i+1)
		return a, store{tx}.saveCodes(ctx, a)
	}
	secret, err := s.secrets.open(owner, a.sealed)
	if err != nil {
		return authenticator{}, err
	}
	step, ok := c.step(secret, s.now(), a.lastStep)
	if !ok {
		return authenticator{}, signin.ErrWrongCode
	}
	a.lastStep = step
	return a, store{tx}.saveCodes(ctx, a)
}
