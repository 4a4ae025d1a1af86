package jobs

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivertype"

	"github.com/errand-dev/errand/platform/background"
	"github.com/errand-dev/errand/platform/hook"
)

const (
	slowTimeout = 20 * time.Minute
	slowQueue   = "slow"
	// maxDoubts is how often a job may fail in a way that is probably permanent.
	maxDoubts = 3
)

// Slow is embedded in the [Args] of work that waits on another server.
// Such a job has 20 minutes and not 30 seconds, and holds up no ordinary job.
type Slow struct{}

// InsertOpts tells River which queue the job goes to.
func (Slow) InsertOpts() river.InsertOpts { return river.InsertOpts{Queue: slowQueue} }

func (Slow) isSlow() {}

func isSlow(args Args) bool {
	_, ok := args.(interface{ isSlow() })
	return ok
}

// Permanent marks a job's error as one that trying again cannot cure.
func Permanent(err error) error { return river.JobCancel(err) }

var errDoubt = errors.New("probably permanent")

// ProbablyPermanent marks an error that trying again seldom cures. The third one ends the job.
func ProbablyPermanent(err error) error { return fmt.Errorf("%w: %w", errDoubt, err) }

// worker does the jobs of one kind.
type worker[T Args] struct {
	river.WorkerDefaults[T]
	work func(context.Context, T) error
	*Runner
}

func (w worker[T]) Timeout(job *river.Job[T]) time.Duration {
	if isSlow(job.Args) {
		return slowTimeout
	}
	return w.timing.Job
}

func (w worker[T]) Work(ctx context.Context, job *river.Job[T]) error {
	if isSlow(job.Args) {
		stop := background.Repeat(w.timing.JobCheck, func(ctx context.Context) { heartbeat(ctx, w.db, job.ID) })
		defer stop()
	}
	err := w.work(hook.WithActor(ctx, hook.Actor{Via: hook.ViaJob}), job.Args)
	if errors.Is(err, errDoubt) && doubtsOf(job.JobRow)+1 >= maxDoubts {
		err = Permanent(err)
	}
	// River tells its error handler of every failure but this.
	if final, ok := errors.AsType[*river.JobCancelError](err); ok {
		w.log.WarnContext(ctx, "job failed for good", "kind", job.Kind, "job", job.ID, "attempt", job.Attempt, "error", final.Unwrap())
	}
	return err
}

func doubtsOf(job *rivertype.JobRow) (doubts int) {
	for _, earlier := range job.Errors {
		if strings.Contains(earlier.Error, errDoubt.Error()) {
			doubts++
		}
	}
	return doubts
}
