package workspaces

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/internal/sharing"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/token"
	"github.com/errand-dev/errand/platform/wire"
)

// owners lets a workspace own the rows of a standard module that does not import this one.
type owners struct{ service *Service }

func newOwners(s *Service) sharing.Workspaces { return owners{service: s} }

var leastRoles = []Role{sharing.Read: Viewer, sharing.Write: Member, sharing.Manage: Admin}

func (o owners) Require(need sharing.Need, next func(*fiber.Ctx, uuid.UUID) error) fiber.Handler {
	return o.service.Require(leastRoles[need], func(c *fiber.Ctx, m Membership) error { return next(c, m.WorkspaceID) })
}

func (o owners) Admit(ctx context.Context, caller token.Identity, workspace uuid.UUID, need sharing.Need) error {
	_, err := o.service.Admit(ctx, caller, workspace, leastRoles[need])
	return err
}

func (o owners) ReachedBy(ctx context.Context, caller token.Identity) ([]sharing.Place, error) {
	places, err := o.service.reachedBy(ctx, caller)
	return wire.Each(places, place.summary), err
}

func (o owners) Check(ctx context.Context, workspace, account uuid.UUID, need sharing.Need) error {
	_, err := o.service.check(ctx, workspace, account, leastRoles[need])
	return err
}

func (o owners) CheckAnew(ctx context.Context, workspace, account uuid.UUID, need sharing.Need) error {
	_, err := o.service.checkAnew(ctx, workspace, account, leastRoles[need])
	return err
}

func (o owners) Lock(ctx context.Context, tx *database.Tx, workspace uuid.UUID) error {
	_, err := o.service.Lock(ctx, tx, workspace)
	return err
}

func (o owners) LockAs(ctx context.Context, tx *database.Tx, workspace, account uuid.UUID, need sharing.Need) error {
	if err := o.Lock(ctx, tx, workspace); err != nil {
		return err
	}
	role, err := o.service.RoleOf(ctx, tx, workspace, account)
	if err != nil {
		return err
	}
	return role.require(leastRoles[need])
}

func (o owners) Members(ctx context.Context, q database.Querier, workspace uuid.UUID, accounts []uuid.UUID) ([]uuid.UUID, error) {
	found, err := store{q}.membersAmong(ctx, workspace, accounts)
	return accountsOf(slices.DeleteFunc(found, func(m member) bool { return o.service.current(m).Role == "" })), err
}

func (o owners) Missing(ctx context.Context, ids []uuid.UUID) ([]uuid.UUID, error) {
	return store{o.service.db}.missing(ctx, ids)
}

func (o owners) OnMemberChange(hook func(context.Context, *database.Tx, sharing.MemberChange) error) {
	o.service.memberEvents.Add(func(ctx context.Context, tx *database.Tx, e MemberEvent) error {
		return hook(ctx, tx, sharing.MemberChange{
			Workspace: e.Workspace.ID, Account: e.UserID, Event: string(e.Kind), MayManage: e.After.AtLeast(Admin),
			Member: func() (json.RawMessage, error) { return o.show(ctx, tx, e) },
		})
	})
}

func (o owners) show(ctx context.Context, tx *database.Tx, e MemberEvent) ([]byte, error) {
	m, err := store{tx}.member(ctx, e.Workspace.ID, e.UserID)
	if err != nil {
		return nil, err
	}
	account, err := o.service.users.GetIn(ctx, tx, e.UserID)
	if err != nil {
		return nil, err
	}
	return wire.Append(nil, showPerson(person{member: m, account: account}))
}

func (o owners) OnRemoval(hook func(ctx context.Context, tx *database.Tx, workspace, account uuid.UUID) error) {
	o.service.memberEvents.Add(func(ctx context.Context, tx *database.Tx, e MemberEvent) error {
		if e.Kind != MemberRemoved {
			return nil
		}
		return hook(ctx, tx, e.Workspace.ID, e.UserID)
	})
}

// OnDeletion comes after the hooks of every other module, which can then still read the workspace's rows.
func (o owners) OnDeletion(hook func(ctx context.Context, tx *database.Tx, workspace uuid.UUID) error) {
	o.service.cascades.Add(hook)
}

func (p place) summary() sharing.Place {
	return sharing.Place{ID: p.ID, Name: p.Name, Role: string(p.Role)}
}
