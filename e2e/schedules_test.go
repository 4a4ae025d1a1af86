package e2e

import (
	"context"
	"io"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/fx"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/jobs"
	"github.com/errand-dev/errand/platform/module"
)

func withJob(job jobs.Job) []module.Module {
	return []module.Module{module.New("timed", module.Job(func() jobs.Job { return job }))}
}

func counting(runs *atomic.Int64) func(context.Context) error {
	return func(context.Context) error {
		runs.Add(1)
		return nil
	}
}

func TestADailyJobRunsOnceAcrossRestartsAndReplicas(t *testing.T) {
	t.Parallel()
	var runs atomic.Int64
	farOff := time.Now().UTC().Add(12 * time.Hour).Format("15:04")
	s := rig.Boot(t, rig.Setup{Modules: withJob(jobs.Daily("digest", farOff, "UTC", counting(&runs)))})
	queued := func() int { return s.DB.Count(t, `river_job WHERE kind = 'schedule:digest'`) }
	s.Stop()
	s.Replica(nil).Stop()
	assert.Zero(t, queued(), "neither a first start nor a restart is its time")

	s.DB.Must(t, `UPDATE platform_schedules SET last_at = now() - interval '3 days'`)
	replicas := rig.Parallel(3, func(int) *rig.Server { return s.Replica(nil) })
	rig.Eventually(t, "it has run", func() bool {
		return s.DB.Count(t, `river_job WHERE kind = 'schedule:digest' AND state = 'completed'`) > 0
	})
	for _, replica := range replicas {
		replica.Stop()
	}
	s.Replica(nil)
	assert.Equal(t, 1, queued(), "three missed days on three replicas")
	assert.EqualValues(t, 1, runs.Load())
}

func TestAScheduleFiresWhileReplicasRun(t *testing.T) {
	t.Parallel()
	var runs atomic.Int64
	db := rig.NewDatabase(t)
	at := rig.Value[time.Time](t, db, `SELECT now() + interval '4 seconds'`)
	db.Must(t, `INSERT INTO platform_schedules VALUES ('once', $1::timestamptz - interval '1 minute')`, at)
	s := rig.Boot(t, rig.Setup{DB: db, Modules: withJob(jobs.OnSchedule("once", func(after time.Time) time.Time {
		if after.Before(at) {
			return at
		}
		return time.Time{}
	}, counting(&runs)))})
	s.Replica(nil)
	rig.Eventually(t, "it has run", func() bool { return runs.Load() > 0 })
	assert.Equal(t, 1, db.Count(t, `river_job WHERE kind = 'schedule:once'`))
	assert.True(t, rig.Value[bool](t, db, `SELECT last_at >= $1 FROM platform_schedules`, at))
}

func TestAJobForALaterTimeWaitsForIt(t *testing.T) {
	t.Parallel()
	var db *database.DB
	var queue *jobs.Queue
	s := rig.Boot(t, rig.Setup{
		Options: []fx.Option{fx.Populate(&db, &queue)},
		Modules: withJob(jobs.Handle(func(context.Context, newKind) error { return nil })),
	})
	at := time.Now().Add(2 * time.Second).Truncate(time.Millisecond)
	require.NoError(t, db.InTx(t.Context(), func(tx *database.Tx) error { return queue.AddAt(t.Context(), tx, newKind{}, at) }))
	rig.Eventually(t, "it has run", func() bool { return s.DB.Count(t, `river_job WHERE kind = 'upgrade.new' AND state = 'completed'`) == 1 })
	assert.False(t, rig.Value[time.Time](t, s.DB, `SELECT attempted_at FROM river_job WHERE kind = 'upgrade.new'`).Before(at))
}

func TestABadScheduleStopsTheStart(t *testing.T) {
	t.Parallel()
	env := rig.BaseEnv(rig.NewDatabase(t))
	for says, job := range map[string]jobs.Job{
		`must be written like 07:00, not "7am"`:   jobs.Daily("digest", "7am", "UTC", nil),
		`like Europe/Berlin or UTC, not "Berlin"`: jobs.Daily("digest", "07:00", "Berlin", nil),
	} {
		_, err := rig.Build(env, io.Discard, withJob(job))
		require.ErrorContains(t, err, says)
	}
}
