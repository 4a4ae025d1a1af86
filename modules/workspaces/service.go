package workspaces

import (
	"context"
	"log/slog"
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/internal/timing"
	"github.com/errand-dev/errand/modules/auth"
	"github.com/errand-dev/errand/modules/internal/letters"
	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/config"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/hook"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/jobs"
	"github.com/errand-dev/errand/platform/ratelimit"
	"github.com/errand-dev/errand/platform/token"
)

// changes bounds the revocations, and the audit entries, that one account can cause.
var changes = []ratelimit.Limit{
	{Name: "changes to workspaces by this account in a minute", Max: 1000, Window: time.Minute},
	{Name: "changes to workspaces by this account in a day", Max: 20_000, Window: 24 * time.Hour},
}

// Service is what can be done with workspaces. Every change locks the account that acts or joins, and then the workspace.
type Service struct {
	cfg         config.Config
	settings    settings
	log         *slog.Logger
	db          *database.DB
	queue       *jobs.Queue
	limiter     *ratelimit.Limiter
	revocations *token.Revocations
	users       *users.Service
	auth        *auth.Service
	outbox      *letters.Outbox
	known       known
	members     *database.Lookup[pair, member]

	events           hook.Point[Event]
	memberEvents     hook.Point[MemberEvent]
	invitationEvents hook.Point[InvitationEvent]
	cascades         hook.Point[uuid.UUID] // They delete rows that have no foreign key to their workspace.
}

func newService(
	cfg config.Config, settings settings, log *slog.Logger, db *database.DB, queue *jobs.Queue, limiter *ratelimit.Limiter,
	revocations *token.Revocations, users *users.Service, auth *auth.Service, outbox *letters.Outbox, limits timing.Limits,
) *Service {
	return &Service{
		cfg: cfg, settings: settings, log: log, db: db, queue: queue, limiter: limiter, revocations: revocations,
		users: users, auth: auth, outbox: outbox, known: newKnown(revocations, limits.RememberRole),
		members: database.NewLookup(db, readMembers),
	}
}

// Get returns a workspace, or [ErrNotFound]. q is the database, or a transaction.
func (s *Service) Get(ctx context.Context, q database.Querier, id uuid.UUID) (Workspace, error) {
	return store{q}.workspace(ctx, id, noLock)
}

// Lock is [Service.Get] that holds off every change to the workspace, and every other Lock, until tx ends.
// Call it before the transaction writes anything. Only an account's Lock may come first.
func (s *Service) Lock(ctx context.Context, tx *database.Tx, id uuid.UUID) (Workspace, error) {
	return store{tx}.workspace(ctx, id, rowLock)
}

// Create makes a workspace with an account as its owner, if tx commits.
func (s *Service) Create(ctx context.Context, tx *database.Tx, owner uuid.UUID, name string) (Workspace, error) {
	form := input.Strings(map[string]string{"name": name})
	name = form.Text("name", nameLength)
	if err := form.Err(); err != nil {
		return Workspace{}, err
	}
	if _, err := s.users.Lock(ctx, tx, owner); err != nil {
		return Workspace{}, err
	}
	workspace, err := store{tx}.insertWorkspace(ctx, name)
	if err != nil {
		return Workspace{}, err
	}
	w := locked{Service: s, tx: tx, workspace: workspace}
	if err := w.fire(ctx, Created, Workspace{}, workspace); err != nil {
		return Workspace{}, err
	}
	_, err = w.add(ctx, owner, Owner, "workspaces.created")
	return workspace, err
}

func (s *Service) create(ctx context.Context, owner uuid.UUID, name string) (workspace Workspace, err error) {
	err = s.db.InTx(ctx, func(tx *database.Tx) (err error) {
		if workspace, err = s.Create(ctx, tx, owner, name); err != nil {
			return err
		}
		return s.countChange(ctx, tx, owner)
	})
	return workspace, err
}

func (s *Service) rename(ctx context.Context, by Membership, name string) (renamed place, err error) {
	err = s.manage(ctx, by, Admin, func(w locked, actor actor) error {
		renamed = place{Workspace: w.workspace, member: actor.member}
		if renamed.Name == name {
			return nil
		}
		renamed.Name = name
		if err := w.store().rename(ctx, renamed.ID, name); err != nil {
			return err
		}
		if err := w.fire(ctx, Renamed, w.workspace, renamed.Workspace); err != nil {
			return err
		}
		return s.users.Audit(ctx, w.tx, by.UserID, "workspaces.renamed")
	})
	return renamed, err
}

func (s *Service) delete(ctx context.Context, by Membership, proof users.Proof) error {
	return s.manage(ctx, by, Owner, func(w locked, _ actor) error {
		if _, err := s.users.LockProven(ctx, w.tx, proof); err != nil {
			return err
		}
		if err := w.deleteWorkspace(ctx); err != nil {
			return err
		}
		return s.users.Audit(ctx, w.tx, by.UserID, "workspaces.deleted")
	})
}

func (s *Service) countChange(ctx context.Context, tx *database.Tx, account uuid.UUID) error {
	for _, limit := range changes {
		if err := s.limiter.Take(ctx, tx, limit.For(account.String())); err != nil {
			return err
		}
	}
	return nil
}

// actor is whoever makes a change, as they are once they hold the locks.
type actor struct {
	member
	account users.User
}

// manage runs a member's change. It reads their role again under the lock, since another change may have come first.
func (s *Service) manage(ctx context.Context, by Membership, least Role, change func(locked, actor) error) error {
	return s.db.InTx(ctx, func(tx *database.Tx) error {
		account, err := s.users.Lock(ctx, tx, by.UserID)
		if err != nil {
			return err
		}
		if err := s.countChange(ctx, tx, by.UserID); err != nil {
			return err
		}
		w, err := s.lock(ctx, tx, by.WorkspaceID)
		if err != nil {
			return err
		}
		m, err := w.member(ctx, by.UserID)
		if err != nil {
			return err
		}
		if err := m.Role.require(least); err != nil {
			return err
		}
		return change(w, actor{member: m, account: account})
	})
}
