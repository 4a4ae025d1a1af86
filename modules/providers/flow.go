package providers

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/google/uuid"
	"golang.org/x/oauth2"

	"github.com/errand-dev/errand/modules/auth"
	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/ratelimit"
	"github.com/errand-dev/errand/platform/text"
	"github.com/errand-dev/errand/platform/token"
)

// request is what the client that begins a flow asks for.
type request struct {
	Redirect  string
	Challenge string // PKCE between the client and this server. That toward the provider is another.
	// The rest is who asked for a link, and is zero for a sign-in.
	Account, Session uuid.UUID
	PasswordVersion  int
	Email            input.Email
}

func (r request) isLink() bool { return r.Account != uuid.Nil }

// flow is a browser that is away at a provider. It is found by the OAuth state.
type flow struct {
	Provider string
	Request  request
	Secrets  flowSecrets
}

var (
	flows = auth.Tickets[flow]{
		Purpose: "provider flow", Life: 10 * time.Minute,
		Refusal: auth.ErrInvalidLink.Saying("This sign-in is unknown, used or expired: begin again"),
	}
	starts = ratelimit.Limit{Name: "sign-ins with a provider from this address", Max: 120, Window: time.Minute}
)

// The refusals that only a callback has. Their codes reach the client, and their causes the log.
var (
	errDenied = fault.New(fault.Forbidden, "ACCESS_DENIED", "The sign-in was cancelled at the provider")
	errWrong  = fault.New(fault.Unavailable, "PROVIDER_ERROR", "The provider's answer could not be accepted")
)

// start begins a sign-in, and returns where to send the browser.
func (s *service) start(ctx context.Context, from auth.Client, p provider, r request) (string, error) {
	return s.begin(ctx, from, p, r, func(*database.Tx) error { return nil })
}

func (s *service) startLink(ctx context.Context, from auth.Client, p provider, r request, proof users.Proof) (string, error) {
	r.Account, r.PasswordVersion, r.Email = proof.User().ID, proof.User().PasswordVersion, proof.User().Email
	return s.begin(ctx, from, p, r, func(tx *database.Tx) error {
		user, err := s.users.LockProven(ctx, tx, proof)
		if err != nil {
			return err
		}
		return s.auth.MayAddWay(ctx, tx, user, methodOf(p.name))
	})
}

func (s *service) begin(ctx context.Context, from auth.Client, p provider, r request, admit func(*database.Tx) error) (string, error) {
	if err := s.limiter.Take(ctx, s.db, starts.For(ratelimit.Address(from.Addr))); err != nil {
		return "", err
	}
	state, _ := token.NewSecret()
	nonce, _ := token.NewSecret()
	begun := flow{Provider: p.name, Request: r, Secrets: flowSecrets{Nonce: nonce, Verifier: oauth2.GenerateVerifier()}}
	address, err := p.signInURL(state, begun.Secrets) // With no connection to the database held.
	if err != nil {
		s.logFailure(ctx, p, err)
		return "", fault.ErrUnavailable.Saying(p.label + " is not answering as it should: try again later, or sign in another way")
	}
	return address, s.db.InTx(ctx, func(tx *database.Tx) error {
		if err := admit(tx); err != nil {
			return err
		}
		return flows.Put(ctx, tx, state, r.Account, begun)
	})
}

// resume spends the flow that a browser has come back from.
func (s *service) resume(ctx context.Context, p provider, state string) (flow, error) {
	f, err := flows.Spend(ctx, s.db, state)
	if err == nil && f.Provider != p.name { // Or one provider's code would be sent to another.
		return flow{}, flows.Refusal
	}
	return f, err
}

// reply is the provider's part of a callback.
type reply struct{ code, refusal string }

// finish asks the provider who has come back, and returns a code for the exchange. It creates and links nothing.
func (s *service) finish(ctx context.Context, p provider, f flow, r reply) (code string, err error) {
	who, err := s.identify(ctx, p, f, r)
	if err != nil {
		return "", err
	}
	done := outcome{Request: f.Request, Arrival: arrival{Provider: p.name, Issuer: p.issuer, Person: who}}
	err = s.db.InTx(ctx, func(tx *database.Tx) error {
		if done.Owner, err = s.lockConcerned(ctx, tx, done); err != nil {
			return err
		}
		code, err = outcomes.Issue(ctx, tx, done.Owner, done)
		return err
	})
	if errors.Is(err, users.ErrNotFound) {
		return "", flows.Refusal
	}
	return code, err
}

// lockConcerned locks the account that an outcome is about, if there is one.
func (s *service) lockConcerned(ctx context.Context, tx *database.Tx, done outcome) (uuid.UUID, error) {
	if r := done.Request; r.isLink() {
		user, err := s.users.Lock(ctx, tx, r.Account)
		if err == nil && (user.PasswordVersion != r.PasswordVersion || user.Email != r.Email) {
			return uuid.Nil, flows.Refusal // It changed while the provider was asked, when there was no ticket to void.
		}
		return user.ID, err
	}
	known, err := store{tx}.find(ctx, done.Arrival)
	if errors.Is(err, errNoIdentity) {
		return uuid.Nil, nil
	} else if err != nil {
		return uuid.Nil, err
	}
	user, err := s.users.Lock(ctx, tx, known.owner)
	return user.ID, err
}

func (s *service) identify(ctx context.Context, p provider, f flow, r reply) (person, error) {
	if r.refusal == "access_denied" {
		return person{}, errDenied
	}
	if r.refusal != "" || r.code == "" {
		s.logFailure(ctx, p, fmt.Errorf("the callback has no code, or has the error %.60q", r.refusal))
		return person{}, errWrong
	}
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	who, err := p.identify(ctx, r.code, f.Secrets)
	if err == nil {
		return who, nil
	}
	s.logFailure(ctx, p, err)
	if isOutage(err) {
		return person{}, fault.ErrUnavailable
	}
	return person{}, errWrong
}

func (s *service) logFailure(ctx context.Context, p provider, err error) {
	s.log.WarnContext(ctx, "a sign-in with a provider failed", "provider", p.name, "error", text.Clip(err.Error(), 300))
}
