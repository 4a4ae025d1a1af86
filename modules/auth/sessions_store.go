package auth

import (
	"context"
	"errors"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/text"
	"github.com/errand-dev/errand/platform/token"
)

const maxUserAgent = 1024

type sessionStore struct{ q database.Querier }

// save creates or touches a session, and adds a refresh token to it.
func (s sessionStore) save(ctx context.Context, id token.Identity, from Client, refreshHash, requestHash []byte) error {
	_, err := s.q.Exec(ctx, `
		WITH session AS (
			INSERT INTO auth_sessions AS s (id, user_id, ip, user_agent, access_expires_at) VALUES ($1, $2, $3, $4, $5)
			ON CONFLICT (id) DO UPDATE SET last_used_at = now(), ip = excluded.ip, user_agent = excluded.user_agent,
				access_expires_at = greatest(s.access_expires_at, excluded.access_expires_at)
		)
		INSERT INTO auth_refresh_tokens (hash, session_id, request_hash) VALUES ($6, $1, $7)`,
		id.SessionID, id.UserID, from.Addr.String(), text.Clip(from.UserAgent, maxUserAgent), id.ExpiresAt,
		refreshHash, requestHash)
	return err
}

func (s sessionStore) list(ctx context.Context, owner uuid.UUID) ([]Session, error) {
	return database.All(ctx, s.q, func(row pgx.Row) (s Session, err error) {
		err = row.Scan(&s.ID, &s.CreatedAt, &s.LastUsedAt, &s.IP, &s.UserAgent)
		return s, err
	}, `SELECT id, created_at, last_used_at, ip, user_agent FROM auth_sessions
		WHERE user_id = $1 AND last_used_at > now() - $2::interval ORDER BY created_at DESC, id`, owner, sessionIdleLife)
}

func (s sessionStore) age(ctx context.Context, caller token.Identity) (age time.Duration, known bool, err error) {
	err = s.q.QueryRow(ctx, `SELECT now() - created_at FROM auth_sessions WHERE user_id = $1 AND id = $2`,
		caller.UserID, caller.SessionID).Scan(&age)
	return age, err == nil, orIfNoRows(err, nil)
}

// selection is a condition on auth_sessions.
type selection struct {
	where string
	args  []any
}

func oneSession(owner, session uuid.UUID) selection {
	return selection{`user_id = $1 AND id = $2`, []any{owner, session}}
}

func otherSessions(owner, kept uuid.UUID) selection {
	return selection{`user_id = $1 AND id <> $2`, []any{owner, kept}}
}

func someIdleSessions() selection {
	const where = `id IN (SELECT id FROM auth_sessions WHERE last_used_at < now() - $1::interval LIMIT 1000 FOR UPDATE SKIP LOCKED)`
	return selection{where: where, args: []any{sessionIdleLife}}
}

func theseSessions(ids []uuid.UUID) selection {
	return selection{where: `id = ANY($1)`, args: []any{ids}}
}

type endedSession struct {
	token.Revocation
	owner uuid.UUID
}

func (s sessionStore) delete(ctx context.Context, which selection) ([]endedSession, error) {
	return database.All(ctx, s.q, func(row pgx.Row) (e endedSession, err error) {
		err = row.Scan(&e.SessionID, &e.Until, &e.owner)
		return e, err
	}, `DELETE FROM auth_sessions WHERE `+which.where+` RETURNING id, access_expires_at, user_id`, which.args...)
}

func (s sessionStore) ownerOf(ctx context.Context, hash []byte) (owner uuid.UUID, err error) {
	err = s.q.QueryRow(ctx, `
		SELECT s.user_id FROM auth_refresh_tokens t JOIN auth_sessions s ON s.id = t.session_id WHERE t.hash = $1`, hash).Scan(&owner)
	return owner, orIfNoRows(err, ErrInvalidRefresh)
}

// presentedToken is the state of a refresh token, by the database's clock.
type presentedToken struct {
	session    uuid.UUID
	idleFor    time.Duration
	retired    bool
	retiredFor time.Duration
	// isRetry means that this very request issued tokens before, and that all of them are still live.
	isRetry bool
}

func (s sessionStore) lockByToken(ctx context.Context, owner uuid.UUID, request refresh) (p presentedToken, err error) {
	err = s.q.QueryRow(ctx, `
		SELECT id, now() - last_used_at FROM auth_sessions
		WHERE user_id = $1 AND id = (SELECT session_id FROM auth_refresh_tokens WHERE hash = $2) FOR UPDATE`,
		owner, request.tokenHash).Scan(&p.session, &p.idleFor)
	if err == nil {
		// A statement of its own sees what the lock's last holder did.
		err = s.q.QueryRow(ctx, `
			SELECT retired_at IS NOT NULL, coalesce(now() - retired_at, '0'), retired_at IS NOT NULL AND (
				SELECT bool_and(issued.retired_at IS NULL) FROM auth_refresh_tokens issued
				WHERE issued.session_id = t.session_id AND issued.request_hash = $2) IS TRUE
			FROM auth_refresh_tokens t WHERE hash = $1`,
			request.tokenHash, request.requestHash).Scan(&p.retired, &p.retiredFor, &p.isRetry)
	}
	return p, orIfNoRows(err, ErrInvalidRefresh)
}

func (s sessionStore) retireTokens(ctx context.Context, session uuid.UUID) error {
	_, err := s.q.Exec(ctx, `UPDATE auth_refresh_tokens SET retired_at = now() WHERE session_id = $1 AND retired_at IS NULL`, session)
	return err
}

func (s sessionStore) deleteTokens(ctx context.Context, sessions []uuid.UUID) error {
	_, err := s.q.Exec(ctx, `DELETE FROM auth_refresh_tokens WHERE session_id = ANY($1)`, sessions)
	return err
}

func deleteOldRefreshTokens(ctx context.Context, db *database.DB) error {
	return db.Sweep(ctx, `
		DELETE FROM auth_refresh_tokens WHERE hash IN (
			SELECT hash FROM auth_refresh_tokens WHERE retired_at < now() - $2::interval LIMIT $1)`, sessionIdleLife)
}

func orIfNoRows(err, instead error) error {
	if errors.Is(err, pgx.ErrNoRows) {
		return instead
	}
	return err
}
