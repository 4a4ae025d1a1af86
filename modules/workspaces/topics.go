package workspaces

import (
	"context"

	"github.com/google/uuid"
	"go.uber.org/fx"

	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/live"
	"github.com/errand-dev/errand/platform/module"
	"github.com/errand-dev/errand/platform/token"
	"github.com/errand-dev/errand/platform/wire"
)

// Topic is the name to give live.Publish for one workspace's topic, as in "workspaces/42…/items".
func Topic(workspace uuid.UUID, name string) string {
	return "workspaces/" + workspace.String() + "/" + name
}

// Topics is an option for module.New. It gives each workspace a [Topic], which its members with at least a role may follow.
func Topics(name string, least Role) fx.Option {
	type check func(ctx context.Context, workspace, caller uuid.UUID, least Role) (Role, error)
	asking := func(check check) func(context.Context, token.Identity, string) (bool, error) {
		return func(ctx context.Context, caller token.Identity, id string) (bool, error) {
			if workspace, err := uuid.Parse(id); err == nil && workspace.String() == id {
				_, refusal := check(ctx, workspace, caller.UserID, least)
				return refusal == nil, refusal
			}
			return false, nil
		}
	}
	return module.Contribute[live.Topics](func(s *Service) live.Topics {
		// A recheck can reach a replica before the revocation does, so MayFollow asks the database.
		return live.Topics{Name: "workspaces/{id}/" + name, MayFollow: asking(s.checkAnew), MayReceive: asking(s.check)}
	})
}

const membersTopic = "members"

// publishMember leaves out the email and the name, since an event can outlive the account.
func publishMember(tx *database.Tx, e MemberEvent) error {
	type news struct {
		UserID uuid.UUID `json:"userId"`
		Role   *string   `json:"role"`
	}
	return live.Publish(tx, Topic(e.Workspace.ID, membersTopic), string(e.Kind), news{UserID: e.UserID, Role: wire.OptionalText(string(e.After))})
}
