package token

import (
	"context"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/fault"
)

// maxLag is how long a replica trusts its copy of the revocations.
const maxLag = 5 * time.Second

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
	// reloadedAt is when the database was last found to be another, or to have been away.
	reloadedAt time.Time
	failing    atomic.Bool // The last poll failed.

	onRestore []RestoreHook

	// Only the poller uses these.
	position position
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

// Confirm is [Revocations.Check] with a query, for what must not miss a revocation of the last moment.
func (r *Revocations) Confirm(ctx context.Context, id Identity) error {
	var ended bool
	err := r.db.QueryRow(ctx, `SELECT EXISTS (SELECT FROM revocations WHERE session_id = $1)`, id.SessionID).Scan(&ended)
	switch {
	case err != nil:
		return err
	case ended:
		return errRevoked
	default:
		return r.Check(id)
	}
}

// RestoreHook deletes sessions that had ended, and that a failover or a restore brought back.
type RestoreHook func(ctx context.Context, tx *database.Tx, sessions []uuid.UUID) error

// OnRestore adds a hook, before [Revocations.Start].
func (r *Revocations) OnRestore(hook RestoreHook) { r.onRestore = append(r.onRestore, hook) }

// Ended reports whether this replica knows that a session was revoked.
func (r *Revocations) Ended(session uuid.UUID) bool {
	r.mu.RLock()
	defer r.mu.RUnlock()
	_, ended := r.ended[session]
	return ended
}

// All returns every revocation that this replica knows.
func (r *Revocations) All() []Revocation {
	r.mu.RLock()
	defer r.mu.RUnlock()
	all := make([]Revocation, 0, len(r.ended))
	for id, until := range r.ended {
		all = append(all, Revocation{SessionID: id, Until: time.Unix(until, 0)})
	}
	return all
}

// Rewound reports whether the database may have gone back in time since a moment, by a failover or a restore.
// What was read from it before then may be gone, with no revocation to say so.
func (r *Revocations) Rewound(since time.Time) bool {
	r.mu.RLock()
	defer r.mu.RUnlock()
	return since.Before(r.reloadedAt)
}

// Lag is the age of this replica's copy.
func (r *Revocations) Lag() time.Duration {
	r.mu.RLock()
	defer r.mu.RUnlock()
	return time.Since(r.syncedAt)
}

// Ready fails while the copy is too old to check tokens against, and from a failed poll until one succeeds.
func (r *Revocations) Ready(context.Context) error {
	if r.Lag() >= maxLag || r.failing.Load() {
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
	// Naming the key has this fail, and not make duplicates, in a table that pg_restore is still loading.
	_, err := tx.Exec(ctx, `
		INSERT INTO revocations (session_id, expires_at)
		SELECT id, to_timestamp(until) FROM unnest($1::uuid[], $2::bigint[]) AS r (id, until)
		ON CONFLICT (session_id) DO NOTHING`, sessions, until)
	return err
}

func (r *Revocations) remember(sessions []uuid.UUID, until []int64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for i, session := range sessions {
		r.ended[session] = until[i]
	}
}

// DeleteExpired drops the revocations whose tokens have expired on every replica's clock.
func (r *Revocations) DeleteExpired(ctx context.Context) error {
	return r.db.Sweep(ctx, `
		DELETE FROM revocations WHERE session_id IN (
			SELECT session_id FROM revocations WHERE expires_at < now() - $2::interval LIMIT $1)`, clockSkew)
}
