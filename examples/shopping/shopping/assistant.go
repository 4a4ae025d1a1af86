package shopping

import (
	"context"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/mcp"
	"github.com/errand-dev/errand/modules/workspaces"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/module"
)

var readScope = module.Scope("shopping:read", "See the shopping list of each workspace that you choose")
var itemsTool = mcp.Add(func(db *database.DB, spaces *workspaces.Service) mcp.Tool {
	type in struct {
		WorkspaceID uuid.UUID `json:"workspaceId"`
	}
	type out struct{ Items []Item }
	list := mcp.Handle(func(ctx context.Context, call mcp.Call, in in) (out out, err error) {
		if _, err = spaces.Admit(ctx, call.Caller, in.WorkspaceID, workspaces.Viewer); err == nil {
			out.Items, err = database.All(ctx, db, scan, selectItems+` ORDER BY created_at`, in.WorkspaceID)
		}
		return out, err
	})
	return mcp.Tool{Name: "get_items", Description: "Get a workspace's shopping list.", Scope: "shopping:read", Effect: mcp.Reads, Handler: list}
})
