package jobs

import (
	"context"
	"fmt"
	"slices"
	"time"
	_ "time/tzdata" // The image has no zones of its own.

	"github.com/riverqueue/river"

	"github.com/errand-dev/errand/platform/database"
)

const scheduleInterval = time.Second

// Daily calls work once a day, at a time such as "07:00" in a zone such as
// "Europe/Berlin". On the days when clocks change, it still runs once. See [OnSchedule].
func Daily(name, clock, zone string, work func(context.Context) error) Job {
	return onDays(name, clock, zone, work, func(time.Weekday) bool { return true })
}

// Weekly is [Daily] on one day of the week.
func Weekly(name string, day time.Weekday, clock, zone string, work func(context.Context) error) Job {
	return onDays(name, clock, zone, work, func(d time.Weekday) bool { return d == day%7 })
}

func onDays(name, clock, zone string, work func(context.Context) error, isDue func(time.Weekday) bool) Job {
	at, err := time.Parse("15:04", clock)
	if err != nil {
		return invalid(name, fmt.Errorf("the time of the job %s must be written like 07:00, not %q", name, clock))
	}
	location, err := time.LoadLocation(zone)
	if err != nil || zone == "" || zone == "Local" { // Replicas must agree.
		return invalid(name, fmt.Errorf("the zone of the job %s must be a name like Europe/Berlin or UTC, not %q", name, zone))
	}
	return OnSchedule(name, func(after time.Time) time.Time {
		year, month, day := after.In(location).Date()
		for ; ; day++ {
			due := time.Date(year, month, day, at.Hour(), at.Minute(), 0, 0, location)
			if due.After(after) && isDue(time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Weekday()) {
				return due
			}
		}
	}, work)
}

func invalid(name string, err error) Job {
	return Job{Name: name, register: func(*Runner, *river.Workers) error { return err }}
}

// OnSchedule queues work at the times that next gives, each once, whatever the
// replicas and their restarts. next returns the first time after its argument, or
// zero for never. Times that pass while no replica runs give one run at the next
// start. The work is a [Slow] job: if it fails, it is tried again.
func OnSchedule(name string, next func(after time.Time) time.Time, work func(context.Context) error) Job {
	args := scheduled{name: name}
	return Job{Name: name, register: func(r *Runner, workers *river.Workers) error {
		if slices.Contains(r.kinds, args.Kind()) {
			return fmt.Errorf("two scheduled jobs are named %q", name)
		}
		r.know(args)
		r.schedules = append(r.schedules, &schedule{args: args, next: next})
		run := func(ctx context.Context, _ scheduled) error { return work(ctx) }
		river.AddWorkerArgs(workers, args, worker[scheduled]{work: run, Runner: r})
		return nil
	}}
}

// scheduled has a kind for each schedule, so that only a replica which has that one takes its job.
type scheduled struct {
	Slow
	name string
}

func (s scheduled) Kind() string { return "schedule:" + s.name }

type schedule struct {
	args scheduled
	next func(time.Time) time.Time
	// due is when to look at the database again.
	due  time.Time
	over bool
}

func (r *Runner) queueWhatIsDue(ctx context.Context) {
	for _, s := range r.schedules {
		if s.over || time.Now().Before(s.due) {
			continue
		}
		if err := r.db.InTx(ctx, func(tx *database.Tx) error { return r.queueIfDue(ctx, tx, s) }); err != nil && ctx.Err() == nil {
			r.log.WarnContext(ctx, "cannot queue a scheduled job", "name", s.args.name, "error", err)
			s.due = time.Now().Add(r.timing.JobCheck)
		}
	}
}

// queueIfDue goes by the database's clock. A schedule that is new counts from now.
func (r *Runner) queueIfDue(ctx context.Context, tx *database.Tx, s *schedule) error {
	var last, now time.Time
	err := tx.QueryRow(ctx, `
		INSERT INTO platform_schedules (name) VALUES ($1)
		ON CONFLICT (name) DO UPDATE SET name = excluded.name -- Changes nothing, but locks and returns the row.
		RETURNING last_at, now()`, s.args.name).Scan(&last, &now)
	if err != nil {
		return err
	}
	due := s.next(last)
	if !due.IsZero() && !due.After(now) {
		if _, err := tx.Exec(ctx, `UPDATE platform_schedules SET last_at = now() WHERE name = $1`, s.args.name); err != nil {
			return err
		}
		if err := insert(ctx, r.client, tx, s.args, time.Time{}); err != nil {
			return err
		}
		due = s.next(now)
	}
	tx.AfterCommit(func() { s.due, s.over = due, due.IsZero() })
	return nil
}

// RunNow queues a run of a periodic or scheduled job, beside its usual ones.
func (r *Runner) RunNow(ctx context.Context, name string) error {
	var args Args = periodic{Name: name}
	if i := slices.IndexFunc(r.schedules, func(s *schedule) bool { return s.args.name == name }); i >= 0 {
		args = r.schedules[i].args
	} else if r.ticks[name] == nil {
		return fmt.Errorf("no periodic or scheduled job is named %q", name)
	}
	return r.db.InTx(ctx, func(tx *database.Tx) error { return insert(ctx, r.client, tx, args, time.Time{}) })
}
