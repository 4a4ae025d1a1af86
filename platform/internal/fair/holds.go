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
	if !s.mayKeep(l, size, now) && (!s.hasRoom(l, size, now) || s.cutStalled(kind) < size) {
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
		s.cutStalled(kind)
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

// makeRoomFor is for a waiter that is within its share, and lacks only what others hold.
func (s *Scheduler) makeRoomFor(l *line, w *waiter) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if l.blocked && len(l.waiters) > 0 && l.waiters[0] == w {
		s.cutStalled(l.kind)
	}
}

// cutStalled ends the transfers that hold memory and make no progress, and returns how much they hold.
// It runs only when someone else needs the room, so a slow client is served for as long as it is in no one's way.
func (s *Scheduler) cutStalled(kind Kind) (size int) {
	for h := range s.stockOf(kind).holds {
		if h.client.CutIfStalled() {
			size += h.size
		}
	}
	return size
}
