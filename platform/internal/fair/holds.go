package fair

import (
	"context"
	"time"
)

// Hold is memory that is counted against a party, until it is released. A nil one holds nothing.
type Hold struct {
	scheduler *Scheduler
	line      *line
	client    Client
	size      int
}

// Reserve waits until the request may have so much of a kind.
func (c *Claim) Reserve(ctx context.Context, kind Kind, size int) (*Hold, error) {
	if size == 0 {
		return nil, nil
	}
	c.Pause()
	s := c.Scheduler
	l, _, err := s.acquire(ctx, c, kind, size)
	if err != nil {
		return nil, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.hold(l, c.Client, size), nil
}

// Keep is [Claim.Reserve] for what the request has already, and so cannot wait with. It reports whether there is room.
func (c *Claim) Keep(kind Kind, size int) (*Hold, bool) {
	s, now := c.Scheduler, time.Now()
	s.mu.Lock()
	defer s.mu.Unlock()
	l := s.lineOf(c.Party, kind)
	// What the stalled hold is about to be released.
	if !s.mayKeep(l, size, now) && (!s.hasRoom(l, size, now) || !s.cutStalled(kind, size, anyone)) {
		s.refused.Add(1)
		s.advance(l, now)
		return nil, false
	}
	s.count(l, size)
	return s.hold(l, c.Client, size), true
}

// Charge is [Claim.Keep] for what cannot be refused, such as the answer to a write.
func (c *Claim) Charge(kind Kind, size int) *Hold {
	s := c.Scheduler
	s.mu.Lock()
	defer s.mu.Unlock()
	l := s.lineOf(c.Party, kind)
	if !s.mayDraw(l, size) {
		s.cutStalled(kind, size, anyone)
	}
	s.count(l, size)
	return s.hold(l, c.Client, size)
}

func (s *Scheduler) hold(l *line, client Client, size int) *Hold {
	h, stock := &Hold{scheduler: s, line: l, client: client, size: size}, s.stockOf(l.kind)
	if stock.holds == nil {
		stock.holds = map[*Hold]struct{}{}
	}
	stock.holds[h] = struct{}{}
	return h
}

// Shrink gives back all but so much. It is for a reservation that turned out to be too large.
func (h *Hold) Shrink(size int) {
	if h == nil {
		return
	}
	s, now := h.scheduler, time.Now()
	s.mu.Lock()
	defer s.mu.Unlock()
	if size >= h.size {
		return
	}
	if size == 0 {
		delete(s.stockOf(h.line.kind).holds, h)
	}
	s.free(h.line, h.size-size, now)
	h.size = size
	for kind := Query; h.line.kind == Answer && kind.usesDatabase(); kind++ {
		if heldBack := s.lines[lineKey{h.line.party, kind}]; heldBack != nil {
			s.advance(heldBack, now)
		}
	}
}

// Release gives it all back. It may be called again.
func (h *Hold) Release() { h.Shrink(0) }

// makeRoomFor is for the first waiter of a line, if it lacks only what others hold, or its party's answers are not being read.
func (s *Scheduler) makeRoomFor(l *line, w *waiter) {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case len(l.waiters) == 0 || l.waiters[0] != w:
	case s.isHeldBack(l, w.claim):
		s.cutStalled(Answer, 1, func(party Party) bool { return party == l.party })
	case l.blocked:
		s.cutStalled(l.kind, w.size, anyone)
	}
}

func anyone(Party) bool { return true }

// cutStalled ends transfers that hold memory and make no progress, until they hold what is needed. It runs
// only when another request needs the room, so a slow client is served for as long as it is in no one's way.
func (s *Scheduler) cutStalled(kind Kind, needed int, of func(Party) bool) (enough bool) {
	for h := range s.stockOf(kind).holds {
		if needed > 0 && of(h.line.party) && h.client.CutIfStalled() {
			needed -= h.size
		}
	}
	return needed <= 0
}
