package workspaces

import (
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/token"
	"github.com/errand-dev/errand/platform/wire"
)

// A failover or a restore can undo a change that a revocation still tells of. [Service.current] hides that
// until the revocation expires. This file writes the change again before then, and fires no hook, since none may refuse it.

// repeatLostChanges only empties a workspace that was deleted, and leaves the rest to [Service.tidy].
func (s *Service) repeatLostChanges(ctx context.Context, tx *database.Tx) error {
	rows, revoked := store{tx}, s.revocations.All()
	for some := range slices.Chunk(revoked, 10_000) {
		ids := wire.Each(some, func(r token.Revocation) uuid.UUID { return r.SessionID })
		if _, err := rows.deleteMembers(ctx, ids...); err != nil {
			return err
		}
		if err := rows.deleteInvitationsByID(ctx, ids); err != nil {
			return err
		}
	}
	stamps := slices.DeleteFunc(revoked, func(r token.Revocation) bool { return stampOf(r.SessionID) != stamp(r.SessionID) })
	revived, err := rows.lockRevokedMembers(ctx, stamps)
	if err != nil {
		return err
	}
	return s.repeatChangesTo(ctx, rows, revived)
}

// settledMembers returns a workspace's members, the longest-standing first, once their
// lost changes are written. So a former owner is not counted on.
func (w locked) settledMembers(ctx context.Context) ([]member, error) {
	stored, err := w.store().members(ctx, w.workspace.ID, position{}, maxMembers)
	if err != nil {
		return nil, err
	}
	members := slices.DeleteFunc(wire.Each(stored, w.current), func(m member) bool { return m.Role == "" })
	return members, w.repeatChangesTo(ctx, w.store(), stored)
}

// repeatChangesTo takes the owners last, in the order given. So a promotion is repeated before the stepping down that it allowed.
func (s *Service) repeatChangesTo(ctx context.Context, rows store, stored []member) error {
	for _, owners := range []bool{false, true} {
		for _, m := range stored {
			if (m.Role == Owner) != owners || s.current(m) == m {
				continue
			}
			if err := s.repeatChange(ctx, rows, m); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *Service) repeatChange(ctx context.Context, rows store, stored member) error {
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
