package totp

import (
	"context"
	"errors"
	"slices"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/platform/database"
)

// authenticator is an account's second factor.
type authenticator struct {
	owner, way     uuid.UUID
	sealed         []byte
	lastStep       int64
	recoveryHashes [][]byte
}

type store struct{ q database.Querier }

const columns = `user_id, way_id, secret, last_step, recovery_hashes`

func scan(row pgx.Row) (a authenticator, err error) {
	err = row.Scan(&a.owner, &a.way, &a.sealed, &a.lastStep, &a.recoveryHashes)
	if errors.Is(err, pgx.ErrNoRows) {
		err = errOff
	}
	return a, err
}

func (s store) get(ctx context.Context, owner uuid.UUID) (authenticator, error) {
	return scan(s.q.QueryRow(ctx, `SELECT `+columns+` FROM totp_authenticators WHERE user_id = $1`, owner))
}

func (s store) insert(ctx context.Context, a authenticator) error {
	_, err := s.q.Exec(ctx, `INSERT INTO totp_authenticators (`+columns+`) VALUES ($1, $2, $3, $4, $5)`,
		a.owner, a.way, a.sealed, a.lastStep, a.recoveryHashes)
	return err
}

// saveCodes stores which codes are left.
func (s store) saveCodes(ctx context.Context, a authenticator) error {
	_, err := s.q.Exec(ctx, `UPDATE totp_authenticators SET last_step = $2, recovery_hashes = $3 WHERE user_id = $1`,
		a.owner, a.lastStep, a.recoveryHashes)
	return err
}

// notUnder lists, by owner, some of the authenticators whose secret lacks a key's prefix.
func (s store) notUnder(ctx context.Context, prefix []byte, after uuid.UUID) ([]authenticator, error) {
	return database.All(ctx, s.q, scan, `
		SELECT `+columns+` FROM totp_authenticators WHERE user_id > $2 AND substr(secret, 1, length($1::bytea)) <> $1
		ORDER BY user_id LIMIT 1000`, prefix, after)
}

// replaceSecrets passes over an account that has enrolled anew meanwhile. It waits
// for a row that is in use only once it holds no others, whose sign-ins would wait too.
func (s store) replaceSecrets(ctx context.Context, ways []uuid.UUID, sealed [][]byte) (int64, error) {
	var done []uuid.UUID
	err := s.q.QueryRow(ctx, `
		WITH replaced AS (
			UPDATE totp_authenticators a SET secret = n.secret FROM unnest($1::uuid[], $2::bytea[]) n (way_id, secret)
			WHERE a.way_id = n.way_id
				AND a.way_id IN (SELECT way_id FROM totp_authenticators WHERE way_id = ANY($1) FOR NO KEY UPDATE SKIP LOCKED)
			RETURNING a.way_id
		)
		SELECT array_agg(way_id) FROM replaced`, ways, sealed).Scan(&done)
	moved := int64(len(done))
	for i := 0; i < len(ways) && err == nil; i++ {
		if !slices.Contains(done, ways[i]) {
			var one int64
			one, err = s.q.Exec(ctx, `UPDATE totp_authenticators SET secret = $2 WHERE way_id = $1`, ways[i], sealed[i])
			moved += one
		}
	}
	return moved, err
}
