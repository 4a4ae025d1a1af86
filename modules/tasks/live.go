package tasks

import (
	"context"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/google/uuid"
	"golang.org/x/sync/singleflight"

	"github.com/errand-dev/errand/platform/background"
)

const (
	maxFollowers = 20
	livePoll     = 200 * time.Millisecond
	liveBatch    = 100
)

// Hub wakes this replica's followers when their owners write, on any replica.
// One query polls for all of them, and needs no LISTEN.
type Hub struct {
	service *Service
	reads   singleflight.Group
	stop    func()

	mu        sync.Mutex
	followers map[uuid.UUID][]*Follower
}

// NewHub returns a Hub that is not polling yet.
func NewHub(service *Service) *Hub {
	return &Hub{service: service, followers: map[uuid.UUID][]*Follower{}}
}

// Start begins to poll.
func (h *Hub) Start() { h.stop = background.Repeat(livePoll, h.poll) }

// Stop ends the polling.
func (h *Hub) Stop() { h.stop() }

func (h *Hub) poll(ctx context.Context) {
	h.mu.Lock()
	owners := slices.Collect(maps.Keys(h.followers))
	h.mu.Unlock()
	if len(owners) == 0 {
		return
	}
	// After a failure the next poll misses nothing, and a lasting outage ends the streams.
	if err := h.wakeBehind(ctx, owners); err != nil && h.service.store.db.HasCitus() {
		groups, _ := h.service.store.byWorker(ctx, owners)
		var all sync.WaitGroup
		for _, group := range groups { // One worker that is down must not silence the others.
			all.Go(func() { _ = h.wakeBehind(ctx, group) })
		}
		all.Wait()
	}
}

func (h *Hub) wakeBehind(ctx context.Context, owners []uuid.UUID) error {
	// Short, so that a dead connection delays events by little more than this.
	ctx, cancel := context.WithTimeout(ctx, 2*time.Second)
	defer cancel()
	heads, err := h.service.store.heads(ctx, owners)
	if err != nil {
		return err
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, owner := range owners {
		for _, follower := range h.followers[owner] {
			if follower.cursor.Load().Seq != heads[owner] {
				follower.wake()
			}
		}
	}
	return nil
}

// Follower follows one owner's changes, until it is closed.
type Follower struct {
	hub    *Hub
	owner  uuid.UUID
	cursor atomic.Pointer[Cursor]
	ready  chan struct{}
}

// Follow starts after since or, if that is nil, at the present.
func (h *Hub) Follow(ctx context.Context, owner uuid.UUID, since *Cursor) (*Follower, error) {
	if since == nil {
		heads, err := h.service.store.heads(ctx, []uuid.UUID{owner})
		if err != nil {
			return nil, err
		}
		since = &Cursor{Seq: heads[owner]}
	} else if _, err := h.service.Changes(ctx, owner, *since, 1); err != nil {
		return nil, err // An expired cursor is refused while there is still a status to say it with.
	}

	f := &Follower{hub: h, owner: owner, ready: make(chan struct{}, 1)}
	f.cursor.Store(since)
	h.mu.Lock()
	defer h.mu.Unlock()
	if len(h.followers[owner]) >= maxFollowers {
		return nil, ErrTooManyOpen
	}
	h.followers[owner] = append(h.followers[owner], f)
	f.wake()
	return f, nil
}

func (f *Follower) wake() {
	select {
	case f.ready <- struct{}{}:
	default:
	}
}

// Ready receives when there may be news, and once at the start.
func (f *Follower) Ready() <-chan struct{} { return f.ready }

// Next returns the news, and moves past it. The result is shared: do not change it.
func (f *Follower) Next(ctx context.Context) (Changes, error) {
	since := *f.cursor.Load()
	// An owner's followers wake together at one cursor, and so share one read.
	shared, err, _ := f.hub.reads.Do(f.owner.String()+since.String(), func() (any, error) {
		return f.hub.service.Changes(context.WithoutCancel(ctx), f.owner, since, liveBatch)
	})
	if err != nil {
		return Changes{}, err
	}
	changes := shared.(Changes)
	f.cursor.Store(new(changes.Cursor))
	if changes.More {
		f.wake()
	}
	return changes, nil
}

// Close stops following.
func (f *Follower) Close() {
	f.hub.mu.Lock()
	defer f.hub.mu.Unlock()
	rest := slices.DeleteFunc(f.hub.followers[f.owner], func(other *Follower) bool { return other == f })
	if f.hub.followers[f.owner] = rest; len(rest) == 0 {
		delete(f.hub.followers, f.owner)
	}
}
