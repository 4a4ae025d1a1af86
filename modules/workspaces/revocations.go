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

// repeatLostChanges writes again what the known revocations say, wherever a failover or a restore has undone it. No token can be
// checked while it fails, so it fires no hook and locks no workspace. A deleted one is only emptied, and left for [Service.tidy].
func (s *Service) repeatLostChanges(ctx context.Context, tx *database.Tx) error {
	rows, revoked := store{tx}, s.revocations.All()
	for some := range slices.Chunk(revoked, 10_000) {
		if _, err := rows.deleteMembers(ctx, some...); err != nil {
			return err
		}
		if err := rows.deleteInvitationsByID(ctx, some); err != nil {
			return err
		}
	}
	stamps := slices.DeleteFunc(revoked, func(id uuid.UUID) bool { return stampOf(id) != stamp(id) })
	revived, err := rows.lockMembersByStamp(ctx, stamps)
	if err != nil {
		return err
	}
	for _, stored := range revived {
		if err := s.repeatChangesTo(ctx, rows, stored); err != nil {
			return err
		}
	}
	return nil
}

func (s *Service) repeatChangesTo(ctx context.Context, rows store, stored member) error {
	m := s.current(stored)
	if stored.Role != Owner || m.Role == Owner {
		return rows.saveMember(ctx, m)
	}
	hasOther, err := rows.hasOwnerBesides(ctx, m.WorkspaceID, m.UserID)
	if err != nil {
		return err
	}
	if !hasOther { // Their successor's joining was lost too. Without them the workspace would be deleted, or go to whoever is left.
		s.log.WarnContext(ctx, "a workspace keeps its former owner, since the database has lost the next", "workspace_id", m.WorkspaceID)
		m.Role, m.stamp = Owner, newStamp()
	}
	return rows.saveMember(ctx, m)
}
