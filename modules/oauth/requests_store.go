package oauth

import (
	"context"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/fault"
)

const (
	// maxRequests is how many are kept. A new one pushes out the oldest.
	maxRequests  = 20_000
	pollInterval = 5 * time.Second
	// A user code has no vowel, so it spells no word, and no digit to take for a letter. That makes 34 bits.
	userCodeLetters, userCodeLength = "BCDFGHJKLMNPQRSTVWXZ", 8
)

var errNoRequest = fault.ErrNotFound.Saying("This request is unknown, answered or expired: begin again in the app")

// request is what a client has asked a person for.
type request struct {
	hash []byte
	app  app
	ask
	// A device has only a userCode, and a browser's request only the others.
	redirectURI, challenge, state, userCode string
}

func (r request) isForDevice() bool { return r.userCode != "" }

func (r request) shownCode() string {
	if !r.isForDevice() {
		return ""
	}
	return r.userCode[:userCodeLength/2] + "-" + r.userCode[userCodeLength/2:]
}

type requestStore struct{ q database.Querier }

const (
	requestColumns = `hash, client_id, client_name, by_operator, scopes, resource, redirect_uri, challenge, state`
	wholeRequest   = requestColumns + `, coalesce(user_code, '')`
	isOpen         = ` AND NOT is_denied AND expires_at > now() `
)

func scanRequest(row pgx.Row) (r request, err error) {
	err = row.Scan(&r.hash, &r.app.id, &r.app.name, &r.app.byOperator, &r.scopes, &r.resource, &r.redirectURI, &r.challenge, &r.state, &r.userCode)
	return r, orIfNoRows(err, errNoRequest)
}

// insert reports false if another request has the user code.
func (s requestStore) insert(ctx context.Context, r request, life time.Duration) (inserted bool, err error) {
	err = s.q.QueryRow(ctx, `
		WITH added AS (
			INSERT INTO errand_oauth_requests (`+requestColumns+`, user_code, expires_at)
			VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, nullif($10, ''), now() + $11::interval) ON CONFLICT (user_code) DO NOTHING RETURNING serial
		), pushed_out AS (
			DELETE FROM errand_oauth_requests WHERE hash = ANY(ARRAY(
				SELECT hash FROM errand_oauth_requests WHERE serial <= (SELECT serial FROM added) - $12
				ORDER BY serial DESC LIMIT 8 FOR UPDATE SKIP LOCKED))
		)
		SELECT EXISTS (SELECT FROM added)`,
		r.hash, r.app.id, r.app.name, r.app.byOperator, r.scopes, r.resource, r.redirectURI, r.challenge, r.state, r.userCode, life, maxRequests,
	).Scan(&inserted)
	return inserted, err
}

// find takes no device code, so that a device cannot name its own request.
func (s requestStore) find(ctx context.Context, hash []byte) (request, error) {
	return scanRequest(s.q.QueryRow(ctx, `SELECT `+wholeRequest+` FROM errand_oauth_requests WHERE hash = $1 AND user_code IS NULL`+isOpen, hash))
}

// enter gives a device's request to the first account that types its code. To any other there is then no such request.
func (s requestStore) enter(ctx context.Context, userCode string, account uuid.UUID) (request, error) {
	return scanRequest(s.q.QueryRow(ctx, `
		UPDATE errand_oauth_requests SET entered_by = $2 WHERE user_code = $1 AND coalesce(entered_by, $2) = $2`+isOpen+`RETURNING `+wholeRequest,
		userCode, account))
}

// Of several who take or deny a request at once, one succeeds.

func (s requestStore) take(ctx context.Context, r request) error {
	return orIfNoRows(s.q.QueryRow(ctx, `DELETE FROM errand_oauth_requests WHERE hash = $1`+isOpen+`RETURNING true`, r.hash).Scan(nil), errNoRequest)
}

func (s requestStore) deny(ctx context.Context, r request) error {
	row := s.q.QueryRow(ctx, `UPDATE errand_oauth_requests SET is_denied = true WHERE hash = $1`+isOpen+`RETURNING true`, r.hash)
	return orIfNoRows(row.Scan(nil), errNoRequest)
}

type pollState struct{ isDenied, hasExpired, isEarly bool }

// poll writes only for one that is on time, or up to a second early. So a flood of polls writes no more than a patient device.
// golang.org/x/oauth2 tries Basic authentication, and at any error at once the body. Those two count as one poll.
func (s requestStore) poll(ctx context.Context, hash []byte, clientID string, isBasic bool) (state pollState, err error) {
	const polled = `hash = $1 AND client_id = $2 AND user_code IS NOT NULL`
	err = s.q.QueryRow(ctx, `
		WITH noted AS (
			UPDATE errand_oauth_requests SET polled_at = now(), polled_by_basic = $4
			WHERE `+polled+isOpen+`AND (polled_at IS NULL OR polled_at <= now() - $3::interval OR polled_by_basic AND NOT $4) RETURNING hash
		)
		SELECT is_denied, expires_at <= now(), NOT EXISTS (SELECT FROM noted) FROM errand_oauth_requests WHERE `+polled,
		hash, clientID, pollInterval-time.Second, isBasic).Scan(&state.isDenied, &state.hasExpired, &state.isEarly)
	return state, orIfNoRows(err, errNoRequest)
}
