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
// if a failover has lost it. Deleting a workspace revokes its id. Changing or removing a member revokes their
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

// repeatLostChanges writes again what a failover or a restore has undone. No token can be checked while it fails,
// so it fires no hook and locks no workspace. A workspace that it leaves with no owner, or no one, is for [Service.tidy].
func (s *Service) repeatLostChanges(ctx context.Context, tx *database.Tx, lost []uuid.UUID) error {
	rows := store{tx}
	if _, err := rows.deleteMembers(ctx, lost...); err != nil {
		return err
	}
	revived, err := rows.lockMembersByStamp(ctx, lost)
	if err != nil {
		return err
	}
	for _, m := range revived {
		m = s.current(m)
		if _, err := rows.deleteInvitationsOf(ctx, m.WorkspaceID, m.UserID, m.Role.mayInvite()); err != nil {
			return err
		}
		if err := rows.saveMember(ctx, m); err != nil {
			return err
		}
	}
	return nil
}
