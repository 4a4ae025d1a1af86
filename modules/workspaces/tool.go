package workspaces

import (
	"context"

	"go.uber.org/fx"

	"github.com/errand-dev/errand/modules/internal/sharing"
	"github.com/errand-dev/errand/modules/mcp"
	"github.com/errand-dev/errand/platform/wire"
)

// ListTool is an option for module.New. It adds an MCP tool with a name and a named scope, which lists
// the workspaces that its caller reaches. An assistant gets their ids there, for the module's other tools.
func ListTool(name, scope string) fx.Option {
	type found struct {
		Workspaces []sharing.Place `json:"workspaces"`
	}
	return mcp.Add(func(s *Service) mcp.Tool {
		return mcp.Tool{
			Name: name, Scope: scope, Effect: mcp.Reads,
			Description: "List the workspaces that this connection can reach, with the person's role in each.",
			Handler: mcp.Handle(func(ctx context.Context, call mcp.Call, _ struct{}) (found, error) {
				places, err := s.reachedBy(ctx, call.Caller)
				return found{wire.Each(places, place.summary)}, err
			}),
		}
	})
}
