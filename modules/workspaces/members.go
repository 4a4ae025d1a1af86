package workspaces

import (
	"context"
	"errors"
	"slices"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/wire"
)

// person is a member with their account.
type person struct {
	member
	account users.User
}

// RoleOf returns an account's role in a workspace, which is empty if it has none. q is the database, or a transaction.
func (s *Service) RoleOf(ctx context.Context, q database.Querier, workspace, account uuid.UUID) (Role, error) {
	m, err := store{q}.member(ctx, workspace, account)
	return s.current(m).Role, err
}

// Add makes an account a member with no invitation, if tx commits. One that is a member keeps its role.
func (s *Service) Add(ctx context.Context, tx *database.Tx, workspace, account uuid.UUID, role Role) error {
	form := input.Strings(map[string]string{"role": string(role)})
	role = readRole(form)
	if err := form.Err(); err != nil {
		return err
	}
	if _, err := s.users.Lock(ctx, tx, account); err != nil {
		return err
	}
	w, err := s.lock(ctx, tx, workspace)
	if err != nil {
		return err
	}
	_, err = w.add(ctx, account, role, joined)
	return err
}

const joined, roleChanged = "workspaces.joined", "workspaces.role_changed"

// placesOf lists an account's workspaces, in the order in which it joined them.
func (s *Service) placesOf(ctx context.Context, account uuid.UUID) ([]place, error) {
	places, err := store{s.db}.places(ctx, account)
	for i := range places {
		places[i].member = s.current(places[i].member)
	}
	return slices.DeleteFunc(places, func(p place) bool { return p.Role == "" }), err
}

// placeOf reads the role anew, since one from memory may be a moment behind a promotion on another replica.
func (s *Service) placeOf(ctx context.Context, workspace, account uuid.UUID) (p place, err error) {
	if p.Role, err = s.checkAnew(ctx, workspace, account, Viewer); err != nil {
		return place{}, err
	}
	p.Workspace, err = s.Get(ctx, s.db, workspace)
	return p, err
}

// people returns a page of members, the longest-standing first.
func (s *Service) people(ctx context.Context, workspace uuid.UUID, after position, limit int) (page []person, next *position, err error) {
	members, err := store{s.db}.members(ctx, workspace, after, limit+1)
	if err != nil {
		return nil, nil, err
	}
	if len(members) > limit {
		members = members[:limit]
		last := members[limit-1]
		next = &position{JoinedAt: last.joinedAt.UnixMicro(), UserID: last.UserID}
	}
	accounts, err := s.users.GetMany(ctx, accountsOf(members))
	for _, m := range members {
		if account, exists := accounts[m.UserID]; exists {
			page = append(page, person{member: m, account: account})
		}
	}
	return page, next, err
}

func (s *Service) changeRole(ctx context.Context, by Membership, account uuid.UUID, role Role) (changed person, err error) {
	err = s.manageMember(ctx, by, Admin, account, func(w locked, actor actor, p person) error {
		if !actor.Role.AtLeast(role) {
			return errAboveOwn
		}
		changed = person{member: p.as(role), account: p.account}
		if p.Role == role {
			return nil
		}
		return w.setRoleKeepingAnOwner(ctx, p.member, role, roleChanged)
	})
	return changed, err
}

func (s *Service) removeMember(ctx context.Context, by Membership, account uuid.UUID) error {
	least, action := Admin, "workspaces.removed"
	if account == by.UserID {
		least, action = Viewer, "workspaces.left"
	}
	return s.manageMember(ctx, by, least, account, func(w locked, _ actor, p person) error {
		// Or a link that they had not used would let them back in.
		if err := w.revokeInvitationTo(ctx, p.account.Email); err != nil {
			return err
		}
		return w.setRoleKeepingAnOwner(ctx, p.member, "", action)
	})
}

// manageMember is [Service.manage] for a change to the actor, or to a member whom the actor manages.
func (s *Service) manageMember(ctx context.Context, by Membership, least Role, id uuid.UUID, change func(locked, actor, person) error) error {
	// Before the transaction, which must not lock a second account. One that is not there is no member.
	account, err := s.users.Get(ctx, id)
	if err != nil && !errors.Is(err, users.ErrNotFound) {
		return err
	}
	return s.manage(ctx, by, least, func(w locked, actor actor) error {
		switch m, err := w.member(ctx, id); {
		case err != nil:
			return err
		case m.Role == "":
			return errNoMember
		case id != actor.UserID && actor.Role != Owner && m.Role.AtLeast(actor.Role):
			return errNotBelow
		default:
			return change(w, actor, person{member: m, account: account})
		}
	})
}

func (w locked) setRoleKeepingAnOwner(ctx context.Context, m member, role Role, action string) error {
	if m.Role == Owner {
		if err := w.requireAnotherOwner(ctx, m.UserID); err != nil {
			return err
		}
	}
	if err := w.setRole(ctx, m, role); err != nil {
		return err
	}
	return w.users.Audit(ctx, w.tx, m.UserID, action)
}

// requireAnotherOwner counts none who is disabled, and so could manage nothing.
func (w locked) requireAnotherOwner(ctx context.Context, leaving uuid.UUID) error {
	members, err := w.settledMembers(ctx)
	if err != nil {
		return err
	}
	others := slices.DeleteFunc(members, func(m member) bool { return m.Role != Owner || m.UserID == leaving })
	disabled, err := users.Inactive(ctx, w.tx, accountsOf(others))
	if err == nil && len(disabled) == len(others) {
		return errLastOwner
	}
	return err
}

func accountsOf(members []member) []uuid.UUID {
	return wire.Each(members, func(m member) uuid.UUID { return m.UserID })
}
