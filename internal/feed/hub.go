package feed

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/errand-dev/errand/platform/background"
)

const (
	pollEvery = 200 * time.Millisecond
	// pollPatience is short, so that a dead connection delays events by little more than this.
	pollPatience = 2 * time.Second
)

// Hub wakes this replica's followers of a [Log] when their keys are written, on any replica.
type Hub struct {
	log  Log
	stop func()

	mu     sync.Mutex
	groups map[string]*group
	round  int // Counts the polls.
}

// group is the followers of one key.
type group struct {
	followers []*Follower
	reads     []*sharedRead // The latest few, newest last.
}

// NewHub returns a Hub that is not polling yet.
func NewHub(log Log) *Hub { return &Hub{log: log, groups: map[string]*group{}} }

// Start begins to poll.
func (h *Hub) Start() { h.stop = background.Repeat(pollEvery, h.poll) }

// Stop ends the polling.
func (h *Hub) Stop() { h.stop() }

func (h *Hub) poll(ctx context.Context) {
	h.mu.Lock()
	keys := slices.AppendSeq(make([]string, 0, len(h.groups)), maps.Keys(h.groups))
	h.mu.Unlock()
	if len(keys) == 0 {
		return
	}
	// After a failure the next poll misses nothing, and a lasting outage ends the streams.
	if err := h.wakeBehind(ctx, keys); err != nil && h.log.Split != nil {
		var all sync.WaitGroup
		for _, some := range h.log.Split(ctx, keys) {
			all.Go(func() { _ = h.wakeBehind(ctx, some) })
		}
		all.Wait()
	}
}

func (h *Hub) wakeBehind(ctx context.Context, keys []string) error {
	ctx, cancel := context.WithTimeout(ctx, pollPatience)
	defer cancel()
	heads, err := h.log.Heads(ctx, keys)
	if err != nil {
		return err
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	h.round++
	for _, key := range keys {
		g := h.groups[key]
		if g == nil {
			continue
		}
		g.forgetReads(h.round)
		for _, f := range g.followers {
			if f.at.Seq != heads[key] {
				f.Wake()
			}
		}
	}
	return nil
}

// Head returns the present position of a key.
func (h *Hub) Head(ctx context.Context, key string) (Position, error) {
	heads, err := h.log.Heads(ctx, []string{key})
	return Position{Seq: heads[key]}, err
}
