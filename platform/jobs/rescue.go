package jobs

import (
	"context"
	"time"

	"github.com/errand-dev/errand/platform/database"
)

// orphanedAfter is the silence after which a running job's replica is taken for dead.
func (r *Runner) orphanedAfter() time.Duration { return r.timing.Job + r.timing.JobCheck }

// heartbeat shows that a slow job's replica is alive. If it fails often, the job runs twice.
func heartbeat(ctx context.Context, db *database.DB, job int64) {
	_, _ = db.Exec(ctx, `UPDATE river_job SET attempted_at = now() WHERE id = $1 AND state = 'running'`, job)
}

// rescue queues again the orphaned jobs that River's own rescuer fails. That one
// runs on the leader alone. It discards a job whose kind the leader lacks, as an
// older version does in an upgrade, and it waits out a slow job's whole time limit.
func (r *Runner) rescue(ctx context.Context) {
	rescued, err := r.db.Exec(ctx, `
		UPDATE river_job SET state = 'available', finalized_at = NULL, scheduled_at = now(),
			unique_key = CASE WHEN state = 'running' THEN unique_key END -- A discarded job's twin may hold its key by now.
		WHERE attempt < max_attempts AND (
			state = 'discarded' AND kind = ANY($1) AND metadata ? 'river:rescue_count'
			OR state = 'running' AND kind = ANY($2) AND attempted_at < now() - $3::interval)`,
		r.kinds, r.slowKinds, r.orphanedAfter())
	switch {
	case err != nil && ctx.Err() == nil:
		r.log.WarnContext(ctx, "cannot look for orphaned jobs", "error", err)
	case rescued > 0:
		r.log.InfoContext(ctx, "queued again the jobs of a replica that died", "jobs", rescued)
	}
}
