// Command roles is Errand with pairs of routes that differ only in whether they need a role, for the benchmarks.
package main

import (
	"github.com/gofiber/fiber/v2"

	"github.com/errand-dev/errand/modules"
	"github.com/errand-dev/errand/modules/workspaces"
	"github.com/errand-dev/errand/platform/app"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/module"
	"github.com/errand-dev/errand/platform/server"
)

func routes(db *database.DB, spaces *workspaces.Service) (table server.Table) {
	querying := func(sql string) fiber.Handler {
		return func(c *fiber.Ctx) error {
			var one int
			return server.NoContent(c, db.QueryRow(c.UserContext(), sql).Scan(&one))
		}
	}
	for name, handler := range map[string]fiber.Handler{
		"empty": func(c *fiber.Ctx) error { return server.NoContent(c, nil) },
		"query": querying(`SELECT 1`),
		"slow":  querying(`SELECT 1 FROM pg_sleep(0.05)`),
	} {
		guarded := spaces.Require(workspaces.Member, func(c *fiber.Ctx, _ workspaces.Membership) error { return handler(c) })
		table.Routes = append(table.Routes,
			server.Get("/workspaces/:id/"+name+"/token", server.SignedIn, handler),
			server.Get("/workspaces/:id/"+name+"/role", server.SignedIn, guarded))
	}
	return table
}

func main() {
	app.Main(append(modules.Standard(), module.New("roles", module.Needs("workspaces"), module.Routes(routes)))...)
}
