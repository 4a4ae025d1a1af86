package pins

import (
	"context"

	"go.uber.org/fx"

	"github.com/errand-dev/errand/modules/auth"
	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/modules/workspaces"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/module"
)

// Starter gives each new account a workspace, and keeps ownership from being handed out by mail.
var Starter = module.New("starter",
	module.Needs("users", "workspaces"),
	fx.Provide(func(spaces *workspaces.Service) *starter { return &starter{spaces} }),
	module.On((*starter).welcome),
	module.On((*starter).noOwnersByMail),
	auth.Reword(workspaces.InvitationMail, auth.Wording{Subject: "Join a team on {app}", Lead: "{sender} wants you in {workspace}."}),
)

type starter struct{ spaces *workspaces.Service }

func (s *starter) welcome(ctx context.Context, tx *database.Tx, e users.Event) error {
	if e.Kind != users.Created {
		return nil
	}
	_, err := s.spaces.Create(ctx, tx, e.After.ID, "Personal")
	return err
}

func (s *starter) noOwnersByMail(_ context.Context, _ *database.Tx, e workspaces.InvitationEvent) error {
	if e.Kind == workspaces.Invited && e.Invitation.Role == workspaces.Owner {
		return fault.New(fault.Forbidden, "JOIN_FIRST", "Only a member can be made an owner")
	}
	return nil
}
