package workspaces

import (
	"context"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/token"
	"github.com/errand-dev/errand/platform/wire"
)

// A change of access travels as a sign-out does: as a revocation, which every replica polls for, and writes back
// if a failover has lost it. Deleting a workspace, or ending an invitation, revokes its id. Changing or removing a member revokes their
// stamp, and with it a second id that says what they became. So a replica can repeat the change from memory.

// revokedFor outlasts what any replica remembers of a role, by any likely clock.
const revokedFor = 15 * time.Minute

func (s *Service) revoke(ctx context.Context, tx *database.Tx, ids ...uuid.UUID) error {
	until := time.Now().Add(revokedFor)
	return s.revocations.Revoke(ctx, tx, wire.Each(ids, func(id uuid.UUID) token.Revocation {
		return token.Revocation{SessionID: id, Until: until}
	}))
}

// current applies to a member the changes that this replica has heard of since they were read, or that the database has lost.
func (s *Service) current(m member) member {
	if s.revocations.Ended(m.WorkspaceID) {
		m.Role = ""
	}
	for m.Role != "" && s.revocations.Ended(uuid.UUID(m.stamp)) {
		rank := slices.IndexFunc(ranked, func(role Role) bool { return s.revocations.Ended(m.stamp.outcome(role)) })
		m = m.as(ranked[max(rank, 0)])
	}
	return m
}
