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

// Scheduler keeps a line for each party and kind, and serves each line in order of arrival.
type Scheduler struct {
	poolSize, cores int

	mu     sync.Mutex
	lines  map[lineKey]*line
	stocks [kinds]stock
	recent [2]sighting // The last two parties.
	// signedInAt is when the last account came.
	signedInAt time.Time

	waiting, waited, refused, dropped atomic.Int64
}

type lineKey struct {
	party Party
	kind  Kind
}

// line is what one party has of one kind, and its requests that wait for more.
type line struct {
	lineKey
	used    int
	waiters []*waiter
	blocked bool
	// owed is the rest that its turns have earned and not yet taken.
	owed time.Duration
}

type waiter struct {
	claim   *Claim
	size    int
	granted chan error
}

// stock is what all parties together have of one kind.
type stock struct {
	used, public int // public is the part of used that is anonymous.
	// blocked is the lines that are within their share, and wait only for the stock. They take turns.
	blocked []*line
	holds   map[*Hold]struct{}
	// owed is a line's, for all addresses together.
	owed time.Duration
}

type sighting struct {
	party Party
	at    time.Time
}

// NewScheduler returns a Scheduler for a pool of a size, and so many cores.
func NewScheduler(poolSize, cores int) *Scheduler {
	return &Scheduler{poolSize: poolSize, cores: cores, lines: map[lineKey]*line{}}
}

// acquire waits until a claim's party can have so much more of a kind, and says when that was.
func (s *Scheduler) acquire(ctx context.Context, claim *Claim, kind Kind, size int) (*line, time.Time, error) {
	now := time.Now()
	l, w, err := s.join(claim, kind, size, now)
	if w == nil {
		return l, now, err
	}
	err = s.wait(ctx, l, w, now)
	return l, time.Now(), err
}

// join returns no waiter if there is no need to wait.
func (s *Scheduler) join(claim *Claim, kind Kind, size int, now time.Time) (*line, *waiter, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.recent[0].party != claim.Party {
		s.recent[1] = s.recent[0]
	}
	s.recent[0] = sighting{claim.Party, now}
	if !claim.Party.anonymous {
		s.signedInAt = now
	}

	party := claim.Party
	if kind == groupQuery || kind == groupTransaction {
		party = Party{id: *claim.group.Load()}
	}
	l := s.lineOf(party, kind)
	switch {
	case len(l.waiters) == 0 && !s.isHeldBack(l, claim) && s.hasRoom(l, size, now) && s.mayDraw(l, size):
		s.count(l, size)
		return l, nil, nil
	case len(l.waiters) >= maxWaiting && !claim.begun.Load():
		s.refused.Add(1)
		return nil, nil, errCrowded
	}
	w := &waiter{claim: claim, size: size, granted: make(chan error, 1)}
	l.waiters = append(l.waiters, w)
	s.advance(l, now)
	return l, w, nil
}

func (s *Scheduler) lineOf(party Party, kind Kind) *line {
	key := lineKey{party, kind}
	l := s.lines[key]
	if l == nil {
		l = &line{lineKey: key}
		s.lines[key] = l
	}
	return l
}

func (s *Scheduler) wait(ctx context.Context, l *line, w *waiter, since time.Time) error {
	s.waiting.Add(1)
	defer func() {
		s.waiting.Add(-1)
		s.waited.Add(int64(time.Since(since)))
	}()
	w.claim.firstWait.CompareAndSwap(nil, &since)
	look := time.NewTicker(lookInterval)
	defer look.Stop()
	for {
		mayGo := false
		select {
		case err := <-w.granted:
			if err != nil {
				return err
			}
			mayGo = true
		case <-look.C:
			s.makeRoomFor(l, w)
		case <-ctx.Done():
		}
		err := s.reasonToLeave(ctx, w.claim, since, mayGo)
		if err != nil {
			s.leave(l, w, mayGo)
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
	case !begun && Abandoned(ctx, *claim.firstWait.Load()):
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

// leave gives up a place in a line, or what it has just been granted.
func (s *Scheduler) leave(l *line, w *waiter, wasGranted bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if i := slices.Index(l.waiters, w); i >= 0 {
		l.waiters = slices.Delete(l.waiters, i, i+1)
		s.free(l, 0, time.Now()) // Those behind it may need less.
	} else if wasGranted || <-w.granted == nil {
		s.free(l, w.size, time.Now())
	}
}

// free takes something back, and passes it on: first to the lines that wait for the stock.
func (s *Scheduler) free(l *line, size int, now time.Time) {
	s.count(l, -size)
	for stock := s.stockOf(l.kind); len(stock.blocked) > 0; {
		i := slices.IndexFunc(stock.blocked, s.canBeUnblocked)
		if i < 0 {
			break
		}
		next := stock.blocked[i]
		stock.blocked, next.blocked = slices.Delete(stock.blocked, i, i+1), false
		s.advance(next, now)
	}
	s.advance(l, now)
}

func (s *Scheduler) canBeUnblocked(l *line) bool {
	i := s.nextIn(l)
	return i < 0 || s.mayDraw(l, l.waiters[i].size)
}

// advance grants what a line has room for, and forgets the line once it is empty.
func (s *Scheduler) advance(l *line, now time.Time) {
	for !l.blocked {
		i := s.nextIn(l)
		if i < 0 || !s.hasRoom(l, l.waiters[i].size, now) {
			break
		}
		w := l.waiters[i]
		if !s.mayDraw(l, w.size) {
			stock := s.stockOf(l.kind)
			stock.blocked, l.blocked = append(stock.blocked, l), true
			return
		}
		s.count(l, w.size)
		l.waiters = slices.Delete(l.waiters, i, i+1)
		w.granted <- nil
	}
	if l.used == 0 && len(l.waiters) == 0 && !l.blocked {
		delete(s.lines, l.lineKey)
	}
}

// nextIn is the place of the waiter to serve next, or -1.
func (s *Scheduler) nextIn(l *line) int {
	return slices.IndexFunc(l.waiters, func(w *waiter) bool { return !s.isHeldBack(l, w.claim) })
}

func (s *Scheduler) count(l *line, change int) {
	stock := s.stockOf(l.kind)
	l.used += change
	stock.used += change
	if l.party.anonymous {
		stock.public += change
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
