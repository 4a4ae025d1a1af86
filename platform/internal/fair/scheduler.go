package fair

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/errand-dev/errand/platform/fault"
)

const (
	maxWaiting = 1000
	maxWait    = 20 * time.Second
	// lookInterval is how often a waiting request looks for its client.
	lookInterval = 500 * time.Millisecond
)

var (
	errCrowded = fault.ErrRateLimited.Saying("Too many of your requests are waiting: at most 1,000 may, for 20 seconds").RetryIn(time.Second)
	errStuck   = fault.ErrUnavailable.Saying("The request waited 20 seconds behind others of yours")
)

// Kind is a kind of work. A party has a line for each, so that its reads do not wait behind its writes.
type Kind int

const (
	// Connection is a statement or a transaction, on a connection of its own.
	Connection Kind = iota
	// SharedTrip is a quick read, which shares a round trip with others.
	SharedTrip
	// SharedCommit is a quick write, which shares a commit with others.
	SharedCommit
)

// Scheduler gives each party a few turns at a time, in order of arrival.
type Scheduler struct {
	poolSize int

	mu    sync.Mutex
	lines map[lineKey]*line
	// busy counts the turns with a connection, and public those of them that are anonymous.
	busy, public int
	// blocked is the anonymous lines that wait only for public to fall. They take turns.
	blocked []*line
	recent  [2]sighting // The last two parties.

	waiting, waited, refused, dropped atomic.Int64
}

type lineKey struct {
	party Party
	kind  Kind
}

type line struct {
	lineKey
	running int
	waiters []chan error
	blocked bool
	// owed is the rest that its turns have earned and not yet taken.
	owed time.Duration
}

type sighting struct {
	party Party
	at    time.Time
}

// NewScheduler returns a Scheduler for a pool of a size.
func NewScheduler(poolSize int) *Scheduler {
	return &Scheduler{poolSize: poolSize, lines: map[lineKey]*line{}}
}

// Turn is leave to use the database. The zero value is that of work which needs none.
type Turn struct {
	scheduler *Scheduler
	line      *line
	claim     *Claim
	began     time.Time
	// first means that its request had done nothing before it.
	first bool
}

// Take waits for the turn of the request in ctx. Work that is no request's goes ahead at once.
func (s *Scheduler) Take(ctx context.Context, kind Kind) (Turn, error) {
	claim := claimOf(ctx)
	if claim == nil || claim.held.Load() > 0 {
		return Turn{}, nil
	}
	now := time.Now()
	l, granted, err := s.join(lineKey{claim.Party, kind}, claim, now)
	if err != nil {
		return Turn{}, err
	}
	if granted != nil {
		if err := s.wait(ctx, l, claim, granted, now); err != nil {
			return Turn{}, err
		}
		now = time.Now()
	}
	claim.held.Add(1)
	return Turn{scheduler: s, line: l, claim: claim, began: now, first: !claim.begun.Swap(true)}, nil
}

// Unused notes that the turn had no effect. If it was the request's first, that can still be dropped or refused.
func (t Turn) Unused() {
	if t.first && !t.claim.over.Load() {
		t.claim.begun.Store(false)
	}
}

// join starts a turn, or returns a channel that says when it has.
func (s *Scheduler) join(key lineKey, claim *Claim, now time.Time) (l *line, granted chan error, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.recent[0].party != key.party {
		s.recent[1] = s.recent[0]
	}
	s.recent[0] = sighting{key.party, now}

	if l = s.lines[key]; l == nil {
		l = &line{lineKey: key}
		s.lines[key] = l
	}
	switch {
	case len(l.waiters) == 0 && s.hasRoom(l, now) && !s.publicIsFull(l):
		s.count(l, 1)
		return l, nil, nil
	case len(l.waiters) >= maxWaiting && !claim.begun.Load():
		s.refused.Add(1)
		return nil, nil, errCrowded
	}
	granted = make(chan error, 1)
	l.waiters = append(l.waiters, granted)
	s.advance(l, now)
	return l, granted, nil
}

