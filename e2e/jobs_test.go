package e2e

import (
	"context"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/internal/timing"
	"github.com/errand-dev/errand/platform/jobs"
	"github.com/errand-dev/errand/platform/module"
)

const quickJob = 3 * time.Second

func quickJobs(l *timing.Limits) { l.Job, l.JobCheck = quickJob, 500*time.Millisecond }

type newKind struct{}

func (newKind) Kind() string { return "upgrade.new" }

func TestAnOrphanedJobRunsEvenIfTheLeaderLacksItsKind(t *testing.T) {
	t.Parallel()
	db := rig.NewDatabase(t)
	// What a newer replica leaves when it dies in the middle of a job.
	db.Must(t, `INSERT INTO river_job (kind, args, state, attempt, max_attempts, attempted_at)
		VALUES ('upgrade.new', '{}', 'running', 1, 300, now() - interval '1 minute'),
		       ('upgrade.new', '{}', 'running', 300, 300, now() - interval '1 minute')`)
	rig.Boot(t, rig.Setup{Timing: quickJobs, DB: db})
	rig.Eventually(t, "the leader has given both up", func() bool { return db.Count(t, `river_job WHERE state = 'discarded'`) == 2 })

	var runs atomic.Int64
	rig.Boot(t, rig.Setup{Timing: quickJobs, DB: db, Modules: []module.Module{module.New("upgrade", module.Job(func() jobs.Job {
		return jobs.Handle(func(context.Context, newKind) error {
			runs.Add(1)
			return nil
		})
	}))}})
	rig.Eventually(t, "the job has run", func() bool { return db.Count(t, `river_job WHERE kind = 'upgrade.new' AND state = 'completed'`) == 1 })
	assert.Equal(t, 1, db.Count(t, `river_job WHERE state = 'discarded'`), "the one with no attempts left")
	assert.EqualValues(t, 1, runs.Load())
}

func TestAMailThatADeadReplicaWasSendingDoesNotWaitOutItsTimeLimit(t *testing.T) {
	s := startTimed(t, func(l *timing.Limits) { l.JobCheck = 200 * time.Millisecond })
	s.SignUp(annEmail)
	s.Mail.Take(annEmail, "Verify")
	s.Mail.Unread(s.DB)
	s.DB.Must(t, `UPDATE river_job SET state = 'running', finalized_at = NULL, attempted_at = now() - interval '41 seconds'
		WHERE kind = 'auth.mail'`)
	s.Mail.Take(annEmail, "Verify")
}
