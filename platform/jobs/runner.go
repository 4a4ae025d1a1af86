package jobs

import (
	"context"
	"fmt"
	"log/slog"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"
	"github.com/riverqueue/river/rivertype"

	"github.com/errand-dev/errand/internal/timing"
	"github.com/errand-dev/errand/platform/background"
	"github.com/errand-dev/errand/platform/database"
)

// Runner does this replica's share of the jobs.
type Runner struct {
	db     *database.DB
	log    *slog.Logger
	client *river.Client[pgx.Tx]
	*duties
}

// duties is the jobs that a Runner has, and the loops that look after them.
type duties struct {
	kinds, slowKinds []string
	ticks            map[string]func(context.Context) error
	schedules        []*schedule
	stopLoops        []func()
	timing           timing.Limits
}

// NewRunner returns a Runner for the given jobs.
func NewRunner(db *database.DB, log *slog.Logger, all []Job, limits ...timing.Limits) (*Runner, error) {
	r := &Runner{db: db, log: log, duties: &duties{ticks: map[string]func(context.Context) error{}}}
	r.timing = append(limits, timing.Standard())[0]
	workers := river.NewWorkers()
	var intervals []*river.PeriodicJob
	for _, job := range append(all, Handle(func(ctx context.Context, args periodic) error {
		if tick, ok := r.ticks[args.Name]; ok {
			return tick(ctx)
		}
		return nil // Its module is disabled on this replica, and it will come round again.
	})) {
		switch {
		case job.register != nil:
			if err := job.register(r, workers); err != nil {
				return nil, err
			}
		case r.ticks[job.Name] != nil:
			return nil, fmt.Errorf("two periodic jobs are named %q", job.Name)
		default:
			r.ticks[job.Name] = job.tick
			intervals = append(intervals, river.NewPeriodicJob(river.PeriodicInterval(job.interval),
				func() (river.JobArgs, *river.InsertOpts) {
					return periodic{job.Name}, &river.InsertOpts{MaxAttempts: 3}
				},
				&river.PeriodicJobOpts{RunOnStart: r.timing.TickAtStart}))
		}
	}

	var err error
	r.client, err = river.NewClient(riverpgxv5.New(db.Pool()), &river.Config{
		Logger:       quiet(log),
		ErrorHandler: failures{log},
		Workers:      workers,
		PeriodicJobs: intervals,
		MaxAttempts:  maxAttempts,
		Queues:       map[string]river.QueueConfig{river.QueueDefault: {MaxWorkers: 10}, slowQueue: {MaxWorkers: 100}},

		PollOnly:            true, // LISTEN does not pass through a transaction pooler.
		FetchPollInterval:   500 * time.Millisecond,
		FetchOnlyKnownKinds: true,

		RetryPolicy:          backoff{},
		JobTimeout:           r.timing.Job,
		RescueStuckJobsAfter: r.orphanedAfter(),
		SoftStopTimeout:      3 * time.Second,

		CompletedJobRetentionPeriod: time.Hour,
	})
	return r, err
}

// know notes a kind of job that this replica does.
func (r *Runner) know(args Args) {
	r.kinds = append(r.kinds, args.Kind())
	if isSlow(args) {
		r.slowKinds = append(r.slowKinds, args.Kind())
	}
}

// Start begins to work. ctx covers the start alone.
func (r *Runner) Start(ctx context.Context) error {
	if err := r.client.Start(context.WithoutCancel(ctx)); err != nil {
		return err
	}
	r.queueWhatIsDue(ctx)
	r.stopLoops = []func(){background.Repeat(r.timing.JobCheck, r.rescue), background.Repeat(scheduleInterval, r.queueWhatIsDue)}
	return nil
}

// Stop lets running jobs finish, or cancels them to be tried again.
func (r *Runner) Stop(ctx context.Context) error {
	for _, stop := range r.stopLoops {
		stop()
	}
	return r.client.Stop(ctx)
}

type periodic struct {
	Name string `json:"name"`
}

func (periodic) Kind() string { return "periodic" }

// backoff waits 1, 4, 9… seconds, and at most five minutes. River's own policy
// grows to days, and someone may be waiting for the mail.
type backoff struct{}

func (backoff) NextRetry(job *rivertype.JobRow) time.Time {
	return time.Now().Add(min(time.Duration(job.Attempt*job.Attempt)*time.Second, 5*time.Minute))
}

type failures struct{ log *slog.Logger }

func (f failures) HandleError(ctx context.Context, job *rivertype.JobRow, err error) *river.ErrorHandlerResult {
	f.log.WarnContext(ctx, "job failed", "kind", job.Kind, "job", job.ID, "attempt", job.Attempt, "error", err)
	return nil
}

func (f failures) HandlePanic(ctx context.Context, job *rivertype.JobRow, value any, stack string) *river.ErrorHandlerResult {
	f.log.ErrorContext(ctx, "job panicked", "kind", job.Kind, "job", job.ID, "panic", value, "stack", stack)
	return nil
}
