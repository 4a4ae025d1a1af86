// Package calendar serves tasks to calendar programs, at a secret URL that needs no other token.
package calendar

import (
	"embed"

	"go.uber.org/fx"

	"github.com/errand-dev/errand/internal/yielding"
	"github.com/errand-dev/errand/modules/internal/sharing"
	"github.com/errand-dev/errand/modules/web"
	"github.com/errand-dev/errand/platform/module"
)

var (
	//go:embed openapi.yaml
	spec []byte
	//go:embed ui
	ui embed.FS
)

// Module serves /calendar-feeds.
var Module = module.New("calendar",
	module.Needs("users", "auth", "tasks"),
	module.Yields(),
	yielding.AsWhole(),
	yielding.Tables("calendar"),
	fx.Provide(newService),
	fx.Invoke((*service).endWithMembership),
	module.Routes(routes),
	module.On((*service).endWithAccess),
	module.Export(exportPart),
	module.OpenAPI(spec),
	web.Add(func(shared sharing.Optional) web.Parts {
		section := web.Section{Title: "Calendar feeds", Hint: "See tasks that have a date in your calendar. A new password ends every feed.", View: "feeds"}
		return web.Parts{Files: ui, Data: struct{ HasWorkspaces bool }{shared.Workspaces != nil}, AccountSections: []web.Section{section}}
	}),
)
