package reminders

import (
	"context"
	"errors"
	"log/slog"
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

// outcome is what became of a message.
type outcome string

const (
	pushed      outcome = "pushed"
	mailed      outcome = "mailed"
	unreachable outcome = "unreachable" // They have no device, and no address to mail.
	failed      outcome = "failed"
	deferred    outcome = "deferred" // It was not tried, because of a limit.
)

// turn serves each topic by itself, so that a flood of assignments holds up no reminder.
func (s *sender) turn(ctx context.Context, account uuid.UUID) (next leases.Next, err error) {
	for _, topic := range []topic{reminding, assigning} {
		var b batch
		err := s.runner.InTurn(ctx, func() (err error) {
			b, err = s.gather(ctx, account, topic)
			return err
		})
		if errors.Is(err, users.ErrNotFound) {
			return leases.Next{}, nil
		}
		after := leases.Next{At: b.upcoming}
		if err == nil && !b.isEmpty() {
			after, err = s.serve(ctx, b)
		}
		if err != nil {
			return next, err
		}
		if next = next.Or(after); next.Pause > 0 { // The other topic would fail in the same way.
			break
		}
	}
	return next, nil
}

func (s *sender) serve(ctx context.Context, b batch) (next leases.Next, err error) {
	var result outcome
	var gone []uuid.UUID
	var wait time.Duration
	if len(b.good) > 0 {
		result, gone, wait = s.send(ctx, b)
		s.results.WithLabelValues(string(result)).Inc()
	}
	sent, failures := b.good, 0
	switch {
	case result == deferred:
		sent, failures, next.At = nil, b.recipient.failures, new(time.Now().Add(wait))
	case result == failed && b.recipient.failures < maxFailures:
		sent, failures = nil, b.recipient.failures+1
		next.Pause = min(firstPause<<min(failures-1, 10), longestPause)
	}
	err = s.runner.Record(func(ctx context.Context) (err error) {
		if err := s.record(ctx, b, sent, failures); err != nil {
			return err
		}
		if next == (leases.Next{}) {
			next.At, next.More, err = firstFor(ctx, s.db, b.recipient.id, b.message.topic)
		}
		return errors.Join(err, s.devices.forget(ctx, b.recipient.id, gone))
	})
	return next, err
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
