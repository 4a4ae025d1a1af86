package server

import (
	"net/url"
	"slices"

	"github.com/gofiber/fiber/v2"
	"github.com/gofiber/fiber/v2/middleware/cors"

	"github.com/errand-dev/errand/platform/config"
)

// corsMiddleware returns nil if no other origin may call.
func corsMiddleware(cfg config.Config) fiber.Handler {
	allowed := func(origin string) bool {
		return slices.Contains(cfg.CORSOrigins, origin) || slices.Contains(cfg.CORSOrigins, "*")
	}
	if len(cfg.CORSOrigins) == 0 {
		if cfg.Mode != config.Dev {
			return nil
		}
		allowed = func(origin string) bool {
			u, err := url.Parse(origin)
			return err == nil && config.IsLoopback(u.Hostname())
		}
	}
	return cors.New(cors.Config{
		AllowOriginsFunc: allowed,
		ExposeHeaders:    "ETag,Location,Retry-After,Content-Disposition," + headerRequestID,
		MaxAge:           600,
	})
}
