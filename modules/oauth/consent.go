package oauth

import (
	"context"
	"errors"
	"net/netip"
	"net/url"
	"regexp"
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/internal/grantor"
	"github.com/errand-dev/errand/modules/internal/signin"
	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/ratelimit"
	"github.com/errand-dev/errand/platform/token"
)

var (
	guessesByAccount = ratelimit.Limit{Name: "wrong device codes from this account", Max: 10, Window: 15 * time.Minute}
	guessesByAddress = ratelimit.Limit{Name: "wrong device codes from this address", Max: 50, Window: 15 * time.Minute}

	requestIDForm = regexp.MustCompile(`^[\w-]{43}$`)
	errNoUserCode = errNoRequest.Saying("This code is unknown, used or expired: check it, or begin again on the device")
)

// consent is a person's answer to a request.
type consent struct {
	db      *database.DB
	limiter *ratelimit.Limiter
	users   *users.Service
	clocks  []users.SessionAge
	issuer  *issuer
	grants  *grants
}

func newConsent(db *database.DB, limiter *ratelimit.Limiter, users *users.Service, clocks []users.SessionAge, issuer *issuer, grants *grants) *consent {
	return &consent{db: db, limiter: limiter, users: users, clocks: clocks, issuer: issuer, grants: grants}
}

// find returns an open request, by its id or its user code.
func (s *consent) find(ctx context.Context, from netip.Addr, account uuid.UUID, name string) (r request, err error) {
	if requestIDForm.MatchString(name) {
		return requestStore{s.db}.find(ctx, token.HashSecret(name))
	}
	if len(name) > 100 {
		return request{}, errNoRequest
	}
	found, err := s.limiter.Attempt(ctx, func() (bool, error) {
		if r, err = (requestStore{s.db}).enter(ctx, typedCode(name), account); errors.Is(err, errNoRequest) {
			return false, nil
		}
		return true, err
	}, guessesByAccount.For(account.String()), guessesByAddress.For(ratelimit.Address(from)))
	if err == nil && !found {
		err = errNoUserCode
	}
	return r, err
}

// recentlySignedIn returns the account, and whether its session is new enough to approve with no password.
// The account is read first. So if a reset ends the session afterwards, its password is by then another.
func (s *consent) recentlySignedIn(ctx context.Context, caller token.Identity) (account users.User, isRecent bool, err error) {
	if account, err = s.users.Get(ctx, caller.UserID); err != nil {
		return users.User{}, false, err
	}
	for _, clock := range s.clocks {
		if age, known, err := clock(ctx, caller); err != nil || known {
			return account, known && age <= signin.FreshFor, err
		}
	}
	return account, false, nil
}

// approve turns a request into a grant of an account, as that was when its owner showed who they are.
// It returns where to send the browser, which is empty for a device.
func (s *consent) approve(ctx context.Context, r request, owner users.User, workspaceIDs []uuid.UUID) (redirect string, err error) {
	g := grant{
		owner: grantor.Of(owner), app: r.app, ask: r.ask, workspaceIDs: workspaceIDs,
		codeHash: r.hash, redirectURI: r.redirectURI, challenge: r.challenge,
	}
	if !r.isForDevice() {
		var code string
		code, g.codeHash = token.NewSecret()
		redirect = s.issuer.answer(r, url.Values{"code": {code}})
	}
	return redirect, s.db.InTx(ctx, func(tx *database.Tx) error {
		if err := (requestStore{tx}).take(ctx, r); err != nil {
			return err
		}
		return s.grants.add(ctx, tx, g)
	})
}

func (s *consent) deny(ctx context.Context, r request) (redirect string, err error) {
	if !r.isForDevice() {
		redirect = s.issuer.answer(r, errorValues(errDenied))
	}
	return redirect, requestStore{s.db}.deny(ctx, r)
}
