package server

import (
	"context"
	"time"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/internal/fair"
)

const (
	// smallAnswer is not counted against its caller. It usually leaves in one write.
	smallAnswer = 64 << 10
	// mostCounted keeps one huge answer of a module's from standing in the way of all others.
	mostCounted = 32 << 20
)

var errNoRoom = fault.ErrRateLimited.Saying("Too many large answers are waiting to be read").RetryIn(2 * time.Second)

// Pace is for each step of a long computation, with the request's context. It has the request
// take turns at the processor with other callers, and returns an error once its client has gone.
func Pace(ctx context.Context) error { return fair.Pace(ctx) }

// Heavy is for work that takes much processor time and cannot pause, such as a computation within a transaction.
// It waits for the caller's turn before it runs the work, or returns an error if its client has gone. Call it outside any transaction.
func Heavy(ctx context.Context, work func() error) error { return fair.Heavy(ctx, work) }

// ShareWith counts the rest of a request against a group as well as against its caller. All the requests of one
// group then have no more of the pool than one caller can. Call it once the caller is known to belong there.
func ShareWith(ctx context.Context, group uuid.UUID) { fair.Group(ctx, group) }

// holdAnswer counts a large answer against its caller until it is sent. With no room, that to a GET is refused.
func (st *state) holdAnswer(c *fiber.Ctx) error {
	if st.claim.Client == nil || st.isStatic || c.Response().IsBodyStream() {
		return nil
	}
	size := min(len(c.Response().Body()), mostCounted)
	if size <= smallAnswer {
		return nil
	}
	conn := connOf(c)
	switch c.Method() {
	case fiber.MethodHead:
	case fiber.MethodGet:
		hold, ok := st.claim.Keep(fair.Answer, size)
		if !ok {
			for _, name := range []string{fiber.HeaderContentEncoding, fiber.HeaderETag, fiber.HeaderLastModified} {
				c.Response().Header.Del(name) // They describe the answer that is thrown away.
			}
			c.Set(fiber.HeaderCacheControl, "no-store")
			return errNoRoom
		}
		conn.HoldUntilSent(hold)
	default:
		conn.HoldUntilSent(st.claim.Charge(fair.Answer, size))
	}
	return nil
}
