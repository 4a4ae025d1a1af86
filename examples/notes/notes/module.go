// Package notes is a module written outside Errand: short notes for each account.
package notes

import (
	"embed"
	"io/fs"

	"go.uber.org/fx"

	"github.com/errand-dev/errand/platform/export"
	"github.com/errand-dev/errand/platform/module"
	"github.com/errand-dev/errand/platform/ready"
)

var (
	//go:embed openapi.yaml
	spec []byte
	//go:embed migrations
	files embed.FS

	migrations, _ = fs.Sub(files, "migrations") // It fails only for a name that is not a path.
)

// Module is all that main needs to know.
var Module = module.New("notes",
	module.Needs("users"),
	fx.Provide(NewStore),
	module.Migrations(migrations),
	module.Routes(routes),
	module.Check(func(s *Store) ready.Check { return ready.Check{Name: "notes", Run: s.Check} }),
	module.Export(func(s *Store) export.Part { return export.Value("notes", s.List) }),
	module.OpenAPI(spec),
)
