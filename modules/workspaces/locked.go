package workspaces

import (
	"context"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/internal/feed"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/hook"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/live"
	"github.com/errand-dev/errand/platform/wire"
)

// locked is a workspace whose row a transaction holds. Its methods are the one place where
// each kind of change is made and its hooks are fired. Who may make it is for their callers to check.
type locked struct {
	*Service
	tx        *database.Tx
	workspace Workspace
}

func (s *Service) lock(ctx context.Context, tx *database.Tx, id uuid.UUID) (locked, error) {
	workspace, err := s.Lock(ctx, tx, id)
	return locked{Service: s, tx: tx, workspace: workspace}, err
}

func (w locked) store() store { return store{w.tx} }

// member has an empty Role for an account that is none.
func (w locked) member(ctx context.Context, account uuid.UUID) (member, error) {
	m, err := w.store().member(ctx, w.workspace.ID, account)
	return w.current(m), err
}

// add makes a locked account a member, with an entry in its audit log. One that is a member stays as it is.
func (w locked) add(ctx context.Context, account uuid.UUID, role Role, action string) (member, error) {
	m, err := w.member(ctx, account)
	if err != nil || m.Role != "" {
		return m, err
	}
	switch workspaces, members, err := w.store().counts(ctx, w.workspace.ID, account); {
	case err != nil:
		return member{}, err
	case workspaces >= maxWorkspaces:
		return member{}, errManyWorkspaces
	case members >= maxMembers:
		return member{}, errManyMembers
	}
	m, err = w.store().insertMember(ctx, Membership{WorkspaceID: w.workspace.ID, UserID: account, Role: role}, newStamp())
	if err != nil {
		return member{}, err
	}
	if err := w.fireMember(ctx, MemberAdded, account, "", role); err != nil {
		return member{}, err
	}
	return m, w.users.Audit(ctx, w.tx, account, action)
}

// setRole gives a member another role or, with an empty one, removes them.
func (w locked) setRole(ctx context.Context, m member, role Role) error {
	if err := w.revokeInvitationsOf(ctx, m.UserID, role); err != nil {
		return err
	}
	if err := w.store().saveMember(ctx, m.as(role)); err != nil {
		return err
	}
	if err := w.revoke(ctx, w.tx, uuid.UUID(m.stamp), m.stamp.outcome(role)); err != nil {
		return err
	}
	if !role.AtLeast(m.Role) {
		live.Recheck(w.tx, m.UserID)
	}
	if role == "" {
		return w.fireMember(ctx, MemberRemoved, m.UserID, m.Role, role)
	}
	return w.fireMember(ctx, MemberChanged, m.UserID, m.Role, role)
}

// revokeInvitationsOf ends those of a sender's that someone with a role could not send.
func (w locked) revokeInvitationsOf(ctx context.Context, sender uuid.UUID, role Role) error {
	revoked, err := w.store().deleteInvitationsOf(ctx, w.workspace.ID, sender, role.mayInvite())
	if err != nil {
		return err
	}
	return w.ended(ctx, Revoked, revoked)
}

func (w locked) revokeInvitationTo(ctx context.Context, email input.Email) error {
	revoked, err := w.store().deleteInvitationTo(ctx, w.workspace.ID, email)
	if err != nil {
		return err
	}
	return w.ended(ctx, Revoked, revoked)
}

// ended follows the deletion of invitations.
func (w locked) ended(ctx context.Context, kind EventKind, invitations []Invitation) error {
	for _, invitation := range invitations {
		if err := w.fireInvitation(ctx, kind, invitation); err != nil {
			return err
		}
	}
	return w.revoke(ctx, w.tx, wire.Each(invitations, func(i Invitation) uuid.UUID { return i.ID })...)
}

func (w locked) deleteWorkspace(ctx context.Context) error {
	if err := w.fire(ctx, Deleted, w.workspace, Workspace{}); err != nil {
		return err
	}
	if err := w.cascades.Fire(ctx, w.tx, w.workspace.ID); err != nil {
		return err
	}
	members, err := w.store().deleteMembers(ctx, w.workspace.ID)
	if err != nil {
		return err
	}
	live.Recheck(w.tx, members...)
	feed.Forget(w.tx, Topic(w.workspace.ID, ""))
	if err := w.store().deleteWorkspace(ctx, w.workspace.ID); err != nil {
		return err
	}
	return w.revoke(ctx, w.tx, w.workspace.ID)
}

func (w locked) fire(ctx context.Context, kind EventKind, before, after Workspace) error {
	return w.events.Fire(ctx, w.tx, Event{Kind: kind, Before: before, After: after, Actor: hook.ActorOf(ctx)})
}

func (w locked) fireMember(ctx context.Context, kind EventKind, account uuid.UUID, before, after Role) error {
	event := MemberEvent{Kind: kind, Workspace: w.workspace, UserID: account, Before: before, After: after, Actor: hook.ActorOf(ctx)}
	if err := w.memberEvents.Fire(ctx, w.tx, event); err != nil {
		return err
	}
	return publishMember(w.tx, event)
}

func (w locked) fireInvitation(ctx context.Context, kind EventKind, invitation Invitation) error {
	event := InvitationEvent{Kind: kind, Workspace: w.workspace, Invitation: invitation, Actor: hook.ActorOf(ctx)}
	return w.invitationEvents.Fire(ctx, w.tx, event)
}
