package token

import (
	"context"
	"log/slog"
	"maps"
	"sync"
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/background"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/fault"
)

const (
	pollInterval = 250 * time.Millisecond
	// maxLag is how long a replica trusts its copy of the revocations.
	maxLag = 5 * time.Second
)

var (
	errRevoked = fault.ErrUnauthorized.Saying("The session has ended")
	errBehind  = fault.ErrUnavailable.Saying("The database is unavailable, so tokens cannot be checked")
)

// Revocation ends a session's access tokens, the last of which expires at Until.
type Revocation struct {
	SessionID uuid.UUID
	Until     time.Time
}

// Revocations is this replica's copy of the ended sessions, kept fresh by polling.
type Revocations struct {
	db  *database.DB
	log *slog.Logger

	mu       sync.RWMutex
	ended    map[uuid.UUID]int64 // Until, in Unix seconds.
	syncedAt time.Time

	// Only the poller uses these.
	horizon  uint64 // Every transaction below it had finished at the last poll.
	failing  bool
	prunedAt time.Time
	stop     func()
}

// NewRevocations returns a copy that refuses every token until it is started.
func NewRevocations(db *database.DB, log *slog.Logger) *Revocations {
	return &Revocations{db: db, log: log, ended: map[uuid.UUID]int64{}}
}

// Check reports whether a token that was read earlier still holds.
func (r *Revocations) Check(id Identity) error {
	r.mu.RLock()
	_, ended := r.ended[id.SessionID]
	syncedAt := r.syncedAt
	r.mu.RUnlock()

	switch now := time.Now(); {
	case ended:
		return errRevoked
	case !now.Before(id.ExpiresAt):
		return errExpired
	case now.Sub(syncedAt) >= maxLag:
		return errBehind
	default:
		return nil
	}
}

// Lag is the age of this replica's copy.
func (r *Revocations) Lag() time.Duration {
	r.mu.RLock()
	defer r.mu.RUnlock()
	return time.Since(r.syncedAt)
}

// Ready fails while the copy is too old to check tokens against.
func (r *Revocations) Ready(context.Context) error {
	if r.Lag() >= maxLag {
		return errBehind
	}
	return nil
}

// Revoke takes effect when tx commits: here at once, and elsewhere at the next poll.
func (r *Revocations) Revoke(ctx context.Context, tx *database.Tx, revocations []Revocation) error {
	if len(revocations) == 0 {
		return nil
	}
	var sessions []uuid.UUID
	var until []int64
	for _, revocation := range revocations {
		sessions, until = append(sessions, revocation.SessionID), append(until, revocation.Until.Unix())
	}
	tx.AfterCommit(func() { r.remember(sessions, until) })
	_, err := tx.Exec(ctx, `
		INSERT INTO revocations (session_id, expires_at)
		SELECT id, to_timestamp(until) FROM unnest($1::uuid[], $2::bigint[]) AS r (id, until)
		ON CONFLICT DO NOTHING`, sessions, until)
	return err
}

func (r *Revocations) remember(sessions []uuid.UUID, until []int64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for i, session := range sessions {
		r.ended[session] = until[i]
	}
}

// Start loads every revocation, then follows new ones until Stop.
func (r *Revocations) Start(ctx context.Context) error {
	if err := r.sync(ctx, r.db); err != nil {
		return err
	}
	r.stop = background.Repeat(pollInterval, r.poll)
	return nil
}

// Stop ends the polling.
func (r *Revocations) Stop() { r.stop() }

func (r *Revocations) poll(ctx context.Context) {
	err := r.db.Probe(ctx, r.sync)
	switch {
	case ctx.Err() != nil:
	case err != nil && !r.failing:
		r.log.ErrorContext(ctx, "cannot read revocations", "error", err)
	case err == nil && r.failing:
		r.log.InfoContext(ctx, "reading revocations again")
	}
	r.failing = err != nil

	if time.Since(r.prunedAt) > time.Minute {
		r.prunedAt = time.Now()
		cutoff := r.prunedAt.Add(-clockSkew).Unix()
		r.mu.Lock()
		maps.DeleteFunc(r.ended, func(_ uuid.UUID, until int64) bool { return until < cutoff })
		r.mu.Unlock()
	}
}

// sync reads the rows of every transaction that was unfinished at the last poll,
// or began since. A timestamp or a sequence would skip a row that commits late.
func (r *Revocations) sync(ctx context.Context, q database.Querier) error {
	started := time.Now()
	var horizon uint64
	var sessions []uuid.UUID
	var until []int64
	err := q.QueryRow(ctx, `
		SELECT pg_snapshot_xmin(pg_current_snapshot())::text::bigint,
		       array_agg(session_id), array_agg(extract(epoch FROM expires_at)::bigint)
		FROM revocations WHERE xid >= $1::bigint::text::xid8`, r.horizon).Scan(&horizon, &sessions, &until)
	if err != nil {
		return err
	}
	if horizon < r.horizon {
		// The database was restored, and its transaction ids start over.
		r.horizon = 0
		return r.sync(ctx, q)
	}
	r.horizon = horizon
	r.remember(sessions, until)
	r.mu.Lock()
	r.syncedAt = started
	r.mu.Unlock()
	return nil
}

// DeleteExpired drops the revocations whose tokens have expired on every replica's clock.
func (r *Revocations) DeleteExpired(ctx context.Context) error {
	return r.db.Sweep(ctx, `
		DELETE FROM revocations WHERE session_id IN (
			SELECT session_id FROM revocations WHERE expires_at < now() - $2::interval LIMIT $1)`, clockSkew)
}
