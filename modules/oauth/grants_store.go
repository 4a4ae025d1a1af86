package oauth

import (
	"context"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/modules/internal/grantor"
	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/token"
)

const (
	codeLife, accessLife = 5 * time.Minute, time.Hour
	// maxAccessTokens is how many of its newest a grant keeps.
	maxAccessTokens = 10
)

// grant is what a person has allowed an app. It holds no secret.
type grant struct {
	id    uuid.UUID
	owner grantor.Account
	app   app
	ask
	workspaceIDs []uuid.UUID

	codeHash               []byte
	redirectURI, challenge string // Empty for a device.
	refreshHash            []byte // Nil until the code is redeemed.

	createdAt  time.Time
	lastUsedAt *time.Time
	hasExpired bool
}

// holdsFor reports whether the grant is still good for its account as that is now.
func (g grant) holdsFor(owner users.User) bool { return g.owner.Is(owner) && !g.hasExpired }

type grantStore struct{ q database.Querier }

const (
	grantColumns = `id, user_id, password_version, role, client_id, client_name, by_operator, scopes, resource, workspace_ids,
		code_hash, redirect_uri, challenge`
	selectGrants = `SELECT ` + grantColumns + `, refresh_hash, created_at, last_used_at, expires_at <= now() FROM errand_oauth_grants WHERE `
)

func scanGrant(row pgx.Row) (g grant, err error) {
	err = row.Scan(&g.id, &g.owner.ID, &g.owner.PasswordVersion, &g.owner.Role, &g.app.id, &g.app.name, &g.app.byOperator, &g.scopes, &g.resource,
		&g.workspaceIDs, &g.codeHash, &g.redirectURI, &g.challenge, &g.refreshHash, &g.createdAt, &g.lastUsedAt, &g.hasExpired)
	return g, orIfNoRows(err, errGrant)
}

func (s grantStore) insert(ctx context.Context, g grant) error {
	_, err := s.q.Exec(ctx, `
		INSERT INTO errand_oauth_grants (`+grantColumns+`, expires_at)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, now() + $14::interval)`,
		token.NewScopedID(), g.owner.ID, g.owner.PasswordVersion, g.owner.Role, g.app.id, g.app.name, g.app.byOperator, g.scopes, g.resource,
		g.workspaceIDs, g.codeHash, g.redirectURI, g.challenge, codeLife)
	return err
}

func (s grantStore) byID(ctx context.Context, id uuid.UUID) (grant, error) {
	return scanGrant(s.q.QueryRow(ctx, selectGrants+`id = $1`, id))
}

func (s grantStore) byCode(ctx context.Context, code string) (grant, error) {
	return scanGrant(s.q.QueryRow(ctx, selectGrants+`code_hash = $1`, token.HashSecret(code)))
}

// byFamily finds a grant by any refresh token that it ever had.
func (s grantStore) byFamily(ctx context.Context, t refreshToken) (grant, error) {
	return scanGrant(s.q.QueryRow(ctx, selectGrants+`family_hash = $1`, t.familyHash()))
}

func (s grantStore) ofAccount(ctx context.Context, account uuid.UUID) ([]grant, error) {
	return database.All(ctx, s.q, scanGrant, selectGrants+`user_id = $1 ORDER BY created_at DESC, id`, account)
}

func (s grantStore) ofClient(ctx context.Context, clientID string) ([]grant, error) {
	return database.All(ctx, s.q, scanGrant, selectGrants+`client_id = $1`, clientID)
}

// renew gives a grant its next refresh token, and another access token.
func (s grantStore) renew(ctx context.Context, id uuid.UUID, t tokens) error {
	_, err := s.q.Exec(ctx, `
		WITH renewed AS (
			UPDATE errand_oauth_grants SET family_hash = $2, refresh_hash = $3, last_used_at = now(), expires_at = now() + $4::interval WHERE id = $1
		), dropped AS (
			DELETE FROM errand_oauth_access_tokens WHERE hash IN (
				SELECT hash FROM errand_oauth_access_tokens WHERE grant_id = $1 ORDER BY expires_at DESC OFFSET $8)
		)
		INSERT INTO errand_oauth_access_tokens (grant_id, hash, scopes, expires_at) VALUES ($1, $5, $6, now() + $7::interval)`,
		id, t.refresh.familyHash(), t.refresh.hash(), idleLife, token.HashSecret(t.access), t.scopes, accessLife, maxAccessTokens-1)
	return err
}

// accessToken is a stored one. It may have fewer scopes than its grant.
type accessToken struct {
	grantID   uuid.UUID
	scopes    []string
	expiresAt time.Time
}

func (s grantStore) accessToken(ctx context.Context, hash []byte) (t accessToken, err error) {
	err = s.q.QueryRow(ctx, `SELECT grant_id, scopes, expires_at FROM errand_oauth_access_tokens WHERE hash = $1 AND expires_at > now()`, hash).
		Scan(&t.grantID, &t.scopes, &t.expiresAt)
	return t, orIfNoRows(err, errGrant)
}

func deleteGrants(ctx context.Context, tx *database.Tx, ids []uuid.UUID) error {
	_, err := tx.Exec(ctx, `DELETE FROM errand_oauth_grants WHERE id = ANY($1)`, ids)
	return err
}
