// Package mcp lets AI assistants call the modules' tools, by the Model Context Protocol. It keeps no
// session, so any replica answers. A module adds a [Tool] with [Add].
package mcp

import (
	_ "embed"

	"go.uber.org/fx"

	"github.com/errand-dev/errand/internal/scope"
	"github.com/errand-dev/errand/internal/yielding"
	"github.com/errand-dev/errand/platform/module"
)

//go:embed openapi.yaml
var spec []byte

const path = "/mcp"

// Module serves /mcp.
var Module = module.New("mcp",
	module.Yields(),
	yielding.AsWhole(),
	module.Collect[contribution](),
	fx.Provide(newToolbox),
	module.Routes(routes),
	module.Contribute[scope.Resource](func(box *toolbox) scope.Resource { return scope.Resource{Path: path, Scopes: box.scopes} }),
	module.OpenAPI(spec),
)

// Add is an option for module.New. It contributes the [Tool] that an fx constructor returns, which is left out if this module is disabled.
func Add(constructor any) fx.Option {
	return module.Convert(constructor, func(tool Tool, module string) contribution { return contribution{Tool: tool, module: module} })
}

type contribution struct {
	Tool
	module string
}
