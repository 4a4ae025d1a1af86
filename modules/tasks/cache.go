package tasks

import (
	"hash/maphash"
	"sync"
	"time"

	"github.com/google/uuid"
)

const (
	// cacheSize is what a replica keeps, and cacheShare what it keeps for one account, whichever owners that reads.
	cacheSize, cacheShare = 16 << 20, 512 << 10
	// largestCached holds a usual page of 100. A larger one is read each time, which is when its caller is paced for it.
	largestCached = 64 << 10
	// These are what the maps take beside the text, rounded up.
	sightingSize, accountSize, responseSize = 32, 64, 256
)

// request names a response. The caller is part of it, since a filter can say "me".
type request struct {
	caller, owner uuid.UUID
	target        string
}

func (r request) overhead() int { return responseSize + len(r.target) }

// response is a rendered body, which holds while its owner is at seq.
type response struct {
	seq  int64
	etag string
	body []byte
}

// cache keeps the responses to repeated requests. Nothing in it is evicted: what does not fit is not kept,
// and all of it is dropped at the end of its life. That is also what shows a change that moved no seq.
type cache struct {
	life time.Duration
	seed maphash.Seed

	mu      sync.Mutex
	current *generation // Nil until the next request.
}

type generation struct {
	// seen has a hash of each request. Only a second one is worth the reads of seq and the copy.
	seen      map[uint64]struct{}
	responses map[request]*response
	used      map[uuid.UUID]int
	total     int
}

func newCache(life time.Duration) *cache { return &cache{life: life, seed: maphash.MakeSeed()} }

// find returns what is kept for a request, or nil. If it is a repeat and there is room, it also returns the generation to
// keep a response in. That began before the response is read, so no response outlasts the cache's life.
func (c *cache) find(r request) (kept *response, repeatIn *generation) {
	hash := maphash.Comparable(c.seed, r)
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.current == nil {
		c.current = &generation{seen: map[uint64]struct{}{}, responses: map[request]*response{}, used: map[uuid.UUID]int{}}
		time.AfterFunc(c.life, c.drop)
	}
	g := c.current
	if _, isRepeat := g.seen[hash]; !isRepeat {
		if g.charge(r.caller, sightingSize) {
			g.seen[hash] = struct{}{}
		}
		return nil, nil
	}
	if kept = g.responses[r]; kept == nil && !g.fits(r.caller, r.overhead()+largestCached) {
		return nil, nil
	}
	return kept, g
}

func (c *cache) drop() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.current = nil
}

// keep stores a response in place of the request's last, if there is room.
func (c *cache) keep(g *generation, r request, fresh *response) {
	c.mu.Lock()
	defer c.mu.Unlock()
	growth := r.overhead() + cap(fresh.body)
	if stale := g.responses[r]; stale != nil {
		growth = cap(fresh.body) - cap(stale.body)
	}
	if g.charge(r.caller, growth) {
		g.responses[r] = fresh
	}
}

func (g *generation) fits(account uuid.UUID, size int) bool {
	return g.used[account]+size <= cacheShare && g.total+size <= cacheSize
}

func (g *generation) charge(account uuid.UUID, size int) (fits bool) {
	if _, isKnown := g.used[account]; !isKnown {
		size += accountSize
	}
	if !g.fits(account, size) {
		return false
	}
	g.used[account] += size
	g.total += size
	return true
}
