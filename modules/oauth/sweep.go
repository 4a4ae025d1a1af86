package oauth

import (
	"context"
	"errors"

	"github.com/errand-dev/errand/platform/database"
)

type sweeper struct{ db *database.DB }

// sweep deletes what has expired. A grant's few access tokens go with it, or as newer ones push them out.
func (s sweeper) sweep(ctx context.Context) error {
	expired := func(table, key string) error {
		return s.db.Sweep(ctx, `
			DELETE FROM `+table+` WHERE `+key+` IN (SELECT `+key+` FROM `+table+` WHERE expires_at < now() LIMIT $1 FOR UPDATE SKIP LOCKED)`)
	}
	return errors.Join(expired("errand_oauth_requests", "hash"), expired("errand_oauth_grants", "id"), expired("errand_oauth_clients", "id"))
}
