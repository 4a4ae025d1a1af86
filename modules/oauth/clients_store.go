package oauth

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/platform/database"
)

const (
	// A client that registered itself, and that no one has approved, goes after unusedLife, or once maxUnused others have registered.
	unusedLife, maxUnused = 24 * time.Hour, 10_000
	// idleLife is how long a grant lasts with no refresh. usedLife has a client outlast its grants.
	idleLife = 90 * 24 * time.Hour
	usedLife = idleLife + 48*time.Hour
)

type clientStore struct{ q database.Querier }

const clientColumns = `id, name, by_operator, redirect_uris, secret_hash`

func scanClient(row pgx.Row) (c client, err error) {
	err = row.Scan(&c.id, &c.name, &c.byOperator, &c.redirectURIs, &c.secretHash)
	return c, orIfNoRows(err, errClient)
}

func orIfNoRows(err, missing error) error {
	if errors.Is(err, pgx.ErrNoRows) {
		return missing
	}
	return err
}

func (s clientStore) insert(ctx context.Context, c client) error {
	_, err := s.q.Exec(ctx, `
		WITH added AS (
			INSERT INTO errand_oauth_clients (`+clientColumns+`, is_used, expires_at)
			VALUES ($1, $2, $3, coalesce($4::text[], '{}'), $5, $3, CASE WHEN $3 THEN 'infinity' ELSE now() + $6::interval END) RETURNING serial
		)
		DELETE FROM errand_oauth_clients WHERE id = ANY(ARRAY(
			SELECT id FROM errand_oauth_clients WHERE NOT is_used AND serial <= (SELECT serial FROM added) - $7
			ORDER BY serial DESC LIMIT 8 FOR UPDATE SKIP LOCKED))`,
		c.id, c.name, c.byOperator, c.redirectURIs, c.secretHash, unusedLife, maxUnused)
	return err
}

func (s clientStore) find(ctx context.Context, id string) (client, error) {
	return scanClient(s.q.QueryRow(ctx, `SELECT `+clientColumns+` FROM errand_oauth_clients WHERE id = $1 AND expires_at > now()`, id))
}

// hold keeps a client's row until the transaction ends, and for as long as a grant that is made or refreshed now.
// It writes at most once a day, so that a client's many grants do not wait for each other.
func (s clientStore) hold(ctx context.Context, a app) error {
	if a.hasDocument() {
		return nil
	}
	if err := s.q.QueryRow(ctx, `SELECT FROM errand_oauth_clients WHERE id = $1 FOR KEY SHARE`, a.id).Scan(); err != nil {
		return orIfNoRows(err, errClient)
	}
	_, err := s.q.Exec(ctx, `
		UPDATE errand_oauth_clients SET is_used = true, expires_at = now() + $2::interval
		WHERE id = $1 AND expires_at < now() + $2::interval - interval '24 hours'`, a.id, usedLife)
	return err
}

// used is the operator's clients, and then those that someone has approved.
func (s clientStore) used(ctx context.Context) ([]client, error) {
	return database.All(ctx, s.q, scanClient, `SELECT `+clientColumns+` FROM errand_oauth_clients WHERE is_used ORDER BY by_operator DESC, serial`)
}

func (s clientStore) delete(ctx context.Context, id string) (found bool, err error) {
	deleted, err := s.q.Exec(ctx, `DELETE FROM errand_oauth_clients WHERE id = $1`, id)
	return deleted > 0, err
}
