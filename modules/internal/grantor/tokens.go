package grantor

import (
	"context"
	"crypto/sha256"
	"errors"
	"regexp"
	"time"

	"github.com/errand-dev/errand/internal/bounded"
	"github.com/errand-dev/errand/internal/timing"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/server"
	"github.com/errand-dev/errand/platform/token"
)

const maxKnown = 50_000

// Tokens is opaque bearer tokens that are stored by their hashes.
type Tokens struct {
	Prefix string
	// Form is what one looks like. Any other is refused with no query.
	Form    *regexp.Regexp
	Refusal *fault.Error
	// LookUp asks the database. It refuses with Refusal, or with any NOT_FOUND.
	LookUp func(ctx context.Context, hash []byte) (token.Identity, error)
}

// Kind checks them, with no query if this replica has lately done so.
func (t Tokens) Kind(limits timing.Limits) server.TokenKind {
	c := checker{Tokens: t, known: bounded.NewMap[digest, verdict](maxKnown), rememberFor: limits.RememberToken}
	return server.TokenKind{Prefix: t.Prefix, Read: c.read}
}

type checker struct {
	Tokens
	// known is the tokens that have been good. Only real ones enter, so made-up ones cannot push them out.
	known       *bounded.Map[digest, verdict]
	rememberFor time.Duration
}

type digest = [sha256.Size]byte

type verdict struct {
	identity token.Identity
	until    time.Time
}

func (c checker) read(ctx context.Context, secret string) (token.Identity, time.Time, error) {
	hash := digest(token.HashSecret(secret))
	switch v, seen := c.known.Get(hash); {
	case seen && time.Now().Before(v.until):
		return v.identity, v.until, nil
	case seen:
		server.Recognize(ctx, v.identity.UserID)
	case !c.Form.MatchString(secret):
		return token.Identity{}, time.Time{}, c.Refusal
	}
	until := time.Now().Add(c.rememberFor)
	identity, err := c.LookUp(ctx, token.HashSecret(secret))
	if errors.Is(err, fault.ErrNotFound) { // The token, or its account.
		err = c.Refusal
	}
	if err == nil {
		c.known.Put(hash, verdict{identity: identity, until: until})
	} else if errors.Is(err, c.Refusal) {
		c.known.Delete(hash) // Or whoever holds it could go on filling its account's line.
	}
	return identity, until, err
}
