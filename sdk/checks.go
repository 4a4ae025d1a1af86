package sdk

import (
	"context"
	"crypto/sha256"
	"maps"
	"sync"
	"time"
)

const (
	// checkLife runs from when the question was asked, so a slow answer is no fresher than it seems.
	checkLife    = time.Second
	checkTimeout = 3 * time.Second
	maxChecks    = 10_000
)

// checks is the middleware's recent questions, answered or not, by the hash of their token.
type checks struct {
	mu     sync.Mutex
	recent map[[sha256.Size]byte]*check
}

type check struct {
	asked  time.Time
	done   chan struct{}
	caller Caller
	err    error
}

// answer asks at most once a second for a token, however many requests carry it.
func (c *checks) answer(ctx context.Context, token string, ask func(context.Context) (Caller, error)) (Caller, error) {
	question, isNew := c.questionFor(sha256.Sum256([]byte(token)))
	if isNew {
		go func() { // Others wait for it too, so it outlives this request, and takes nothing from it.
			ctx, cancel := context.WithTimeout(context.Background(), checkTimeout)
			defer cancel()
			question.caller, question.err = ask(ctx)
			close(question.done)
		}()
	}
	select {
	case <-question.done:
		return question.caller, question.err
	case <-ctx.Done():
		return Caller{}, ctx.Err()
	}
}

func (c *checks) questionFor(hash [sha256.Size]byte) (question *check, isNew bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if question = c.recent[hash]; question != nil && question.isFresh() {
		return question, false
	}
	if len(c.recent) >= maxChecks {
		maps.DeleteFunc(c.recent, func(_ [sha256.Size]byte, other *check) bool { return !other.isFresh() })
		if len(c.recent) > maxChecks/2 {
			clear(c.recent)
		}
	}
	if c.recent == nil {
		c.recent = map[[sha256.Size]byte]*check{}
	}
	question = &check{asked: time.Now(), done: make(chan struct{})}
	c.recent[hash] = question
	return question, true
}

func (c *check) isFresh() bool { return time.Since(c.asked) < checkLife }
