package webhooks

import (
	"context"
	"errors"
	"math/rand/v2"
	"net/http"
	"time"

	"github.com/google/uuid"
	"github.com/prometheus/client_golang/prometheus"

	"github.com/errand-dev/errand/internal/outbound"
	"github.com/errand-dev/errand/modules/internal/following"
	"github.com/errand-dev/errand/modules/internal/leases"
	"github.com/errand-dev/errand/modules/internal/letters"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/metrics"
)

const (
	// A turn sends up to turnSize messages, and begins none after turnTime. Then it stores how far it has come, and access is checked again.
	turnSize, turnTime = 25, time.Second
	atOnce             = 1000
	firstPause         = 2 * time.Second
	longestPause       = time.Hour
	patience           = 3 * 24 * time.Hour
)

// sender delivers. Each webhook is with one replica at a time, which keeps its messages in order.
type sender struct {
	*service
	outbox    *letters.Outbox
	runner    *leases.Runner
	shares    *shares
	attempted *prometheus.CounterVec
	turnedOff *prometheus.CounterVec
}

func startSender(site leases.Site, service *service, settings settings, outbox *letters.Outbox, metrics *metrics.Metrics) {
	s := &sender{service: service, outbox: outbox, shares: newShares(settings.perSecond)}
	s.runner = site.Run(leases.Duty{Table: "errand_webhooks", AtOnce: atOnce, Wake: s.wake, Work: s.turn})
	s.attempted = metrics.Counters("errand_webhook_attempts_total", "Attempts to deliver a webhook's event.", "result")
	s.turnedOff = metrics.Counters("errand_webhooks_turned_off_total", "Webhooks that the sender has turned off.", "reason")
	metrics.Gauge("errand_webhooks_sending", "Webhooks that this replica is sending to.", s.runner.Held)
}

func (s *sender) wake(ctx context.Context) error {
	hasNew, err := store{s.db}.hasNewEvents(ctx)
	if hasNew {
		err = leases.Impatiently(ctx, s.db, func(tx *database.Tx) error { return store{tx}.wakeForQueued(ctx) })
	}
	if s.feed == nil {
		return err
	}
	return errors.Join(err, s.feed.Pending(ctx, following.Webhooks, func(ctx context.Context, owners []uuid.UUID) error {
		return leases.Impatiently(ctx, s.db, func(tx *database.Tx) error { return store{tx}.wakeForTasks(ctx, owners) })
	}))
}

// turn reads the webhook twice: to learn whose share it uses, and again once it has waited for that.
func (s *sender) turn(ctx context.Context, id uuid.UUID) (next leases.Next, err error) {
	var w webhook
	err = s.runner.InTurn(ctx, func() (err error) {
		w, err = store{s.db}.byID(ctx, id)
		return err
	})
	if err == nil {
		leave, hasRoom := s.shares.enter(w)
		if !hasRoom {
			return leases.Next{Pause: crowdedPause}, nil
		}
		defer leave()
		next, err = s.deliver(ctx, id)
	}
	switch {
	case errors.Is(err, errNotFound):
		return leases.Next{}, nil
	case errors.Is(err, errCannotJudge):
		return leases.Next{Pause: time.Minute}, nil
	default:
		return next, err
	}
}

func (s *sender) deliver(ctx context.Context, id uuid.UUID) (next leases.Next, err error) {
	if err := s.shares.await(ctx); err != nil {
		return next, err
	}
	var w webhook
	var b backlog
	err = s.runner.InTurn(ctx, func() (err error) {
		w, b, err = s.prepare(ctx, id)
		return err
	})
	if err != nil || len(b.messages) == 0 && b.end <= w.taskSeq {
		return leases.Next{More: b.more}, err
	}
	p, isWhole := s.send(ctx, w, b)
	s.shares.charge(len(p.attempts))
	err = s.runner.Record(func(ctx context.Context) (err error) {
		next, err = s.settle(ctx, w, p)
		return err
	})
	next.More = next.More || b.more || !isWhole
	return next, err
}

// prepare checks the setter's access after it has read the messages. So none of them is from after the access ended.
func (s *sender) prepare(ctx context.Context, id uuid.UUID) (w webhook, b backlog, err error) {
	if w, err = (store{s.db}).byID(ctx, id); err != nil {
		return w, b, err
	}
	if w.off != "" {
		b.more, err = store{s.db}.dropQueued(ctx, id)
		return w, b, err
	}
	size := turnSize
	if w.failures > 0 {
		size = 1
	}
	if b, err = s.backlogOf(ctx, w, size); err != nil || len(b.messages) == 0 {
		return w, b, err
	}
	why, err := s.reasonToStop(ctx, w, b.messages[0])
	if err != nil || why == "" {
		return w, b, err
	}
	return w, backlog{more: true}, s.turnOff(ctx, w, why)
}

// send stops at the first failure.
func (s *sender) send(ctx context.Context, w webhook, b backlog) (p progress, isWhole bool) {
	key, began := s.secrets.open(w), time.Now()
	for _, m := range b.messages {
		if time.Since(began) > turnTime {
			return p, false
		}
		a := s.attempt(ctx, w, key, m)
		if a.status == 0 && ctx.Err() != nil { // That is no fault of its server's.
			return p, false
		}
		if p.attempts = append(p.attempts, a); !a.succeeded() {
			s.attempted.WithLabelValues("failed").Inc()
			p.failed, p.taskSeq = &m, max(p.taskSeq, m.seq)
			return p, false
		}
		s.attempted.WithLabelValues("delivered").Inc()
		if p.taskSeq = max(p.taskSeq, m.seq); m.number != 0 {
			p.numbers = append(p.numbers, m.number)
		}
	}
	if !b.more {
		p.taskSeq = b.end
	}
	return p, true
}

func (s *sender) attempt(ctx context.Context, w webhook, key []byte, m message) attempt {
	a := attempt{id: m.id, event: m.event, at: time.Now()}
	if key == nil {
		a.failure = noKey
		return a
	}
	request, err := m.request(ctx, w.url, key, a.at)
	var response *http.Response
	if err == nil {
		response, err = s.client.Do(request) //nolint:bodyclose // It has none.
	}
	if err != nil {
		a.failure = outbound.FailureOf(err)
	} else {
		a.status = response.StatusCode
	}
	return a
}

// settle stores a turn, and decides what follows a failure.
func (s *sender) settle(ctx context.Context, w webhook, p progress) (_ leases.Next, err error) {
	var failures int
	var failingFor time.Duration
	if p.failed == nil || p.failed.seq == 0 {
		failures, failingFor, err = store{s.db}.record(ctx, w, p)
	} else {
		err = s.db.InTx(ctx, func(tx *database.Tx) (err error) {
			if err = (store{tx}).keep(ctx, w.id, *p.failed); err == nil {
				failures, failingFor, err = store{tx}.record(ctx, w, p)
			}
			return err
		})
	}
	switch {
	case err != nil || failures == 0 || p.failed == nil:
		return leases.Next{}, err
	case p.attempts[len(p.attempts)-1].status == http.StatusGone:
		return leases.Next{More: true}, s.turnOff(ctx, w, answerGone)
	case failingFor >= patience:
		return leases.Next{More: true}, s.turnOff(ctx, w, failing)
	default:
		return leases.Next{Pause: pauseAfter(failures)}, nil
	}
}

// pauseAfter doubles. A random part keeps the webhooks of one server that was down from coming back together.
func pauseAfter(failures int) time.Duration {
	pause := min(firstPause<<min(failures-1, 20), longestPause)
	return pause - rand.N(pause/10) //nolint:gosec // It need not be unguessable.
}
