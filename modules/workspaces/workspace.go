package workspaces

import (
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/auth"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/input"
)

// Workspace is a group of accounts that share.
type Workspace struct {
	ID        uuid.UUID
	Name      string
	CreatedAt time.Time
}

// Membership is an account's place in a workspace.
type Membership struct {
	WorkspaceID, UserID uuid.UUID
	Role                Role
}

// member is a membership as it is stored.
type member struct {
	Membership
	stamp    stamp
	joinedAt time.Time
}

// place is a workspace as one of its members has it.
type place struct {
	Workspace
	member
}

// Invitation offers a role to whoever has an email and the link. It holds no secret.
type Invitation struct {
	ID                    uuid.UUID
	WorkspaceID, SenderID uuid.UUID
	Email                 input.Email
	Role                  Role
	ExpiresAt             time.Time

	isMailed bool
}

const (
	maxWorkspaces  = 100
	maxMembers     = 10_000
	maxInvitations = 1000
	invitationLife = 7 * 24 * time.Hour
)

var nameLength = input.Length{Min: 1, Max: 100}

// ErrNotFound is the answer for a workspace that is not there, and for one that an account is not in.
var ErrNotFound = fault.ErrNotFound.Saying("There is no such workspace, or you are not in it")

var (
	errNoMember     = fault.ErrNotFound.Saying("This workspace has no such member")
	errNoInvitation = fault.ErrNotFound.Saying("This workspace has no such invitation")
	errAboveOwn     = fault.ErrForbidden.Saying("You may not grant a role above your own")
	errNotBelow     = fault.ErrForbidden.Saying("Only an owner may change or remove an admin or an owner")
	errDeadLink     = auth.ErrInvalidLink.Saying("This invitation is unknown, used, withdrawn or expired: ask for a new one")
	errOtherEmail   = fault.ErrForbidden.Saying("This invitation is for another email: sign in with that one")
	errLastOwner    = fault.New(fault.Conflict, "LAST_OWNER", "This is the workspace's last owner: appoint another first, or delete the workspace")

	errLimit           = fault.New(fault.Conflict, "LIMIT_REACHED", "")
	errManyWorkspaces  = errLimit.Saying("An account can be in at most 100 workspaces")
	errManyMembers     = errLimit.Saying("A workspace can have at most 10,000 members")
	errManyInvitations = errLimit.Saying("A workspace can have at most 1,000 open invitations")
)
