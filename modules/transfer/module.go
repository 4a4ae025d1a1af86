// Package transfer imports tasks from the files of other programs, and exports them as CSV and iCalendar.
package transfer

import (
	"embed"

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

// Module serves /tasks/import and /tasks/export for each kind of owner, and the page /transfer.
var Module = module.New("transfer",
	module.Needs("tasks"),
	module.Yields(),
	module.Routes(importRoutes),
	module.Routes(exportRoutes),
	module.OpenAPI(spec),
	sharing.OpenAPI(spec),
	web.Add(func() web.Parts {
		const title = "Import and export"
		return web.Parts{
			Files: ui,
			Pages: []web.Page{{Path: "/transfer", Title: title, View: "transfer"}},
			Links: []web.Link{{Label: title, Path: "/transfer", Menu: "tasks"}},
		}
	}),
)
