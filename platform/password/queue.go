package password

import (
	"context"
	"runtime"
	"sync/atomic"
	"time"

	"github.com/errand-dev/errand/platform/fault"
)

const (
	waitersPerSlot = 32
	maxWait        = 10 * time.Second
)

var errBusy = fault.ErrUnavailable.Saying("Too many passwords are waiting to be checked").RetryIn(2 * time.Second)

type queue struct {
	slots   chan struct{}
	waiting atomic.Int64
}

func newQueue() *queue {
	return &queue{slots: make(chan struct{}, runtime.GOMAXPROCS(0))}
}

// Waiting is the number of hashes that wait for a slot.
func (q *queue) Waiting() int { return int(q.waiting.Load()) }

func (q *queue) run(ctx context.Context, hash func()) error {
	if q.waiting.Add(1) > int64(cap(q.slots)*waitersPerSlot) {
		q.waiting.Add(-1)
		return errBusy
	}
	ctx, cancel := context.WithTimeout(ctx, maxWait)
	defer cancel()
	select {
	case q.slots <- struct{}{}:
		q.waiting.Add(-1)
	case <-ctx.Done():
		q.waiting.Add(-1)
		return errBusy
	}
	defer func() { <-q.slots }()
	hash()
	return nil
}
