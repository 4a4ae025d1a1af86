package workspaces

import (
	"context"
	"errors"
	"slices"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/database"
)

// onAccount is a hook.
func (s *Service) onAccount(ctx context.Context, tx *database.Tx, e users.Event) error {
	account := e.Before
	if e.Kind == users.Disabled {
		return s.inEachOf(ctx, tx, account.ID, func(w locked) error { return w.revokeInvitationsOf(ctx, account.ID, "") })
	}
	if e.Kind != users.Deleted {
		return nil
	}
	err := s.inEachOf(ctx, tx, account.ID, func(w locked) error { return w.dismiss(ctx, account.ID) })
	if err != nil || !account.EmailProven { // The invitations to an address that it only claimed are someone else's.
		return err
	}
	return store{tx}.deleteAllInvitationsTo(ctx, account.Email)
}

// inEachOf locks the workspaces of a locked account in the order of their ids, so two such transactions cannot deadlock.
func (s *Service) inEachOf(ctx context.Context, tx *database.Tx, account uuid.UUID, change func(locked) error) error {
	all, err := store{tx}.lockWorkspacesOf(ctx, account)
	if err != nil {
		return err
	}
	for _, workspace := range all {
		if err := change(locked{Service: s, tx: tx, workspace: workspace}); err != nil {
			return err
		}
	}
	return nil
}

// dismiss removes an account, even if it is the last owner.
func (w locked) dismiss(ctx context.Context, account uuid.UUID) error {
	m, err := w.member(ctx, account)
	if err != nil || m.Role == "" {
		return err
	}
	if m.Role != Owner {
		return w.setRole(ctx, m, "")
	}
	if _, err := w.settledMembers(ctx); err != nil { // While there is still an owner, or a former one would be kept.
		return err
	}
	if err := w.setRole(ctx, m, ""); err != nil {
		return err
	}
	return w.ensureOwner(ctx)
}

// ensureOwner makes the longest-standing member of the highest role the owner, and deletes a workspace that has no one.
func (w locked) ensureOwner(ctx context.Context) error {
	if hasOwner, err := w.store().hasOwnerBesides(ctx, w.workspace.ID, uuid.Nil); hasOwner || err != nil {
		return err
	}
	heir, err := w.heir(ctx)
	if err != nil {
		return err
	}
	if heir.Role == "" {
		return w.deleteWorkspace(ctx)
	}
	if heir.Role == Owner { // By a promotion that a failover had lost.
		return nil
	}
	if err := w.setRole(ctx, heir, Owner); err != nil {
		return err
	}
	if err := w.users.Audit(ctx, w.tx, heir.UserID, roleChanged); err != nil {
		return err
	}
	return w.queue.Add(ctx, w.tx, newOwner{Workspace: w.workspace.ID, Account: heir.UserID})
}

// heir is the longest-standing of the highest role, and one who is disabled only if there is no one else.
// Its Role is empty if the workspace has no members.
func (w locked) heir(ctx context.Context) (member, error) {
	members, err := w.settledMembers(ctx)
	if err != nil || len(members) == 0 {
		return member{}, err
	}
	disabled, err := users.Inactive(ctx, w.tx, accountsOf(members))
	if err != nil {
		return member{}, err
	}
	isDisabled := map[uuid.UUID]bool{}
	for _, id := range disabled {
		isDisabled[id] = true
	}
	if len(disabled) < len(members) {
		members = slices.DeleteFunc(members, func(m member) bool { return isDisabled[m.UserID] })
	}
	return slices.MaxFunc(members, func(a, b member) int { return a.Role.rank() - b.Role.rank() }), nil // The first of equals.
}

// newOwner is a job, since the transaction that holds a workspace must not wait for a second account.
type newOwner struct {
	Workspace uuid.UUID `json:"workspace"`
	Account   uuid.UUID `json:"account"`
}

func (newOwner) Kind() string { return "errand.workspaces.new_owner" }

func (s *Service) tellHeir(ctx context.Context, job newOwner) error {
	err := s.db.InTx(ctx, func(tx *database.Tx) error {
		heir, err := s.users.Lock(ctx, tx, job.Account)
		if err != nil {
			return err
		}
		workspace, err := s.Get(ctx, tx, job.Workspace)
		if err != nil {
			return err
		}
		return s.outbox.Post(ctx, tx, s.post(NewOwnerMail, heir.Email, workspace, workspacePage+"#"+workspace.ID.String()))
	})
	return unlessGone(err)
}

func unlessGone(err error) error {
	if errors.Is(err, ErrNotFound) { // By its code, that is an account's too.
		return nil
	}
	return err
}
