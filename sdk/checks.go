package sdk

import (
	"context"
	"crypto/sha256"
	"errors"
	"maps"
	"sync"
	"time"
)

const (
	// checkLife runs from when the question was asked, so a slow answer is no fresher than it seems.
	checkLife    = time.Second
	checkTimeout = 3 * time.Second
	maxChecks    = 10_000
	// maxStrangers bounds the open questions, each with a connection, about tokens that were not good last time.
	maxStrangers = 256
)

var errTooManyStrangers = errors.New("errand: too many unknown tokens are being checked")

// checks is the middleware's recent questions, answered or not, by the hash of their token.
type checks struct {
	mu        sync.Mutex
	recent    map[[sha256.Size]byte]*check
	strangers int
}

type check struct {
	asked time.Time
	// wasGood is the latest answer about the token. It needs checks.mu.
	wasGood bool

	done   chan struct{}
	caller Caller
	err    error
}

type asker func(context.Context) (Caller, error)

// answer asks at most once a second for a token, however many requests carry it.
func (c *checks) answer(ctx context.Context, token string, ask asker) (Caller, error) {
	question, err := c.questionFor(sha256.Sum256([]byte(token)), ask)
	if err != nil {
		return Caller{}, err
	}
	select {
	case <-question.done:
		return question.caller, question.err
	case <-ctx.Done():
		return Caller{}, ctx.Err()
	}
}

func (c *checks) questionFor(hash [sha256.Size]byte, ask asker) (*check, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	last := c.recent[hash]
	if last != nil && time.Since(last.asked) < checkLife {
		return last, nil
	}
	isStranger := last == nil || !last.wasGood
	if isStranger {
		if c.strangers >= maxStrangers {
			return nil, errTooManyStrangers
		}
		c.strangers++
	}
	c.makeRoom()
	question := &check{asked: time.Now(), wasGood: !isStranger, done: make(chan struct{})}
	c.recent[hash] = question
	go c.settle(question, isStranger, ask)
	return question, nil
}

// settle outlives the request that asked, since others may wait for it too.
func (c *checks) settle(question *check, isStranger bool, ask asker) {
	ctx, cancel := context.WithTimeout(context.Background(), checkTimeout)
	defer cancel()
	defer close(question.done)
	question.caller, question.err = ask(ctx)

	c.mu.Lock()
	defer c.mu.Unlock()
	if isStranger {
		c.strangers--
	}
	if question.err == nil || errors.Is(question.err, ErrUnauthorized) {
		question.wasGood = question.err == nil
	}
}

// makeRoom forgets bad and idle tokens first, so that made-up ones do not push out those in use.
func (c *checks) makeRoom() {
	if c.recent == nil {
		c.recent = map[[sha256.Size]byte]*check{}
	}
	if len(c.recent) < maxChecks {
		return
	}
	maps.DeleteFunc(c.recent, func(_ [sha256.Size]byte, q *check) bool { return !q.wasGood || time.Since(q.asked) > time.Minute })
	for hash := range c.recent { // Random ones.
		if len(c.recent) <= maxChecks*3/4 {
			break
		}
		delete(c.recent, hash)
	}
}
