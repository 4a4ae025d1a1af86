package sdk

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"net/http"
	"sync"
	"time"
)

// Tokens is a session, or an OAuth grant. It encodes as JSON, and is as secret as a password.
type Tokens struct {
	Access    string    `json:"token"`
	Refresh   string    `json:"refreshToken"`
	ExpiresAt time.Time `json:"expiresAt"` // When Access expires.
	// ClientID is the OAuth client whose grant it is, and empty for a session.
	ClientID string `json:"clientId,omitempty"`
}

type session struct {
	// changing is held while the tokens change and are stored, so that the last
	// value stored is the current one. mu alone is enough to read them.
	changing sync.Mutex
	store    func(Tokens)

	mu      sync.Mutex
	tokens  Tokens
	epoch   int // Counts the sessions that the client has had. A refresh stays in its own.
	renewal *renewal
	// pendingKey is the Idempotency-Key of every attempt to refresh these tokens,
	// across calls, so that an answer that is lost does not lose the session.
	pendingKey string
}

// renewal is the refresh that replaces one set of tokens.
type renewal struct {
	of     Tokens
	key    string
	done   chan struct{}
	result Grant
	err    error
}

// Tokens returns the current tokens, or the zero value.
func (c *Client) Tokens() Tokens {
	tokens, _ := c.session.current()
	return tokens
}

func (s *session) current() (tokens Tokens, epoch int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.tokens, s.epoch
}

// SetTokens replaces the tokens. The zero value forgets the session without ending it.
func (c *Client) SetTokens(tokens Tokens) { c.session.replace(nil, tokens) }

// replace sets the tokens: if expected is not nil, only while they are still those.
func (s *session) replace(expected *Tokens, tokens Tokens) {
	s.changing.Lock()
	defer s.changing.Unlock()
	s.mu.Lock()
	current := expected == nil || *expected == s.tokens
	if current {
		if tokens.Refresh != s.tokens.Refresh {
			s.pendingKey = ""
		}
		s.tokens = tokens
	}
	if expected == nil {
		s.epoch++
	}
	s.mu.Unlock()
	if current && s.store != nil {
		s.store(tokens)
	}
}

// renew replaces tokens that were refused. Any number of callers share one refresh.
func (c *Client) renew(ctx context.Context, refused Tokens) (err error) {
	if r := c.startRenewal(ctx, &refused); r != nil {
		_, err = r.wait(ctx)
	}
	return err
}

// startRenewal returns nil if the refused tokens have already been replaced.
func (c *Client) startRenewal(ctx context.Context, refused *Tokens) *renewal {
	s := &c.session
	s.mu.Lock()
	defer s.mu.Unlock()
	if refused != nil && s.tokens != *refused {
		return nil
	}
	if s.renewal == nil || s.renewal.of != s.tokens {
		s.pendingKey = cmp.Or(s.pendingKey, rand.Text())
		s.renewal = &renewal{of: s.tokens, key: s.pendingKey, done: make(chan struct{})}
		// It outlives its first caller: an answer that is dropped loses the session.
		go c.refresh(context.WithoutCancel(ctx), s.renewal)
	}
	return s.renewal
}

func (c *Client) refresh(ctx context.Context, r *renewal) {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	if r.of.ClientID != "" {
		r.result.Tokens, r.err = c.OAuth.refresh(ctx, r.of, r.key)
	} else {
		r.result, r.err = c.refreshSession(ctx, r)
	}
	if r.err != nil && ctx.Err() != nil && !errors.Is(r.err, ErrUnauthorized) {
		r.err = &networkError{cause: errors.New("the refresh got no answer within a minute")} // This limit is not the caller's.
	}
	if r.err == nil || errors.Is(r.err, ErrUnauthorized) {
		c.session.replace(&r.of, r.result.Tokens)
	}
	c.session.mu.Lock()
	if c.session.renewal == r {
		c.session.renewal = nil
	}
	c.session.mu.Unlock()
	close(r.done)
}

func (c *Client) refreshSession(ctx context.Context, r *renewal) (Grant, error) {
	body := struct {
		RefreshToken string `json:"refreshToken"`
	}{r.of.Refresh}
	// Where the key does not count, as behind a proxy that drops it, a refresh token
	// can be used again for ten seconds. So a lost answer is given up on well within them.
	return call[Grant](ctx, c, Request{
		Method: http.MethodPost, Path: "/auth/refresh", Body: body, Public: true, Repeatable: true,
		Header: http.Header{"Idempotency-Key": {r.key}}, firstTimeout: 4 * time.Second,
	})
}

func (r *renewal) wait(ctx context.Context) (Grant, error) {
	select {
	case <-r.done:
		return r.result, r.err
	case <-ctx.Done():
		return Grant{}, ctx.Err()
	}
}
