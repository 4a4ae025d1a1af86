// Package admin is the administrator's page, and the routes that it needs beyond those of users.
// None of them sets a password or shows a link, so an administrator has no way to another account's data.
package admin

import (
	"embed"

	"github.com/errand-dev/errand/modules/web"
	"github.com/errand-dev/errand/platform/module"
)

var (
	//go:embed openapi.yaml
	spec []byte
	//go:embed ui
	ui embed.FS
)

// Module serves /admin, and more of /admin/users.
var Module = module.New("admin",
	module.Needs("users", "auth"),
	module.Yields(),
	module.Routes(routes),
	module.OpenAPI(spec),
	web.Add(func() web.Parts {
		return web.Parts{
			Files: ui,
			Pages: []web.Page{{Path: "/admin", Title: "Accounts", View: "admin"}},
			Links: []web.Link{{Label: "Admin", Path: "/admin", AdminOnly: true}},
		}
	}),
)
