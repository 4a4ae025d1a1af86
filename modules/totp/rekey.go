package totp

import (
	"context"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/internal/vault"
)

// rekey encrypts every secret under the current key, so that the previous ones can go.
func (s *service) rekey(ctx context.Context) (done vault.Rekeyed, err error) {
	if err := s.secrets.ready(); err != nil {
		return done, err
	}
	for after := uuid.Nil; ; {
		batch, err := store{s.db}.notUnder(ctx, s.secrets.Keys.Prefix(), after)
		if err != nil || len(batch) == 0 {
			return done, err
		}
		ways, sealed := []uuid.UUID{}, [][]byte{}
		for _, a := range batch {
			after = a.owner
			secret, err := s.secrets.open(a.owner, a.sealed)
			if err != nil {
				done.Unreadable++
				continue
			}
			ways, sealed = append(ways, a.way), append(sealed, s.secrets.seal(a.owner, secret))
		}
		moved, err := store{s.db}.replaceSecrets(ctx, ways, sealed)
		if err != nil {
			return done, err
		}
		done.Moved += moved
	}
}

func (s *service) rekeyInRotation(ctx context.Context) error {
	return s.secrets.InRotation(ctx, s.log, "second factors", s.rekey)
}
