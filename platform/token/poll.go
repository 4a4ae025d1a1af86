package token

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/background"
	"github.com/errand-dev/errand/platform/database"
)

const (
	pollInterval = 250 * time.Millisecond
	// reloadPage keeps each statement of a reload well inside a probe's time limit.
	reloadPage = 10_000
)

// position is how far the poller has read. Its zero value is nowhere.
type position struct {
	// origin names one run of one server, and the table in it. Transaction ids from
	// two origins cannot be compared: a promoted standby or a restored database
	// hands out again the ids that it never saw.
	origin string
	// horizon is a transaction id, below which all had finished.
	horizon int64
}

// runner runs a read: on the pool at start-up, and afterwards as a probe.
type runner func(context.Context, func(context.Context, database.Querier) error) error

// Start loads every revocation, then follows new ones until Stop.
func (r *Revocations) Start(ctx context.Context) error {
	onPool := func(ctx context.Context, read func(context.Context, database.Querier) error) error {
		return read(ctx, r.db)
	}
	if err := r.sync(ctx, onPool); err != nil {
		return err
	}
	r.stop = background.Repeat(pollInterval, r.poll)
	return nil
}

// Stop ends the polling.
func (r *Revocations) Stop() { r.stop() }

func (r *Revocations) poll(ctx context.Context) {
	err := r.sync(ctx, r.db.Probe)
	switch failed := r.failing.Swap(err != nil); {
	case ctx.Err() != nil:
	case err != nil && !failed:
		r.log.ErrorContext(ctx, "cannot read revocations", "error", err)
	case err == nil && failed:
		r.log.InfoContext(ctx, "reading revocations again")
	}
	if err != nil {
		r.position = position{} // A server that recovers from a crash keeps its start time, and can reuse ids too.
	}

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
func (r *Revocations) sync(ctx context.Context, run runner) error {
	started := time.Now()
	var now position
	var sessions []uuid.UUID
	var until []int64
	err := run(ctx, func(ctx context.Context, q database.Querier) error {
		return q.QueryRow(ctx, `
			SELECT concat_ws(' ', extract(epoch FROM pg_postmaster_start_time()), 'revocations'::regclass::oid, pg_is_in_recovery()),
			       pg_snapshot_xmin(pg_current_snapshot())::text::bigint,
			       array_agg(session_id), array_agg(extract(epoch FROM expires_at)::bigint)
			FROM revocations WHERE xid >= nullif($1::bigint, 0)::text::xid8`,
			r.position.horizon).Scan(&now.origin, &now.horizon, &sessions, &until)
	})
	if err != nil {
		return err
	}
	r.remember(sessions, until)
	if now.origin != r.position.origin || now.horizon < r.position.horizon {
		if err := r.reload(ctx, run); err != nil {
			return err
		}
	}
	r.position = now
	r.mu.Lock()
	r.syncedAt = started
	r.mu.Unlock()
	return nil
}

// reload reads the whole table. It then writes back what only this replica still
// knows of: the sign-outs that a failover or a restore took out of the database.
func (r *Revocations) reload(ctx context.Context, run runner) error {
	r.mu.Lock()
	lost := maps.Clone(r.ended)
	r.reloadedAt = time.Now()
	r.mu.Unlock()
	for after := uuid.Nil; ; {
		var sessions []uuid.UUID
		var until []int64
		err := run(ctx, func(ctx context.Context, q database.Querier) error {
			return q.QueryRow(ctx, `
				SELECT array_agg(session_id ORDER BY session_id), array_agg(extract(epoch FROM expires_at)::bigint ORDER BY session_id)
				FROM (SELECT * FROM revocations WHERE session_id > $1 ORDER BY session_id LIMIT $2) page`,
				after, reloadPage).Scan(&sessions, &until)
		})
		if err != nil {
			return err
		}
		r.remember(sessions, until)
		for _, session := range sessions {
			delete(lost, session)
		}
		if len(sessions) < reloadPage {
			return r.writeBack(ctx, lost)
		}
		after = sessions[reloadPage-1]
	}
}

func (r *Revocations) writeBack(ctx context.Context, lost map[uuid.UUID]int64) error {
	now := time.Now().Unix()
	maps.DeleteFunc(lost, func(_ uuid.UUID, until int64) bool { return until < now })
	for sessions := range slices.Chunk(slices.Collect(maps.Keys(lost)), reloadPage) {
		revocations := make([]Revocation, len(sessions))
		for i, session := range sessions {
			revocations[i] = Revocation{SessionID: session, Until: time.Unix(lost[session], 0)}
		}
		err := r.db.InTx(ctx, func(tx *database.Tx) error {
			if err := r.Revoke(ctx, tx, revocations); err != nil {
				return err
			}
			for _, hook := range r.onRestore {
				if err := hook(ctx, tx, sessions); err != nil {
					return err
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
		r.log.WarnContext(ctx, "restored revocations that the database had lost", "sessions", len(sessions))
	}
	return nil
}
