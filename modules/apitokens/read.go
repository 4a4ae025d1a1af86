package apitokens

import (
	"context"
	"regexp"
	"time"

	"github.com/errand-dev/errand/platform/token"
)

var wellFormed = regexp.MustCompile(`^(?:` + prefix + `|` + limitedPrefix + `)[\w-]{43}$`)

func (s *service) lookUp(ctx context.Context, hash []byte) (token.Identity, error) {
	found, err := store{s.db}.find(ctx, hash)
	if err != nil {
		return token.Identity{}, err
	}
	owner, err := s.users.Get(ctx, found.owner)
	if err != nil {
		return token.Identity{}, err
	}
	if found.holdsFor(owner) {
		if found.lastUsedAt == nil || time.Since(*found.lastUsedAt) > time.Minute {
			_ = store{s.db}.noteUse(ctx, hash) // The token holds even where nothing can be written, as on a read-only database.
		}
		return found.identity(), nil
	}
	// Deleted, so that enabling the account again does not bring it back. It is refused either way.
	_ = s.revoke(byNoOne(ctx), found.owner, found.id)
	return token.Identity{}, errInvalid
}
