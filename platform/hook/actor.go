package hook

import (
	"context"
	"net/netip"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/internal/origin"
	"github.com/errand-dev/errand/platform/text"
)

// Via is the way by which a change came. It is empty for code that runs by itself.
type Via string

// The ways.
const (
	ViaRequest Via = "request"
	ViaCommand Via = "command"
	ViaJob     Via = "job"
)

// Actor is who caused an event. It is for the record: a service decides by its arguments alone.
type Actor struct {
	Via Via
	// UserID and SessionID are those of the request's token. They are zero on a
	// public route, such as a sign-up or a reset, and outside a request.
	UserID, SessionID uuid.UUID
	Addr              netip.Addr
	// UserAgent is the client's own text, made fit to store.
	UserAgent string
}

// ActorOf returns the actor of a request's, a command's or a job's context.
func ActorOf(ctx context.Context) Actor {
	noted, ok := ctx.Value(origin.Key{}).(*Actor)
	if !ok {
		return Actor{}
	}
	actor := *noted
	actor.UserAgent = text.Clip(actor.UserAgent, maxUserAgent)
	return actor
}

const maxUserAgent = 1024

// WithActor returns a context whose changes are put down to an actor.
func WithActor(ctx context.Context, actor Actor) context.Context {
	return context.WithValue(ctx, origin.Key{}, &actor)
}
