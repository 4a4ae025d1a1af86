package password

import (
	"context"
	"sync/atomic"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/errand-dev/errand/platform/fault"
)

const (
	waitersPerCore = 32
	maxWait        = 20 * time.Second
	// roomFor is how long hashing holds back after other work was seen.
	roomFor = time.Second
)

var errBusy = fault.ErrUnavailable.Saying("Too many passwords are waiting to be checked").RetryIn(2 * time.Second)

// queue runs hashes in order of arrival: on every core of an otherwise idle
// server, and on half of them while it has other work. A hash cannot be paused,
// so a request that finds every core hashing waits whole time slices at each step.
type queue struct {
	size    int64
	front   *semaphore.Weighted
	cores   *semaphore.Weighted
	memory  *semaphore.Weighted // In bytes, for the foreign hashes that need much.
	waiting atomic.Int64

	started   time.Time
	roomUntil atomic.Int64 // A duration since started.
}

func newQueue() *queue {
	size := int64(cores())
	return &queue{
		size: size, started: time.Now(),
		front: semaphore.NewWeighted(1), cores: semaphore.NewWeighted(size), memory: semaphore.NewWeighted(maxMemory),
	}
}

// MakeRoom tells the queue that other work needs the processor.
func (q *queue) MakeRoom() { q.roomUntil.Store(int64(time.Since(q.started) + roomFor)) }

// Waiting is the number of hashes that wait for their turn.
func (q *queue) Waiting() int { return int(q.waiting.Load()) }

func (q *queue) run(ctx context.Context, hash func()) error { return q.runWith(ctx, 0, hash) }

func (q *queue) runWith(ctx context.Context, memory int64, hash func()) error {
	share, err := q.wait(ctx, memory)
	if err != nil {
		return errBusy
	}
	defer q.memory.Release(memory)
	defer q.cores.Release(share)
	onSpareProcessor(hash)
	return nil
}

func (q *queue) wait(ctx context.Context, memory int64) (share int64, err error) {
	defer q.waiting.Add(-1)
	if q.waiting.Add(1) > q.size*waitersPerCore {
		return 0, errBusy
	}
	ctx, cancel := context.WithTimeout(ctx, maxWait)
	defer cancel()
	if memory > 0 { // Before the line for cores, so that a hash which waits for memory holds up no other.
		if err := q.memory.Acquire(ctx, memory); err != nil {
			return 0, err
		}
	}
	if share, err = q.waitForCores(ctx); err != nil {
		q.memory.Release(memory)
	}
	return share, err
}

func (q *queue) waitForCores(ctx context.Context) (share int64, err error) {
	// The share is chosen at the front of the queue, where the news is fresh.
	if err := q.front.Acquire(ctx, 1); err != nil {
		return 0, err
	}
	defer q.front.Release(1)
	if share = 1; time.Since(q.started) < time.Duration(q.roomUntil.Load()) {
		share = min(2, q.size)
	}
	return share, q.cores.Acquire(ctx, share)
}
