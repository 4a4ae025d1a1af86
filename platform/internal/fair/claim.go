// Package fair keeps one caller from taking the database, the processor or the memory
// from the others. The server puts a [Claim] in each request's context, and a
// [Scheduler] has that request wait until its caller's share has room for it.
package fair

import (
	"context"
	"net/netip"
	"sync/atomic"
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/fault"
)

// Party is who competes: an account or, on a public route, a client address.
type Party struct {
	id        [16]byte
	anonymous bool
}

// Account is the party of a signed-in caller.
func Account(id uuid.UUID) Party { return Party{id: id} }

// Address is the party of any other. One IPv6 customer holds a whole /64.
func Address(addr netip.Addr) Party {
	party := Party{id: addr.As16(), anonymous: true}
	if addr.Unmap().Is6() {
		clear(party.id[8:])
	}
	return party
}

// Client is the other end of a request.
type Client interface {
	// Gone reports, without waiting, whether it has closed its connection.
	Gone() bool
	// CutIfStalled ends a transfer to or from it that has stopped making progress, and reports whether it did.
	CutIfStalled() bool
}

// Claim is one request's standing.
type Claim struct {
	Party  Party
	Client Client
	// Scheduler has its share of the processor and of memory. The database knows its own.
	Scheduler *Scheduler
	// Urgent keeps it from waiting for its party's unread answers, which a stolen token may be leaving.
	Urgent bool

	// begun is set once the request may have had an effect. From then on it is
	// neither dropped nor answered with 429, which tells a client that nothing happened.
	begun atomic.Bool
	// over is set once its handler has returned. Work that goes on is not the client's to drop.
	over atomic.Bool
	// held counts its turns at the database. A request that has one needs no second, which it would wait for in vain.
	held atomic.Int32

	// rows is the memory of its last large result, and justRead the size of one that came in this turn.
	rows     atomic.Pointer[Hold]
	justRead atomic.Int64

	group     atomic.Pointer[uuid.UUID]
	firstWait atomic.Pointer[time.Time]
	work      atomic.Pointer[work]
	pacing    atomic.Pointer[pacing]
}

// Key is the context key of a *[Claim].
type Key struct{}

// Attribute moves an anonymous claim, between its turns, to the account that it turned out to be from.
func Attribute(ctx context.Context, account uuid.UUID) {
	if claim := claimOf(ctx); claim != nil && claim.Party.anonymous {
		claim.Party = Account(account)
	}
}

// Group has a request share the pool with all others of a group, as well as with those of its party.
func Group(ctx context.Context, group uuid.UUID) {
	if claim := claimOf(ctx); claim != nil {
		claim.group.Store(&group)
	}
}

// Begin has the request carry on from here, whatever its client does.
func (c *Claim) Begin() { c.begun.Store(true) }

// Finish notes that the request's handler has returned.
func (c *Claim) Finish() {
	c.Begin()
	c.over.Store(true)
	c.Pause()
	c.rows.Swap(nil).Release()
}

func claimOf(ctx context.Context) *Claim {
	claim, _ := ctx.Value(Key{}).(*Claim)
	return claim
}

// patience is how long a request waits before its client is looked for. A script
// that closes its sending side and goes on reading looks gone too.
const patience = 100 * time.Millisecond

// ErrGone ends a request whose client left before it was done.
var ErrGone = fault.New(fault.TooSlow, "REQUEST_TIMEOUT", "The client closed its connection before the request was done")

// Abandoned reports whether the client of a request that has waited since a moment has gone.
func Abandoned(ctx context.Context, since time.Time) bool {
	claim := claimOf(ctx)
	return claim != nil && !claim.over.Load() && time.Since(since) >= patience && claim.Client.Gone()
}
