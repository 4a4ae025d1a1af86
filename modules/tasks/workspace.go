package tasks

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/internal/sharing"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/hook"
	"github.com/errand-dev/errand/platform/jobs"
)

// As returns the service for the tasks of workspaces: each method's owner is then a workspace, and what it creates is the member's work.
// It does not check the member's role, which is for the route to do. With a zero member, it is the service for accounts.
func (s *Service) As(member uuid.UUID) *Service {
	if member == s.store.member {
		return s
	}
	as := *s
	as.store.member = member
	return &as
}

// WorkspaceEvent is an [Event] for a workspace's task. The tasks that go with a deleted workspace have none.
type WorkspaceEvent struct {
	Kind          EventKind
	WorkspaceID   uuid.UUID
	Before, After Task
	Actor         hook.Actor
}

func (s *Service) hasHooks() bool {
	if s.store.isShared() {
		return s.workspaceEvents.Active()
	}
	return s.events.Active()
}

func (s *Service) fire(ctx context.Context, tx *database.Tx, e Event) error {
	if s.store.isShared() {
		return s.workspaceEvents.Fire(ctx, tx, WorkspaceEvent{Kind: e.Kind, WorkspaceID: e.Owner, Before: e.Before, After: e.After, Actor: e.Actor})
	}
	return s.events.Fire(ctx, tx, e)
}

// meetWorkspaces runs once everything is built. As a parameter of the service, they would make a circle of a
// module that needs tasks and adds to users.
func meetWorkspaces(s *Service, shared sharing.Optional, queue *jobs.Queue) {
	if s.store.workspaces = shared.Workspaces; shared.Workspaces == nil {
		return
	}
	shared.Workspaces.OnDeletion(s.store.deleteWorkspace)
	shared.Workspaces.OnRemoval(func(ctx context.Context, tx *database.Tx, workspace, account uuid.UUID) error {
		// Nothing about tasks may hold up a removal: no busy workspace, no hook and no worker that is down.
		// So the usual case is done just after it, and a job does whatever that leaves.
		left := departure{Workspace: workspace, Account: account}
		tx.AfterCommit(func() {
			ctx, cancel := context.WithTimeout(ctx, time.Second)
			defer cancel()
			_, _ = s.unassignSome(ctx, left, lockOwner+` SKIP LOCKED`)
		})
		return queue.Add(ctx, tx, left)
	})
}

// departure is the job of unassigning the tasks of someone who has left a workspace.
type departure struct {
	Workspace uuid.UUID `json:"workspace"`
	Account   uuid.UUID `json:"account"`
}

func (departure) Kind() string { return "errand.tasks.unassign" }

func (s *Service) unassign(ctx context.Context, left departure) (err error) {
	for more := s.store.workspaces != nil; more && err == nil; {
		more, err = s.unassignSome(ctx, left, lockOwner)
	}
	return err
}

// unassignSome asks who is a member under the owner's lock, as a write that assigns does. So none of those can slip past it.
func (s *Service) unassignSome(ctx context.Context, left departure, lock string) (more bool, err error) {
	err = s.store.db.InTx(ctx, func(tx *database.Tx) error {
		if locked, err := tx.Exec(ctx, lock, left.Workspace); err != nil || locked == 0 {
			return err
		}
		account := []uuid.UUID{left.Account}
		if back, err := s.store.workspaces.Members(ctx, tx, left.Workspace, account); err != nil || len(back) > 0 {
			return err
		}
		ids, err := s.store.in(tx).referring(ctx, left.Workspace, assignedTo, account, maxBatch)
		if more = len(ids) == maxBatch; err != nil {
			return err
		}
		return s.As(left.Account).changeEach(ctx, tx, left.Workspace, ids, func(l *ledger, found *line) {
			l.amend(found, func(t *Task) { t.AssigneeID = uuid.Nil })
		})
	})
	return more, err
}
