package server

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/internal/fair"
	"github.com/errand-dev/errand/platform/token"
)

// TokenKind is bearer tokens that a module makes and checks itself. It adds one with module.Contribute.
type TokenKind struct {
	// Prefix is what they begin with.
	Prefix string
	// Read returns what a token proves, with a Scope, and when it must be asked again.
	// A revocation of the identity's SessionID ends the token before then.
	Read func(ctx context.Context, secret string) (id token.Identity, askAgain time.Time, err error)
}

// Recognize is for a [TokenKind]'s Read, when it checks a token whose account it already knows.
// The lookup then waits among that account's requests, and not behind a flood of made-up tokens.
func Recognize(ctx context.Context, account uuid.UUID) { fair.Attribute(ctx, account) }

// Accept adds kinds of token, before [Server.Start].
func (s *Server) Accept(kinds []TokenKind) { s.tokenKinds = append(s.tokenKinds, kinds...) }

var errNoToken = fault.ErrUnauthorized.Saying("Send an access token in the header Authorization: Bearer <token>")

// authenticate sets the request's caller.
func (s *Server) authenticate(c *fiber.Ctx, st *state) error {
	secret, ok := bearer(c.Get(fiber.HeaderAuthorization))
	if !ok {
		return errNoToken
	}
	caller, err := s.read(c, st, secret)
	if err != nil {
		return err
	}
	if err := s.revocations.Check(caller); err != nil {
		return err
	}
	st.caller = caller
	return nil
}

// OptionalCaller is [Caller] for a [Public] route that does more for someone who is signed in.
// It is the zero value if the request has no token, a bad one, or one with named scopes.
func OptionalCaller(c *fiber.Ctx) (token.Identity, error) {
	st := stateOf(c)
	if err := st.server.authenticate(c, st); err != nil && !errors.Is(err, fault.ErrUnauthorized) {
		return token.Identity{}, err
	}
	if st.caller.Limit != nil {
		st.caller = token.Identity{}
	}
	st.actor.UserID, st.actor.SessionID = st.caller.UserID, st.caller.SessionID
	return st.caller, nil
}

func (s *Server) read(c *fiber.Ctx, st *state, secret string) (caller token.Identity, err error) {
	for _, kind := range s.tokenKinds {
		if !strings.HasPrefix(secret, kind.Prefix) {
			continue
		}
		st.reread = func(ctx context.Context) (caller token.Identity, err error) {
			caller, st.rereadAt, err = kind.Read(ctx, secret)
			return caller, err
		}
		// Until the token is known, its lookup is one more request from an address.
		stranger := &fair.Claim{Party: fair.Address(ClientAddr(c)), Client: connOf(c)}
		return st.reread(context.WithValue(c.UserContext(), fair.Key{}, stranger))
	}
	return s.signer.Read(secret)
}

// checkToken reports whether the caller's token still holds, as far as this replica knows.
func (st *state) checkToken(ctx context.Context) error {
	if st.caller.UserID == uuid.Nil {
		return nil
	}
	if st.reread != nil && time.Now().After(st.rereadAt) {
		if err := st.readAgain(ctx); err != nil {
			return err
		}
	}
	return st.server.revocations.Check(st.caller)
}

// confirmToken asks the database, before a long answer ends. If another replica has
// just deleted the account, its rows ran out early, and this one has not heard yet.
func (st *state) confirmToken(ctx context.Context) error {
	if st.caller.UserID == uuid.Nil {
		return nil
	}
	return st.server.revocations.Confirm(ctx, st.caller)
}

// readAgain runs outside any handler, so it must survive a module's panic by itself.
func (st *state) readAgain(ctx context.Context) error {
	return <-onFreshStack(func() error {
		_, err := st.reread(ctx)
		return err
	})
}

func bearer(header string) (signed string, ok bool) {
	words := strings.Fields(header)
	if len(words) != 2 || !strings.EqualFold(words[0], "Bearer") {
		return "", false
	}
	return words[1], true
}
