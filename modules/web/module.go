// Package web is the browser app: static pages that call the native API, in
// plain ES modules and CSS. No page is rendered with a user's data. Other
// modules add to it with [Add].
package web

import (
	_ "embed"

	"go.uber.org/fx"

	"github.com/errand-dev/errand/platform/module"
	"github.com/errand-dev/errand/platform/openapi"
)

//go:embed openapi.yaml
var spec []byte

// Module serves the pages and their assets.
var Module = module.New("web",
	module.Needs("users", "auth", "tasks"),
	module.Collect[contribution](),
	fx.Provide(fx.Private, newSite),
	module.Routes((*site).routes),
	module.OpenAPI(spec),
	module.Contribute[openapi.Piece](describePages),
)