func (s *Scheduler) wait(ctx context.Context, l *line, claim *Claim, granted chan error, since time.Time) error {
	s.waiting.Add(1)
	defer func() {
		s.waiting.Add(-1)
		s.waited.Add(int64(time.Since(since)))
	}()
	look := time.NewTicker(lookInterval)
	defer look.Stop()
	for {
		mayGo := false
		select {
		case err := <-granted:
			if err != nil {
				return err
			}
			mayGo = true
		case <-look.C:
		case <-ctx.Done():
		}
		err := s.reasonToLeave(ctx, claim, since, mayGo)
		if err != nil {
			s.leave(l, granted, mayGo)
		}
		if err != nil || mayGo {
			return err
		}
	}
}

func (s *Scheduler) reasonToLeave(ctx context.Context, claim *Claim, since time.Time, mayGo bool) error {
	switch begun := claim.begun.Load(); {
	case ctx.Err() != nil:
		return ctx.Err()
	case !begun && Abandoned(ctx, since):
		s.dropped.Add(1)
		return ErrGone
	case mayGo || time.Since(since) < maxWait:
		return nil
	case begun:
		return errStuck
	default:
		s.refused.Add(1)
		return errCrowded
	}
}

// leave gives up a place in a line, or the turn that it has just become.
func (s *Scheduler) leave(l *line, granted chan error, hasTurn bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if i := slices.Index(l.waiters, granted); i >= 0 {
		l.waiters = slices.Delete(l.waiters, i, i+1)
		s.advance(l, time.Now())
	} else if hasTurn || <-granted == nil {
		s.free(l, time.Now())
	}
}

// Done ends the turn. If it ended in an outage of the whole database, the party's
// waiting requests fail with it, rather than each finding out in turn.
func (t Turn) Done(outage error) {
	s, l := t.scheduler, t.line
	if s == nil {
		return
	}
	t.claim.held.Add(-1)
	now := time.Now()
	s.mu.Lock()
	defer s.mu.Unlock()
	if outage != nil {
		for _, granted := range l.waiters {
			granted <- outage
		}
		l.waiters = nil
	}
	rest := s.restAfter(l, now.Sub(t.began), now)
	if rest == 0 {
		s.free(l, now)
		return
	}
	time.AfterFunc(rest, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.free(l, time.Now())
	})
}

func (s *Scheduler) free(l *line, now time.Time) {
	s.count(l, -1)
	for len(s.blocked) > 0 && !s.publicIsFull(s.blocked[0]) {
		next := s.blocked[0]
		s.blocked, next.blocked = s.blocked[1:], false
		s.advance(next, now)
	}
	s.advance(l, now)
}

// advance starts the turns that a line has room for, and forgets it once it is empty.
func (s *Scheduler) advance(l *line, now time.Time) {
	for len(l.waiters) > 0 && !l.blocked && s.hasRoom(l, now) {
		if s.publicIsFull(l) {
			s.blocked, l.blocked = append(s.blocked, l), true
			return
		}
		s.count(l, 1)
		l.waiters[0] <- nil
		l.waiters = l.waiters[1:]
	}
	if l.running == 0 && len(l.waiters) == 0 && !l.blocked {
		delete(s.lines, l.lineKey)
	}
}

func (s *Scheduler) count(l *line, change int) {
	if l.running += change; l.kind == Connection {
		if s.busy += change; l.party.anonymous {
			s.public += change
		}
	}
}

// Stats is what a Scheduler has made requests do.
type Stats struct {
	Waiting          int64
	Waited           time.Duration
	Refused, Dropped int64
}

// Stats returns the number of requests that wait now, and the totals since the start.
func (s *Scheduler) Stats() Stats {
	return Stats{Waiting: s.waiting.Load(), Waited: time.Duration(s.waited.Load()), Refused: s.refused.Load(), Dropped: s.dropped.Load()}
}
