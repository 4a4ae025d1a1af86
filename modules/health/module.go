// Package health tells an orchestrator whether the process is alive, and a load
// balancer whether it should get traffic.
package health

import (
	_ "embed"

	"github.com/gofiber/fiber/v2"

	"github.com/errand-dev/errand/platform/module"
	"github.com/errand-dev/errand/platform/ready"
	"github.com/errand-dev/errand/platform/server"
)

//go:embed openapi.yaml
var spec []byte

// Module serves /health and /health/ready.
var Module = module.New("health", module.Routes(routes), module.OpenAPI(spec))

func routes(checker *ready.Checker) server.Table {
	return server.NewTable(
		server.Get("/health", server.Public, ok),
		server.Get("/health/ready", server.Public, func(c *fiber.Ctx) error {
			if err := checker.Check(c.UserContext()); err != nil {
				return err
			}
			return ok(c)
		}),
	)
}

func ok(c *fiber.Ctx) error {
	return server.Data(c, struct {
		OK bool `json:"ok"`
	}{true})
}
