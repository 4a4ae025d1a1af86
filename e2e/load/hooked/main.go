// Command hooked is Errand with one task hook that does nothing, for the benchmarks.
package main

import (
	"context"

	"go.uber.org/fx"

	"github.com/errand-dev/errand/modules"
	"github.com/errand-dev/errand/modules/tasks"
	"github.com/errand-dev/errand/platform/app"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/module"
)

type listener struct{}

func (listener) pass(context.Context, *database.Tx, tasks.Event) error { return nil }

func main() {
	app.Main(append(modules.Standard(), module.New("hooked", module.Needs("tasks"), fx.Supply(listener{}), module.On(listener.pass)))...)
}
