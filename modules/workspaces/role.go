package workspaces

import (
	"slices"

	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/input"
)

// Role is what a member may do. It is empty for someone who is no member.
type Role string

// The roles. Each may do all that the one before it may.
const (
	Viewer Role = "viewer" // Reads.
	Member Role = "member" // Writes.
	Admin  Role = "admin"  // Manages the name, the invitations, and members and viewers.
	Owner  Role = "owner"  // Manages admins and owners, and may delete the workspace.
)

// ranked has each role at its rank. Ranks are stored, in revoked stamps.
var ranked = []Role{"", Viewer, Member, Admin, Owner}

func (r Role) rank() int { return max(slices.Index(ranked, r), 0) }

// AtLeast reports whether r may do all that another role may. It is false if either is no role.
func (r Role) AtLeast(least Role) bool { return least.rank() > 0 && r.rank() >= least.rank() }

// require is nil if r is enough.
func (r Role) require(least Role) error {
	switch {
	case r.AtLeast(least):
		return nil
	case r == "":
		return ErrNotFound
	default:
		return fault.ErrForbidden.Saying("This needs the role " + string(least) + " in the workspace, and yours is " + string(r))
	}
}

func readRole(form *input.Form) Role { return input.OneOf(form, "role", Owner, Admin, Member, Viewer) }

// mayInvite lists the roles that r may invite someone to.
func (r Role) mayInvite() []Role {
	if !r.AtLeast(Admin) {
		return []Role{}
	}
	return ranked[1 : r.rank()+1]
}
