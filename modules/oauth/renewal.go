package oauth

import (
	"context"
	"errors"
	"time"

	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/ratelimit"
)

// Each refresh makes a token that a replica will remember.
var refreshes = ratelimit.Limit{Name: "refreshes of this grant", Max: 120, Window: time.Hour}

// exchange is a client's call for a grant's tokens.
type exchange struct {
	grant grant
	// isUnspent is asked about the grant once that is locked. If the code or refresh token was spent, two parties have had it.
	isUnspent func(grant) bool
	next      refreshToken
}

// renew stores new tokens. It ends a grant whose code or refresh token comes a second time, and commits that before it refuses.
func (s *grants) renew(ctx context.Context, e exchange, issued tokens) error {
	var refusal error
	err := s.db.InTx(ctx, func(tx *database.Tx) error {
		owner, err := s.users.Lock(ctx, tx, e.grant.owner.ID)
		if err != nil {
			return err
		}
		switch g, err := (grantStore{tx}).byID(ctx, e.grant.id); {
		case err != nil:
			return err
		case !g.holdsFor(owner) || s.revocations.Ended(g.id):
			refusal = errGrant
			return s.endOne(ctx, tx, g)
		case !e.isUnspent(g):
			refusal = errGrant.Saying("The code or refresh token was used before, so the grant has ended")
			if err := s.users.Audit(ctx, tx, owner.ID, "oauth.reused"); err != nil {
				return err
			}
			return s.endOne(ctx, tx, g)
		}
		if err := s.limiter.Take(ctx, tx, refreshes.For(e.grant.id.String())); err != nil {
			return err
		}
		if err := (clientStore{tx}).hold(ctx, e.grant.app); err != nil {
			return err
		}
		return grantStore{tx}.renew(ctx, e.grant.id, issued)
	})
	switch {
	case errors.Is(err, fault.ErrNotFound): // The account.
		return errGrant
	case err != nil:
		return err
	default:
		return refusal
	}
}
