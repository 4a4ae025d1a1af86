package webhooks

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/internal/outbound"
	"github.com/errand-dev/errand/modules/auth"
	"github.com/errand-dev/errand/modules/internal/following"
	"github.com/errand-dev/errand/modules/internal/grantor"
	"github.com/errand-dev/errand/modules/internal/sharing"
	"github.com/errand-dev/errand/modules/tasks"
	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/ratelimit"
	"github.com/errand-dev/errand/platform/token"
	"github.com/errand-dev/errand/platform/wire"
)

// changes bounds the audit entries that an account can cause, and the pauses that it can cut short.
var changes = ratelimit.Limit{Name: "changes and tests of webhooks by this account", Max: 300, Window: time.Hour}

// service manages webhooks. Each change locks its caller's account, then the workspace if there is one, and then the webhook.
type service struct {
	db      *database.DB
	limiter *ratelimit.Limiter
	client  *outbound.Client
	users   *users.Service
	shared  sharing.Optional
	feed    following.Feed[tasks.Task] // Nil in a program that has no tasks.
	catalog catalog
	secrets *secrets
}

func newService(
	db *database.DB, limiter *ratelimit.Limiter, client *outbound.Client, users *users.Service,
	shared sharing.Optional, followed following.Optional[tasks.Task], catalog catalog, secrets *secrets,
) *service {
	return &service{
		db: db, limiter: limiter, client: client, users: users, shared: shared, feed: followed.Feed, catalog: catalog, secrets: secrets,
	}
}

// manager is a caller, with the owner whose webhooks they manage.
type manager struct {
	owner
	account uuid.UUID
	// proof is nil unless they have just shown again who they are.
	proof *users.Proof
}

// create follows a check that there is a key. It returns the one copy of the secret.
func (s *service) create(ctx context.Context, by manager, url string, events []string) (w webhook, secret string, err error) {
	w = webhook{id: uuid.New(), owner: by.owner, url: url, events: events}
	secret, w.sealed = s.secrets.generate(w.id)
	if w.taskKinds() != 0 {
		if w.taskSeq, err = s.follow(ctx, by); err != nil {
			return webhook{}, "", err
		}
	}
	err = s.manage(ctx, by, "webhooks.created", func(tx *database.Tx, caller users.User) (err error) {
		w.setter = grantor.Of(caller)
		w, err = store{tx}.insert(ctx, w)
		return err
	})
	return w, secret, err
}

// follow comes before a change's transaction, since it can wait for a long import, and must not hold up a removal meanwhile.
func (s *service) follow(ctx context.Context, by manager) (head int64, err error) {
	switch {
	case s.feed == nil || by.scope == Server:
		return 0, nil
	case by.scope == Workspace:
		return s.feed.Follow(ctx, following.Webhooks, sharing.Owner{ID: by.id, Member: by.account})
	default:
		return s.feed.Follow(ctx, following.Webhooks, sharing.Owner{ID: by.id})
	}
}

// patch is a change to a webhook.
type patch struct {
	url     input.Optional[string]
	events  input.Optional[[]string]
	enabled input.Optional[bool]
}

// needsProof reports whether the caller becomes the one who has set its URL.
func (p patch) needsProof(w webhook) bool {
	return p.url.Or(w.url) != w.url || p.enabled.Or(false) && w.off == accessLost
}

// mayBeginTasks reports whether a webhook may get the events of tasks that it did not get before.
func (p patch) mayBeginTasks() bool {
	return p.enabled.Or(false) || webhook{events: p.events.Value}.taskKinds() != 0
}

func (s *service) update(ctx context.Context, by manager, id uuid.UUID, p patch) (w webhook, err error) {
	var head int64
	if p.mayBeginTasks() {
		if head, err = s.follow(ctx, by); err != nil {
			return webhook{}, err
		}
	}
	err = s.manage(ctx, by, "webhooks.changed", func(tx *database.Tx, caller users.User) error {
		was, err := store{tx}.lock(ctx, by.owner, id)
		if err != nil {
			return err
		}
		if p.needsProof(was) && by.proof == nil {
			return fault.Field("currentPassword", fault.Missing, "is required, since the webhook has just changed")
		}
		if w = p.appliedTo(was, caller, head); was.off != "" && w.off == "" {
			if err := (store{tx}).emptyQueue(ctx, id); err != nil {
				return err
			}
		}
		return store{tx}.update(ctx, w)
	})
	return w, err
}

// appliedTo takes the owner's last write, where the events of tasks begin if the webhook had none until now.
func (p patch) appliedTo(was webhook, caller users.User, head int64) webhook {
	w := was
	w.url, w.events = p.url.Or(w.url), p.events.Or(w.events)
	if p.needsProof(was) {
		if w.setter, w.failures = grantor.Of(caller), 0; w.off == accessLost {
			w.off = byRequest
		}
	}
	switch isOn := p.enabled.Or(w.off == ""); {
	case isOn && w.off != "":
		w.off, w.failures, w.taskSeq = "", 0, head
	case !isOn && w.off == "":
		w.off = byRequest
	}
	if was.taskKinds() == 0 {
		w.taskSeq = head
	}
	return w
}

func (s *service) delete(ctx context.Context, by manager, id uuid.UUID) error {
	return s.db.InTx(ctx, func(tx *database.Tx) error { // With no limit, which a thief could have used up.
		if err := users.Hold(ctx, tx, by.account); err != nil {
			return err
		}
		if err := (store{tx}).delete(ctx, by.owner, id); err != nil {
			return err
		}
		return s.users.Audit(ctx, tx, by.account, "webhooks.deleted")
	})
}

// test queues an event that every webhook gets, and returns the id of its message.
func (s *service) test(ctx context.Context, by manager, id uuid.UUID) (message uuid.UUID, err error) {
	err = s.db.InTx(ctx, func(tx *database.Tx) error {
		if err := s.limiter.Take(ctx, tx, changes.For(by.account.String())); err != nil {
			return err
		}
		w, err := store{tx}.lock(ctx, by.owner, id)
		if err != nil {
			return err
		}
		if w.off != "" {
			return errTurnedOff
		}
		data, err := wire.Append(nil, reference{ID: id})
		if err == nil {
			message, err = store{tx}.queueFor(ctx, id, testEvent, data)
		}
		return err
	})
	return message, err
}

// manage reads the caller's role again under the locks, so that a removal either refuses the change or finds it.
func (s *service) manage(ctx context.Context, by manager, action string, change func(*database.Tx, users.User) error) error {
	return s.db.InTx(ctx, func(tx *database.Tx) error {
		caller, err := s.lockCaller(ctx, tx, by)
		if err != nil {
			return err
		}
		if err := s.limiter.Take(ctx, tx, changes.For(by.account.String())); err != nil {
			return err
		}
		if by.scope == Workspace {
			if err := s.shared.Workspaces.LockAs(ctx, tx, by.id, by.account, sharing.Manage); err != nil {
				return err
			}
		}
		if err := change(tx, caller); err != nil {
			return err
		}
		return s.users.Audit(ctx, tx, by.account, action)
	})
}

func (s *service) lockCaller(ctx context.Context, tx *database.Tx, by manager) (caller users.User, err error) {
	if by.proof != nil {
		caller, err = s.users.LockProven(ctx, tx, *by.proof)
	} else {
		caller, err = s.users.Lock(ctx, tx, by.account)
	}
	switch {
	case err != nil:
		return caller, err
	case !caller.IsActive:
		return caller, auth.ErrAccountDisabled
	case by.scope == Server && caller.Role != token.RoleAdmin:
		return caller, fault.ErrForbidden
	default:
		return caller, nil
	}
}
