package server

import (
	"context"
	"strings"

	"github.com/gofiber/fiber/v2"

	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/hook"
	"github.com/errand-dev/errand/platform/internal/fair"
	"github.com/errand-dev/errand/platform/internal/origin"
	"github.com/errand-dev/errand/platform/token"
)

var (
	errNoToken  = fault.ErrUnauthorized.Saying("Send an access token in the header Authorization: Bearer <token>")
	errNotAdmin = fault.ErrForbidden.Saying("Only an administrator may do that")
)

// guard lets through only the callers that a route's Access allows.
func (s *Server) guard(e *endpoint) fiber.Handler {
	return func(c *fiber.Ctx) error {
		st := stateOf(c)
		st.endpoint = e
		if e.Access == Public {
			return st.serve(c)
		}
		signed, ok := bearer(c.Get(fiber.HeaderAuthorization))
		if !ok {
			return errNoToken
		}
		caller, err := s.signer.Read(signed)
		if err != nil {
			return err
		}
		if err := s.revocations.Check(caller); err != nil {
			return err
		}
		st.caller = caller
		s.hasher.MakeRoom() // People who are signed in come before a wave of those who are not.
		if e.Access == Admin && caller.Role != token.RoleAdmin {
			return errNotAdmin
		}
		return st.serve(c)
	}
}

// serve runs the handler, with a context that says whose turn its statements take, and who acts.
func (st *state) serve(c *fiber.Ctx) error {
	st.actor = hook.Actor{
		Via: hook.ViaRequest, UserID: st.caller.UserID, SessionID: st.caller.SessionID,
		Addr: ClientAddr(c), UserAgent: c.Get(fiber.HeaderUserAgent),
	}
	st.claim.Party, st.claim.Client = fair.Account(st.caller.UserID), connOf(c.Context().Conn())
	if st.endpoint.Access == Public {
		st.claim.Party = fair.Address(st.actor.Addr)
	}
	c.SetUserContext(context.WithValue(context.WithValue(c.UserContext(), origin.Key{}, &st.actor), fair.Key{}, &st.claim))
	// For a handler that passes on c.Context().
	c.Locals(origin.Key{}, &st.actor)
	c.Locals(fair.Key{}, &st.claim)
	defer st.claim.Finish()
	return st.endpoint.Handler(c)
}

func bearer(header string) (signed string, ok bool) {
	words := strings.Fields(header)
	if len(words) != 2 || !strings.EqualFold(words[0], "Bearer") {
		return "", false
	}
	return words[1], true
}

// Caller is who made the request. It is the zero value on a [Public] route.
func Caller(c *fiber.Ctx) token.Identity { return stateOf(c).caller }
