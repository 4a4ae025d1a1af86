// Package jobs is a durable queue in PostgreSQL, on River. A job is queued in
// the transaction of the change that causes it, and runs at least once.
package jobs

import (
	"context"
	"log/slog"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"

	"github.com/errand-dev/errand/platform/database"
)

// maxAttempts, with the pauses of [backoff], keeps a job alive for about a day.
const maxAttempts = 300

// Args is a job's JSON arguments, with a Kind method that names it for good.
// Arguments stay in the database for a while, so they hold ids and no secrets.
type Args = river.JobArgs

// Job is work that a module can do: from [Handle], [Every], [Daily], [Weekly] or [OnSchedule].
type Job struct {
	Name string

	register func(*Runner, *river.Workers) error
	interval time.Duration
	tick     func(context.Context) error
}

// Handle does the queued jobs of type T. An error has the job tried again later.
func Handle[T Args](work func(context.Context, T) error) Job {
	var args T
	return Job{Name: args.Kind(), register: func(r *Runner, workers *river.Workers) error {
		r.know(args)
		return river.AddWorkerSafely(workers, worker[T]{work: work, Runner: r})
	}}
}

// Every has one replica call tick at each interval, and whenever it takes the lead,
// as after each restart. That suits cleaning up. For work that must not repeat, see [Daily].
func Every(name string, interval time.Duration, tick func(context.Context) error) Job {
	return Job{Name: name, interval: interval, tick: tick}
}

// Queue adds jobs. It is apart from [Runner], so that a service can both queue jobs and do them.
type Queue struct {
	db     *database.DB
	client *river.Client[pgx.Tx]
}

// NewQueue returns a Queue.
func NewQueue(db *database.DB, log *slog.Logger) (*Queue, error) {
	client, err := river.NewClient(riverpgxv5.New(db.Pool()),
		&river.Config{Logger: quiet(log), MaxAttempts: maxAttempts, PollOnly: true})
	return &Queue{db: db, client: client}, err
}

// Add queues a job, which exists only if tx commits.
func (q *Queue) Add(ctx context.Context, tx *database.Tx, args Args) error {
	return q.AddAt(ctx, tx, args, time.Time{})
}

// AddAt is [Queue.Add] for a job that runs no sooner than a time, and usually within six seconds of it.
func (q *Queue) AddAt(ctx context.Context, tx *database.Tx, args Args, at time.Time) error {
	return insert(ctx, q.client, tx, args, at)
}

func insert(ctx context.Context, client *river.Client[pgx.Tx], tx *database.Tx, args Args, at time.Time) error {
	options := &river.InsertOpts{}
	if at.After(time.Now()) {
		options.ScheduledAt = at
	}
	return database.Limited(ctx, func(ctx context.Context) error {
		_, err := client.InsertTx(ctx, tx.Pgx(), args, options)
		return err
	})
}

// Count is how many jobs of a kind are in a state.
type Count struct {
	Kind, State string
	Jobs        int
}

// Counts describes the whole queue, which all replicas share.
func (q *Queue) Counts(ctx context.Context) ([]Count, error) {
	return database.All(ctx, q.db, func(row pgx.Row) (c Count, err error) {
		err = row.Scan(&c.Kind, &c.State, &c.Jobs)
		return c, err
	}, `SELECT kind, state::text, count(*) FROM river_job GROUP BY 1, 2`)
}

// quiet leaves out River's routine messages.
func quiet(log *slog.Logger) *slog.Logger { return slog.New(warnings{log.Handler()}) }

type warnings struct{ slog.Handler }

func (w warnings) Enabled(ctx context.Context, level slog.Level) bool {
	return level >= slog.LevelWarn && w.Handler.Enabled(ctx, level)
}
