package fair

import (
	"context"
	"time"
)

// Turn is leave to use the database or the processor. The zero value is that of work which needs none.
type Turn struct {
	scheduler *Scheduler
	line      *line
	groupLine *line // Nil if it has none.
	claim     *Claim
	began     time.Time
	// read is when its rows had been read, if it lasts beyond that.
	read time.Time
	// first means that its request had done nothing before it.
	first bool
}

// Take waits for the turn at the database of the request in ctx. Work that is no request's goes ahead at once.
func (s *Scheduler) Take(ctx context.Context, kind Kind) (Turn, error) {
	claim := claimOf(ctx)
	if claim == nil || claim.held.Load() > 0 {
		return Turn{}, nil
	}
	claim.Pause()
	l, began, err := s.acquire(ctx, claim, kind, 1)
	if err != nil {
		return Turn{}, err
	}
	turn := Turn{scheduler: s, line: l, claim: claim, began: began}
	// Second, so that one party has only a few places in its group's line.
	if groupKind, counts := kind.inGroup(); counts && claim.group.Load() != nil {
		if turn.groupLine, turn.began, err = s.acquire(ctx, claim, groupKind, 1); err != nil {
			s.release(l, nil)
			return Turn{}, err
		}
	}
	claim.held.Add(1)
	turn.first = !claim.begun.Swap(true)
	return turn, nil
}

// release gives a turn back with no rest.
func (s *Scheduler) release(l *line, outage error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	l.failWaiters(outage)
	s.free(l, 1, time.Now())
}

func (l *line) failWaiters(outage error) {
	if outage == nil {
		return
	}
	for _, w := range l.waiters {
		w.granted <- outage
	}
	l.waiters = nil
}

// Unused notes that the turn had no effect. If it was the request's first, that can still be dropped or refused.
func (t Turn) Unused() {
	if t.first && !t.claim.over.Load() {
		t.claim.begun.Store(false)
	}
}

// Done ends the turn. If it ended in an outage of the whole database, the party's
// waiting requests fail with it, rather than each finding out in turn.
func (t Turn) Done(outage error) {
	if t.scheduler == nil {
		return
	}
	t.claim.held.Add(-1)
	if t.groupLine != nil {
		t.scheduler.release(t.groupLine, outage)
	}
	if read := t.claim.justRead.Swap(0); read > 0 && outage == nil && t.line.kind != Transaction {
		t.read = time.Now()
		t.claim.keepWorking(t, min(time.Duration(read)*timePerByte, lease))
	} else {
		t.end(outage)
	}
}

const (
	largeResult = 32 << 10
	// timePerByte is ample for going through a result. A handler that takes longer is doing something else.
	timePerByte = 100 * time.Nanosecond
)

// NoteRead is told the size of a statement's result. A large one counts as its caller's memory until the handler
// returns. Its turn also lasts while the handler goes through the rows, since writing JSON takes longer than reading them.
func NoteRead(ctx context.Context, bytes int) {
	if bytes < largeResult {
		return
	}
	claim := claimOf(ctx)
	if claim == nil || claim.Scheduler == nil {
		return
	}
	claim.justRead.Store(int64(bytes))
	claim.rows.Swap(claim.Charge(Answer, bytes)).Release()
	if claim.over.Load() { // A stream's pages are covered by its place.
		claim.rows.Swap(nil).Release()
	}
}

func (t Turn) end(outage error) {
	s, l, now := t.scheduler, t.line, time.Now()
	s.mu.Lock()
	defer s.mu.Unlock()
	l.failWaiters(outage)
	took := now.Sub(t.began)
	if l.kind == SharedTrip && !t.read.IsZero() { // Its party has several of these at once, and one share of the processor.
		took += 2 * (tripsInCompany - 1) * now.Sub(t.read)
	}
	rest := s.restAfter(l, took, now)
	if rest == 0 {
		s.free(l, 1, now)
		return
	}
	// Other parties may use the processor during the rest. It still counts as its own, and as the addresses' together.
	lent, stock := 0, s.stockOf(l.kind)
	if l.kind == HeavyWork {
		lent = 1
		stock.used -= lent
		s.free(l, 0, now)
	}
	time.AfterFunc(rest, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		stock.used += lent
		s.free(l, 1, time.Now())
	})
}
