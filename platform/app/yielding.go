package app

import (
	"slices"

	"github.com/errand-dev/errand/internal/yielding"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/internal/wiring"
	"github.com/errand-dev/errand/platform/server"
)

// incomplete is a module that must be left out. Routes are known only once the graph is built, so it is then built again.
type incomplete struct {
	module, path string
	// migrations still has the module's own. A command builds no routes, so it runs that module's hooks, which need its tables.
	migrations []database.Migrations
}

func (i incomplete) Error() string { return "the module " + i.module + " has lost the route " + i.path }

// requireWhole asks for the server, since building that fills in the losses.
func requireWhole(_ *server.Server, losses *wiring.Losses, wholes []yielding.Whole, db *database.DB, migrations []database.Migrations) error {
	for _, whole := range wholes {
		for _, loss := range *losses {
			if loss.Module == whole.Module || slices.Contains(whole.Pages, loss.Path) {
				db.Close()
				return incomplete{module: whole.Module, path: loss.Path, migrations: migrations}
			}
		}
	}
	return nil
}
