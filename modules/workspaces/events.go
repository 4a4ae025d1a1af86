package workspaces

import (
	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/hook"
)

// EventKind is what happened. Later versions may add kinds.
type EventKind string

// The kinds of [Event].
const (
	Created EventKind = "created" // Its owner is added next.
	Renamed EventKind = "renamed"
	Deleted EventKind = "deleted" // It fires while the workspace's rows are still there, and nothing fires for its members.
)

// Event is a change to a workspace, for hooks.
type Event struct {
	Kind EventKind
	// Before is zero when the workspace is created, and After when it is deleted.
	Before, After Workspace
	Actor         hook.Actor
}

// The kinds of [MemberEvent].
const (
	MemberAdded   EventKind = "member.added"
	MemberChanged EventKind = "member.changed"
	MemberRemoved EventKind = "member.removed" // They left, were removed, or their account is being deleted.
)

// MemberEvent is a change to who is in a workspace, for hooks.
type MemberEvent struct {
	Kind      EventKind
	Workspace Workspace
	UserID    uuid.UUID
	// Before is empty when the member is added, and After when they are removed.
	Before, After Role
	Actor         hook.Actor
}

// The kinds of [InvitationEvent]. None fires when an invitation expires, or goes with its workspace or its address's account.
const (
	Invited  EventKind = "invitation.sent"
	Accepted EventKind = "invitation.accepted"
	Revoked  EventKind = "invitation.revoked" // Also when it is replaced, or its sender loses the right to send it.
)

// InvitationEvent is a change to an invitation, for hooks.
type InvitationEvent struct {
	Kind       EventKind
	Workspace  Workspace
	Invitation Invitation
	Actor      hook.Actor
}

func hookPoints(s *Service) (*hook.Point[Event], *hook.Point[MemberEvent], *hook.Point[InvitationEvent]) {
	return &s.events, &s.memberEvents, &s.invitationEvents
}
