package webhooks

import (
	"context"
	"sync"
	"time"

	"github.com/google/uuid"
	"golang.org/x/time/rate"
)

// An account that has set many URLs gets perSetter of a replica's places for those that work, and as
// many for those that fail. Its other webhooks come back after crowdedPause.
const perSetter, crowdedPause = 100, 5 * time.Second

// shares keeps sending from taking the processor that requests need, and one account from taking all the places.
type shares struct {
	pace *rate.Limiter

	mu      sync.Mutex
	sending map[party]int
}

type party struct {
	setter    uuid.UUID
	isFailing bool
}

func newShares(perSecond int) *shares {
	return &shares{pace: rate.NewLimiter(rate.Limit(perSecond), max(turnSize, perSecond/4)), sending: map[party]int{}}
}

func (s *shares) enter(w webhook) (leave func(), hasRoom bool) {
	p := party{setter: w.setter.ID, isFailing: w.failures > 0}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.sending[p] >= perSetter {
		return nil, false
	}
	s.sending[p]++
	return func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		if s.sending[p]--; s.sending[p] == 0 {
			delete(s.sending, p)
		}
	}, true
}

// await waits for one message's turn. It comes before the messages are read, so that none grows stale meanwhile.
func (s *shares) await(ctx context.Context) error { return s.pace.Wait(ctx) }

// charge has the next turns wait for the further messages that one has sent.
func (s *shares) charge(sent int) { s.pace.ReserveN(time.Now(), max(sent-1, 0)) }
