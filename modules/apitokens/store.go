package apitokens

import (
	"context"
	"errors"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/token"
)

type store struct{ q database.Querier }

const columns = `id, user_id, name, scope, password_version, role, created_at, expires_at, last_used_at, scopes, workspace_ids`

func scan(row pgx.Row) (r record, err error) {
	err = row.Scan(&r.id, &r.owner, &r.name, &r.scope, &r.passwordVersion, &r.role, &r.createdAt, &r.expiresAt, &r.lastUsedAt,
		&r.limit.Scopes, &r.limit.WorkspaceIDs)
	if errors.Is(err, pgx.ErrNoRows) {
		err = errNotFound
	}
	return r, err
}

func (s store) insert(ctx context.Context, owner users.User, d draft, hash []byte) (record, error) {
	return scan(s.q.QueryRow(ctx, `
		INSERT INTO apitokens (user_id, id, hash, name, scope, password_version, role, expires_at, scopes, workspace_ids)
		VALUES ($1, $2, $3, $4, $5, $6, $7, now() + nullif($8::int, 0) * interval '24 hours', $9, $10) RETURNING `+columns,
		owner.ID, token.NewScopedID(), hash, d.name, d.scope, owner.PasswordVersion, owner.Role, d.days, d.limit.Scopes, d.limit.WorkspaceIDs))
}

func (s store) find(ctx context.Context, hash []byte) (record, error) {
	return scan(s.q.QueryRow(ctx, `SELECT `+columns+` FROM apitokens WHERE hash = $1`, hash))
}

// noteUse waits for no one: a token that is locked is being used or ended.
func (s store) noteUse(ctx context.Context, hash []byte) error {
	var noted int // As a query, it does not wait behind the account's long writes.
	return s.q.QueryRow(ctx, `
		WITH used AS (
			UPDATE apitokens SET last_used_at = now()
			WHERE hash = (SELECT hash FROM apitokens WHERE hash = $1 FOR UPDATE SKIP LOCKED) RETURNING id
		)
		SELECT count(*) FROM used`, hash).Scan(&noted)
}

func (s store) list(ctx context.Context, owner uuid.UUID) ([]record, error) {
	return database.All(ctx, s.q, scan, `SELECT `+columns+` FROM apitokens WHERE user_id = $1 ORDER BY created_at DESC, id`, owner)
}

func (s store) delete(ctx context.Context, r record) error {
	_, err := s.q.Exec(ctx, `DELETE FROM apitokens WHERE user_id = $1 AND id = $2`, r.owner, r.id)
	return err
}
