// Package yielding says how a standard module gives way to a program that is older than it.
package yielding

import (
	"go.uber.org/fx"

	"github.com/errand-dev/errand/migrations"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/module"
)

// Whole is contributed by a module that is of no use in part. If another
// module has one of its routes or pages, the server starts without it.
type Whole struct {
	Module string
	// Pages is the paths of its pages, whose routes are in the table of the module that renders them.
	Pages []string
}

// AsWhole is an option for module.New that contributes the module's [Whole].
func AsWhole(pages ...string) fx.Option {
	return module.Convert(func() Whole { return Whole{Pages: pages} }, func(whole Whole, name string) Whole {
		whole.Module = name
		return whole
	})
}

// Tables is module.Migrations for such a module. Its history has a name of Errand's, since
// a program's own module of the same name may meet the same database.
func Tables(name string) fx.Option {
	return module.Contribute[database.Migrations](func() database.Migrations {
		return database.Migrations{Module: "errand_" + name, Files: migrations.Of(name)}
	})
}
