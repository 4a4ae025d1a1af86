package webhooks

import (
	"context"
	"sync"
	"time"

	"github.com/google/uuid"
	"golang.org/x/time/rate"
)

// An account that has set many URLs gets perSetter of a replica's places. Its other webhooks come back after crowdedPause.
const perSetter, crowdedPause = 50, 5 * time.Second

// shares keeps sending from taking the processor that requests need, and one account from taking all the places.
type shares struct {
	pace *rate.Limiter

	mu      sync.Mutex
	sending map[uuid.UUID]int
}

func newShares(perSecond int) *shares {
	return &shares{pace: rate.NewLimiter(rate.Limit(perSecond), max(turnSize, perSecond/4)), sending: map[uuid.UUID]int{}}
}

// await comes before a turn reads anything, so that it sends nothing that has grown stale in a wait.
func (s *shares) await(ctx context.Context) error { return s.pace.Wait(ctx) }

func (s *shares) enter(setter uuid.UUID) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.sending[setter] >= perSetter {
		return false
	}
	s.sending[setter]++
	return true
}

// leave has the next turns wait for what this one has sent, beyond the one message that it waited for itself.
func (s *shares) leave(setter uuid.UUID, sent int) {
	s.pace.ReserveN(time.Now(), max(sent-1, 0))
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.sending[setter]--; s.sending[setter] == 0 {
		delete(s.sending, setter)
	}
}
