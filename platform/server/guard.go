package server

import (
	"context"

	"github.com/gofiber/fiber/v2"

	"github.com/errand-dev/errand/internal/scope"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/hook"
	"github.com/errand-dev/errand/platform/internal/fair"
	"github.com/errand-dev/errand/platform/internal/origin"
	"github.com/errand-dev/errand/platform/token"
)

var (
	errNotAdmin      = fault.ErrForbidden.Saying("Only an administrator may do that")
	errNotAdminScope = fault.ErrForbidden.Saying("Only a token with the scope admin may do that")
)

// guard lets through only the callers that a route's Access allows.
func (s *Server) guard(e *endpoint) fiber.Handler {
	return func(c *fiber.Ctx) error {
		st := stateOf(c)
		st.endpoint = e
		if e.Access == Public {
			return st.serve(c)
		}
		if err := s.authenticate(c, st); err != nil {
			return err
		}
		s.hasher.MakeRoom() // People who are signed in come before a wave of those who are not.
		if err := e.admits(st.caller); err != nil {
			return err
		}
		return st.serve(c)
	}
}

func (e *endpoint) admits(caller token.Identity) error {
	switch {
	case caller.Limit != nil:
		return e.admitsLimited(caller)
	case caller.Scope != "" && (e.Access == Session || e.Access == AdminSession):
		return token.ErrSessionOnly
	case caller.Role != token.RoleAdmin && (e.Access == Admin || e.Access == AdminSession):
		return errNotAdmin
	case caller.Scope != "" && caller.Scope != token.ScopeAdmin && e.Access == Admin:
		return errNotAdminScope
	case !caller.Scope.Allows(e.Method) && e.Scope != scope.Any:
		return token.ErrReadOnly
	default:
		return nil
	}
}

// serve runs the handler, with a context that says whose share it uses, and who acts.
func (st *state) serve(c *fiber.Ctx) error {
	st.actor = hook.Actor{
		Via: hook.ViaRequest, UserID: st.caller.UserID, SessionID: st.caller.SessionID,
		Addr: ClientAddr(c), UserAgent: c.Get(fiber.HeaderUserAgent),
	}
	st.claim.Party, st.claim.Client = fair.Account(st.caller.UserID), connOf(c)
	st.claim.Scheduler = st.server.shares
	st.claim.Urgent = st.endpoint.Access == Session || st.endpoint.Access == AdminSession // Those are what ends a token.
	if st.endpoint.Access == Public {
		st.claim.Party = fair.Address(st.actor.Addr)
	}
	c.SetUserContext(context.WithValue(context.WithValue(c.UserContext(), origin.Key{}, &st.actor), fair.Key{}, &st.claim))
	// For a handler that passes on c.Context().
	c.Locals(origin.Key{}, &st.actor)
	c.Locals(fair.Key{}, &st.claim)
	defer st.handled(c)
	if !st.endpoint.upload {
		if err := st.receive(c, fair.Body, maxBody, st.server.timing.Read); err != nil {
			return err
		}
	}
	return st.endpoint.Handler(c)
}

// handled gives back what a request had for its handler.
func (st *state) handled(c *fiber.Ctx) {
	st.claim.Finish()
	st.endpoint.places.leave(&st.claim)
	if st.body == nil {
		return
	}
	if !isUnread(c) {
		c.Request().SetBodyRaw(nil) // Or it would stay for as long as the client takes to read the answer.
	}
	st.body.Release()
}

// Caller is who made the request. It is the zero value on a [Public] route.
func Caller(c *fiber.Ctx) token.Identity { return stateOf(c).caller }
