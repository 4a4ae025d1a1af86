// Command hooked is Errand with one task hook that does nothing, for the benchmarks.
package main

import (
	"context"

	"github.com/errand-dev/errand/modules"
	"github.com/errand-dev/errand/modules/tasks"
	"github.com/errand-dev/errand/platform/app"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/module"
)

func pass(*tasks.Service, context.Context, *database.Tx, tasks.Event) error { return nil }

func main() {
	app.Main(append(modules.Standard(), module.New("hooked", module.Needs("tasks"), module.On(pass)))...)
}
