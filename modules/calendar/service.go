package calendar

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/auth"
	"github.com/errand-dev/errand/modules/internal/following"
	"github.com/errand-dev/errand/modules/internal/grantor"
	"github.com/errand-dev/errand/modules/internal/sharing"
	"github.com/errand-dev/errand/modules/tasks"
	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/config"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/ratelimit"
	"github.com/errand-dev/errand/platform/server"
	"github.com/errand-dev/errand/platform/token"
	"github.com/errand-dev/errand/platform/wire"
)

const maxFeeds = 50

var (
	errNotFound   = fault.ErrNotFound.Saying("There is no such calendar feed")
	errLimit      = fault.New(fault.Conflict, "LIMIT_REACHED", "An account has at most 50 calendar feeds: delete one first")
	errNoSuchList = fault.Field("listId", fault.BadValue, "must be null, or one of the owner's lists")
	errNoSharing  = fault.ErrNotFound.Saying("There is no such workspace")

	creations = ratelimit.Limit{Name: "calendar feeds made by this account", Max: 100, Window: time.Hour}
)

// service makes, opens and ends feeds.
type service struct {
	cfg         config.Config
	db          *database.DB
	limiter     *ratelimit.Limiter
	revocations *token.Revocations
	users       *users.Service
	tasks       *tasks.Service
	changes     following.Feed[tasks.Task]
	shared      sharing.Workspaces // Nil in a program that has none.
}

func newService(
	cfg config.Config, db *database.DB, limiter *ratelimit.Limiter, revocations *token.Revocations,
	users *users.Service, tasks *tasks.Service, changes following.Feed[tasks.Task], shared sharing.Optional,
) *service {
	revocations.OnRestore(deleteRevived)
	return &service{
		cfg: cfg, db: db, limiter: limiter, revocations: revocations, users: users, tasks: tasks, changes: changes, shared: shared.Workspaces,
	}
}

// create returns the one copy of the secret. It locks the account and then the workspace, so a removal either refuses the feed or finds it.
func (s *service) create(ctx context.Context, proof users.Proof, f feed) (_ feed, secret string, err error) {
	secret, hash := token.NewSecret()
	err = s.db.InTx(ctx, func(tx *database.Tx) error {
		maker, err := s.users.LockProven(ctx, tx, proof)
		if err != nil {
			return err
		}
		if f.maker = grantor.Of(maker); !maker.IsActive {
			return auth.ErrAccountDisabled
		}
		if err := s.checkNew(ctx, tx, f); err != nil {
			return err
		}
		if f, err = (store{tx}).insert(ctx, f, hash); err != nil {
			return err
		}
		return s.users.Audit(ctx, tx, maker.ID, "calendar.created")
	})
	return f, secret, err
}

func (s *service) checkNew(ctx context.Context, tx *database.Tx, f feed) error {
	if err := s.limiter.Take(ctx, tx, creations.For(f.maker.ID.String())); err != nil {
		return err
	}
	if owner := f.owner(); owner.IsWorkspace() {
		if s.shared == nil {
			return errNoSharing
		}
		if err := s.shared.LockAs(ctx, tx, owner.ID, owner.Member, sharing.Read); err != nil {
			return err
		}
	}
	if _, err := listOf(ctx, s.tasks.In(tx), f); err != nil {
		return err
	}
	all, err := store{tx}.list(ctx, f.maker.ID)
	if len(slices.DeleteFunc(all, func(other feed) bool { return other.maker != f.maker })) >= maxFeeds {
		return errLimit
	}
	return err
}

// listOf is zero for a feed of all its owner's tasks.
func listOf(ctx context.Context, service *tasks.Service, f feed) (tasks.List, error) {
	if f.listID == nil {
		return tasks.List{}, nil
	}
	lists, err := service.As(f.owner().Member).Lists(ctx, f.owner().ID)
	if err != nil {
		return tasks.List{}, err
	}
	if i := slices.IndexFunc(lists, func(list tasks.List) bool { return list.ID == *f.listID }); i >= 0 {
		return lists[i], nil
	}
	return tasks.List{}, errNoSuchList
}

// list leaves out the feeds that ended where no hook saw it.
func (s *service) list(ctx context.Context, account uuid.UUID) ([]feed, error) {
	maker, err := s.users.Get(ctx, account)
	if err != nil {
		return nil, err
	}
	all, err := store{s.db}.list(ctx, account)
	return slices.DeleteFunc(all, func(f feed) bool { return !f.maker.Is(maker) }), err
}

// open returns the feed of a secret, if its maker may still read what it has. The request then uses that account's share.
func (s *service) open(ctx context.Context, secret string) (feed, error) {
	f, err := store{s.db}.find(ctx, token.HashSecret(secret))
	if err != nil {
		return feed{}, err
	}
	maker, err := s.users.Get(ctx, f.maker.ID)
	switch owner := f.owner(); {
	case err != nil:
	case !f.maker.Is(maker), s.revocations.Ended(f.id), owner.IsWorkspace() && s.shared == nil:
		err = errNotFound
	case owner.IsWorkspace():
		err = s.shared.CheckAnew(ctx, owner.ID, owner.Member, sharing.Read)
	}
	if errors.Is(err, fault.ErrNotFound) {
		return feed{}, errNotFound
	}
	server.Recognize(ctx, maker.ID)
	return f, err
}

func (s *service) delete(ctx context.Context, account, id uuid.UUID) error {
	return s.db.InTx(ctx, func(tx *database.Tx) error {
		if err := users.Hold(ctx, tx, account); err != nil {
			return err
		}
		ended, err := s.end(ctx, tx, account, &id)
		if err != nil {
			return err
		}
		if ended == 0 {
			return errNotFound
		}
		return s.users.Audit(ctx, tx, account, "calendar.deleted")
	})
}

func (s *service) end(ctx context.Context, tx *database.Tx, account uuid.UUID, id *uuid.UUID) (int, error) {
	ended, err := store{tx}.delete(ctx, account, id)
	if err != nil {
		return 0, err
	}
	return len(ended), s.revocations.Revoke(ctx, tx, wire.Each(ended, func(f feed) token.Revocation { return grantor.Revocation(f.id) }))
}

// endWithAccess is a hook. The same changes end an account's API tokens.
func (s *service) endWithAccess(ctx context.Context, tx *database.Tx, e users.Event) (err error) {
	if grantor.Ends(e) {
		_, err = s.end(ctx, tx, e.Before.ID, nil)
	}
	return err
}

// endWithMembership also ends feeds at a joining, in case the removal before it was where no hook saw it.
func (s *service) endWithMembership() {
	if s.shared == nil {
		return
	}
	s.shared.OnMemberChange(func(ctx context.Context, tx *database.Tx, change sharing.MemberChange) error {
		if change.Event == sharing.MemberChanged {
			return nil
		}
		return store{tx}.deleteOfWorkspace(ctx, change.Workspace, &change.Account)
	})
	s.shared.OnDeletion(func(ctx context.Context, tx *database.Tx, workspace uuid.UUID) error {
		return store{tx}.deleteOfWorkspace(ctx, workspace, nil)
	})
}
