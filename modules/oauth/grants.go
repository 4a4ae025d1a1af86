package oauth

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/auth"
	"github.com/errand-dev/errand/modules/internal/grantor"
	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/ratelimit"
	"github.com/errand-dev/errand/platform/token"
)

const (
	// Method is how hooks hear of an app that is connected or disconnected, in an [auth.WayChanged]. They can refuse only the first.
	Method auth.Method = "oauth"
	// ConnectedMail is the notice of a new grant, for [auth.Reword].
	ConnectedMail auth.MailKind = "oauth_connected"
)

const maxGrants = 50

var (
	errNoApp = fault.ErrNotFound.Saying("There is no such connected app")
	errLimit = fault.New(fault.Conflict, "LIMIT_REACHED", "An account has at most 50 connected apps: disconnect one first")

	// Each approval sends a mail, and keeps a client's row.
	approvals = ratelimit.Limit{Name: "apps connected by this account", Max: 100, Window: 24 * time.Hour}
)

// grants makes and ends what people have approved. Each change to a grant holds its account's lock.
type grants struct {
	settings    settings
	log         *slog.Logger
	db          *database.DB
	limiter     *ratelimit.Limiter
	revocations *token.Revocations
	users       *users.Service
	auth        *auth.Service
}

func newGrants(
	s settings, log *slog.Logger, db *database.DB, limiter *ratelimit.Limiter, revocations *token.Revocations, users *users.Service, auth *auth.Service,
) *grants {
	revocations.OnRestore(deleteGrants) // Those that had ended, and that a failover brought back.
	return &grants{settings: s, log: log, db: db, limiter: limiter, revocations: revocations, users: users, auth: auth}
}

func (s *grants) add(ctx context.Context, tx *database.Tx, g grant) error {
	owner, err := s.users.Lock(ctx, tx, g.owner.ID)
	switch {
	case err != nil:
		return err
	case !owner.IsActive:
		return auth.ErrAccountDisabled
	case !g.owner.Is(owner):
		return users.ErrStaleSession
	}
	if err := s.limiter.Take(ctx, tx, approvals.For(owner.ID.String())); err != nil {
		return err
	}
	kept, err := s.end(ctx, tx, owner.ID, func(other grant) bool { return !other.holdsFor(owner) })
	if err != nil {
		return err
	}
	if kept >= maxGrants {
		return errLimit
	}
	if err := (clientStore{tx}).hold(ctx, g.app); errors.Is(err, errClient) {
		return errNoRequest
	} else if err != nil {
		return err
	}
	if err := (grantStore{tx}).insert(ctx, g); err != nil {
		return err
	}
	if err := s.auth.WayAdded(ctx, tx, owner.ID, Method); err != nil {
		return err
	}
	return s.auth.Notify(ctx, tx, owner, ConnectedMail)
}

// list leaves out the grants that have expired, or whose account changed where no hook saw it.
func (s *grants) list(ctx context.Context, account uuid.UUID) ([]grant, error) {
	owner, err := s.users.Get(ctx, account)
	if err != nil {
		return nil, err
	}
	all, err := grantStore{s.db}.ofAccount(ctx, account)
	return slices.DeleteFunc(all, func(g grant) bool { return !g.holdsFor(owner) }), err
}

func (s *grants) disconnect(ctx context.Context, account, id uuid.UUID) error {
	return s.db.InTx(ctx, func(tx *database.Tx) error {
		if _, err := s.users.Lock(ctx, tx, account); err != nil {
			return err
		}
		g, err := grantStore{tx}.byID(ctx, id)
		if errors.Is(err, errGrant) || err == nil && g.owner.ID != account {
			return errNoApp
		} else if err != nil {
			return err
		}
		return s.endOne(ctx, tx, g)
	})
}

// disconnectAll is for a client that the operator removes.
func (s *grants) disconnectAll(ctx context.Context, clientID string) (int, error) {
	all, err := grantStore{s.db}.ofClient(ctx, clientID)
	if err != nil {
		return 0, err
	}
	for _, g := range all {
		if err := s.disconnect(ctx, g.owner.ID, g.id); err != nil && !errors.Is(err, fault.ErrNotFound) {
			return 0, err
		}
	}
	return len(all), nil
}

// endWithAccess is a hook. The same changes end an account's API tokens.
func (s *grants) endWithAccess(ctx context.Context, tx *database.Tx, e users.Event) (err error) {
	if grantor.Ends(e) {
		_, err = s.end(ctx, tx, e.Before.ID, func(grant) bool { return true })
	}
	return err
}

// end ends the grants of a locked account that match, and counts the others.
func (s *grants) end(ctx context.Context, tx *database.Tx, account uuid.UUID, matches func(grant) bool) (kept int, err error) {
	all, err := grantStore{tx}.ofAccount(ctx, account)
	if err != nil {
		return 0, err
	}
	for _, g := range all {
		if !matches(g) {
			kept++
		} else if err := s.endOne(ctx, tx, g); err != nil {
			return 0, err
		}
	}
	return kept, nil
}

// endOne is the one place where a grant ends before its time. No hook can keep an app connected.
func (s *grants) endOne(ctx context.Context, tx *database.Tx, g grant) error {
	if err := deleteGrants(ctx, tx, []uuid.UUID{g.id}); err != nil {
		return err
	}
	if err := tx.Savepoint(ctx, func() error { return s.auth.WayRemoved(ctx, tx, g.owner.ID, Method) }); err != nil {
		s.log.ErrorContext(ctx, "a hook failed, and the app is disconnected all the same", "error", err)
	}
	return s.revocations.Revoke(ctx, tx, []token.Revocation{grantor.Revocation(g.id)})
}
