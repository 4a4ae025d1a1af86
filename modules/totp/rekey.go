package totp

import (
	"context"

	"github.com/google/uuid"
)

// rekeyed counts the secrets that were not under the current key.
type rekeyed struct{ moved, unreadable int64 }

// rekey encrypts every secret under the current key, so that the previous ones can go.
func (s *service) rekey(ctx context.Context) (done rekeyed, err error) {
	if err := s.vault.ready(); err != nil {
		return done, err
	}
	for after := uuid.Nil; ; {
		batch, err := store{s.db}.notUnder(ctx, s.vault.keys.Prefix(), after)
		if err != nil || len(batch) == 0 {
			return done, err
		}
		ways, sealed := []uuid.UUID{}, [][]byte{}
		for _, a := range batch {
			after = a.owner
			secret, err := s.vault.open(a.owner, a.sealed)
			if err != nil {
				done.unreadable++
				continue
			}
			ways, sealed = append(ways, a.way), append(sealed, s.vault.seal(a.owner, secret))
		}
		moved, err := store{s.db}.replaceSecrets(ctx, ways, sealed)
		if err != nil {
			return done, err
		}
		done.moved += moved
	}
}

// rekeyInRotation reaches the accounts of an operator who does not run the command.
func (s *service) rekeyInRotation(ctx context.Context) error {
	if !s.vault.rotating {
		return nil
	}
	done, err := s.rekey(ctx)
	if done != (rekeyed{}) {
		s.log.InfoContext(ctx, "encrypted second factors under ENCRYPTION_KEY", "moved", done.moved, "unreadable", done.unreadable)
	}
	return err
}
