package auth

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/token"
)

// refreshGrace is how long a replaced refresh token still works, for tabs that refresh together.
const refreshGrace = 10 * time.Second

// refresh is a request for new tokens, in the form in which it is stored.
type refresh struct {
	tokenHash []byte
	// requestHash is nil with no key. It covers the token too, so a dump gives no way to guess a weak key.
	requestHash []byte
}

func newRefresh(refreshToken, key string) refresh {
	r := refresh{tokenHash: token.HashSecret(refreshToken)}
	if key != "" {
		r.requestHash = token.HashSecret(refreshToken + "\x00" + key)
	}
	return r
}

func (s *Sessions) ownerOf(ctx context.Context, refreshToken string) (uuid.UUID, error) {
	return sessionStore{s.db}.ownerOf(ctx, token.HashSecret(refreshToken))
}

// rotate replaces a refresh token. Using a live one retires every live one of
// its session, so that parallel refreshes leave one chain. Using a retired one
// after the grace means that two parties hold the session, and ends it, unless
// it is a retry whose earlier answers were never used.
func (s *Sessions) rotate(ctx context.Context, from Client, user users.User, request refresh) (tokens *Tokens, err error) {
	var presented presentedToken
	var reason EndReason
	err = s.db.InTx(ctx, func(tx *database.Tx) (err error) {
		store := sessionStore{tx}
		if presented, err = store.lockByToken(ctx, user.ID, request); err != nil {
			return err
		}
		if reason = s.reasonToEnd(presented); reason != "" {
			return nil
		}
		if !presented.retired {
			if err := store.retireTokens(ctx, presented.session); err != nil {
				return err
			}
		}
		tokens, err = s.issue(ctx, tx, from, user, presented.session, request.requestHash)
		return err
	})
	if err != nil || reason == "" {
		return tokens, err
	}
	if _, err := s.force(ctx, oneSession(user.ID, presented.session), reason); err != nil {
		return nil, err
	}
	return nil, ErrInvalidRefresh
}

func (s *Sessions) reasonToEnd(presented presentedToken) EndReason {
	switch {
	case s.revocations.Ended(presented.session):
		return unheard
	case presented.idleFor > sessionIdleLife:
		return Expired
	case presented.retired && presented.retiredFor > refreshGrace && !presented.isRetry:
		return TokenReused
	default:
		return ""
	}
}
