package apitokens

import (
	"context"
	"crypto/sha256"
	"errors"
	"regexp"
	"time"

	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/server"
	"github.com/errand-dev/errand/platform/token"
)

const maxKnown = 50_000

var wellFormed = regexp.MustCompile(`^` + prefix + `[\w-]{43}$`)

// read checks a token: with no query if this replica has lately done so.
func (s *service) read(ctx context.Context, secret string) (token.Identity, time.Time, error) {
	hash := digest(token.HashSecret(secret))
	switch v, seen := s.known.Get(hash); {
	case seen && time.Now().Before(v.until):
		return v.identity, v.until, nil
	case seen:
		server.Recognize(ctx, v.identity.UserID)
	case !wellFormed.MatchString(secret):
		return token.Identity{}, time.Time{}, errInvalid
	}
	until := time.Now().Add(s.rememberFor)
	identity, err := s.lookUp(ctx, hash)
	if errors.Is(err, fault.ErrNotFound) { // The token, or its account.
		err = errInvalid
	}
	if err == nil {
		s.known.Put(hash, verdict{identity: identity, until: until})
	} else if errors.Is(err, errInvalid) {
		s.known.Delete(hash) // Or whoever holds it could go on filling its account's line.
	}
	return identity, until, err
}

func (s *service) lookUp(ctx context.Context, hash digest) (token.Identity, error) {
	found, err := store{s.db}.find(ctx, hash[:])
	if err != nil {
		return token.Identity{}, err
	}
	owner, err := s.users.Get(ctx, found.owner)
	if err != nil {
		return token.Identity{}, err
	}
	if found.holdsFor(owner) {
		if found.lastUsedAt == nil || time.Since(*found.lastUsedAt) > time.Minute {
			_ = store{s.db}.noteUse(ctx, hash[:]) // The token holds even where nothing can be written, as on a read-only database.
		}
		return found.identity(), nil
	}
	// Deleted, so that enabling the account again does not bring it back. It is refused either way.
	_ = s.revoke(byNoOne(ctx), found.owner, found.id)
	return token.Identity{}, errInvalid
}

type digest = [sha256.Size]byte

type verdict struct {
	identity token.Identity
	until    time.Time
}
