package reminders

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"time"

	"github.com/google/uuid"
	"github.com/prometheus/client_golang/prometheus"

	"github.com/errand-dev/errand/modules/internal/following"
	"github.com/errand-dev/errand/modules/internal/leases"
	"github.com/errand-dev/errand/modules/internal/sharing"
	"github.com/errand-dev/errand/modules/tasks"
	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/metrics"
	"github.com/errand-dev/errand/platform/wire"
)

const (
	atOnce = 500
	// perMessage is how many reminders one message stands for.
	perMessage = 1000
	// maxFailures, with the pauses between them, is about a day.
	maxFailures              = 300
	firstPause, longestPause = 5 * time.Second, 5 * time.Minute
)

// sender tells one recipient at a time of all that is due for them, in one message for each topic.
type sender struct {
	db      *database.DB
	log     *slog.Logger
	users   *users.Service
	feed    following.Feed[tasks.Task]
	shared  sharing.Workspaces // Nil in a program that has none.
	devices *devices
	mailing *mailing
	runner  *leases.Runner
	results *prometheus.CounterVec
}

func startSender(
	site leases.Site, users *users.Service, feed following.Feed[tasks.Task], shared sharing.Optional,
	devices *devices, mailing *mailing, metrics *metrics.Metrics,
) {
	s := &sender{db: site.DB, log: site.Log, users: users, feed: feed, shared: shared.Workspaces, devices: devices, mailing: mailing}
	s.runner = site.Run(leases.Duty{Table: "errand_reminder_recipients", AtOnce: atOnce, Work: s.turn})
	s.results = metrics.Counters("errand_reminder_messages_total", "Attempts to send word of reminders or assignments.", "result")
	metrics.Gauge("errand_reminder_recipients_sending", "People whom this replica is sending to.", s.runner.Held)
}

// batch is what is due for a recipient on one topic.
type batch struct {
	recipient recipient
	account   users.User
	// Those that are stale are no longer right, or not wanted.
	good, stale []reminder
	message     message
	audience    audience
}

// outcome is what became of a message.
type outcome string

const (
	pushed      outcome = "pushed"
	mailed      outcome = "mailed"
	unreachable outcome = "unreachable" // They have no device, and no address to mail.
	failed      outcome = "failed"
	deferred    outcome = "deferred" // It was not tried, because of a limit.
)

func (s *sender) turn(ctx context.Context, account uuid.UUID) (next leases.Next, err error) {
	var b batch
	err = s.runner.InTurn(ctx, func() (err error) {
		b, err = s.gather(ctx, account)
		return err
	})
	if errors.Is(err, users.ErrNotFound) {
		return next, nil
	} else if err != nil {
		return next, err
	}
	var result outcome
	var gone []uuid.UUID
	if len(b.good) > 0 {
		result, gone, next.Pause = s.send(ctx, b)
		s.results.WithLabelValues(string(result)).Inc()
	}
	sent, failures := b.good, 0
	switch {
	case result == deferred:
		sent, failures = nil, b.recipient.failures
	case result == failed && b.recipient.failures < maxFailures:
		sent, failures = nil, b.recipient.failures+1
		next.Pause = min(firstPause<<min(failures-1, 10), longestPause)
	}
	err = s.runner.Record(func(ctx context.Context) (err error) {
		if next, err = s.record(ctx, b, sent, failures, next); err != nil {
			return err
		}
		return s.devices.forget(ctx, account, gone)
	})
	return next, err
}

// gather reads each task as it is now, so nothing stale is sent however far behind the planner is.
func (s *sender) gather(ctx context.Context, account uuid.UUID) (b batch, err error) {
	due, err := dueFor(ctx, s.db, account)
	if b.recipient.id = account; err != nil || len(due) == 0 {
		return b, err
	}
	if b.account, err = s.users.Get(ctx, account); err != nil {
		return b, err
	}
	if b.recipient, err = recipientFor(ctx, s.db, account); err != nil {
		return b, err
	}
	b.message.topic = due[0].topic
	byOwner := map[uuid.UUID][]reminder{}
	for _, r := range due {
		if r.topic == b.message.topic {
			byOwner[r.owner] = append(byOwner[r.owner], r)
		}
	}
	for owner, reminders := range byOwner {
		var seen []tasks.Task
		if b.account.IsActive && b.recipient.wants(b.message.topic) {
			if seen, err = s.visible(ctx, account, owner, reminders); err != nil {
				return b, err
			}
		}
		b.sort(reminders, seen)
	}
	if len(b.good) > 0 {
		b.audience, err = s.devices.audienceOf(ctx, account)
	}
	return b, err
}

// visible asks who is a member after it has read the tasks. So it returns nothing from after a removal.
func (s *sender) visible(ctx context.Context, account, owner uuid.UUID, reminders []reminder) ([]tasks.Task, error) {
	found, err := s.feed.Get(ctx, owner, wire.Each(reminders, func(r reminder) uuid.UUID { return r.task }))
	switch {
	case err != nil || owner == account:
		return found, err
	case s.shared == nil:
		return nil, nil
	}
	if err = s.shared.CheckAnew(ctx, owner, account, sharing.Read); errors.Is(err, fault.ErrNotFound) {
		return nil, nil
	}
	return found, err
}

// sort adds some reminders of one owner's, given those of their tasks that the recipient can see.
func (b *batch) sort(reminders []reminder, seen []tasks.Task) {
	byID, isTold := map[uuid.UUID]tasks.Task{}, map[uuid.UUID]bool{}
	for _, t := range seen {
		byID[t.ID] = t
	}
	for _, r := range slices.Backward(reminders) {
		t, exists := byID[r.task]
		if !exists || !r.holdsFor(t) {
			b.stale = append(b.stale, r)
			continue
		}
		if b.good = append(b.good, r); !isTold[t.ID] {
			isTold[t.ID] = true
			b.message.add(t, r.at)
		}
	}
}

// send also returns the devices that their push service no longer knows, and how long a limit says to wait.
func (s *sender) send(ctx context.Context, b batch) (result outcome, gone []uuid.UUID, wait time.Duration) {
	result, gone = s.devices.push(ctx, b.audience, b.message)
	if result == pushed || !s.mailing.reaches(b.account) {
		return result, gone, 0
	}
	err := s.mailing.send(ctx, s.runner, b.account, b.message)
	switch {
	case err == nil:
		return mailed, gone, 0
	case errors.Is(err, fault.ErrRateLimited):
		return deferred, gone, fault.From(err).RetryAfter
	case isFinal(err, b.recipient.failures):
		return result, gone, 0
	default:
		s.log.WarnContext(ctx, "a reminder could not be mailed", "user_id", b.account.ID, "error", err)
		return failed, gone, 0
	}
}
