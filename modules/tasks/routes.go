package tasks

import (
	"github.com/gofiber/fiber/v2"

	"github.com/errand-dev/errand/internal/feed"
	"github.com/errand-dev/errand/internal/timing"
	"github.com/errand-dev/errand/modules/internal/sharing"
	"github.com/errand-dev/errand/platform/server"
)

type handler struct {
	service *Service
	hub     *Hub
	shared  sharing.Optional
	topics  *feed.Topics
	limits  timing.Limits
	cache   *cache
}

func newHandler(service *Service, hub *Hub, shared sharing.Optional, topics *feed.Topics, limits timing.Limits) handler {
	return handler{service: service, hub: hub, shared: shared, topics: topics, limits: limits, cache: newCache(limits.RememberResponse)}
}

// coreRoutes is those that no other module may take at /tasks.
func (h handler) coreRoutes() []sharing.Route {
	return sharing.OfTasks([]sharing.Route{
		{Method: fiber.MethodGet, Path: "/tasks", Need: sharing.Read, Handler: zoned(h.list)},
		{Method: fiber.MethodPost, Path: "/tasks", Need: sharing.Write, Handler: h.create},
		{Method: fiber.MethodGet, Path: "/tasks/changes", Need: sharing.Read, Handler: zoned(h.changes)},
		{Method: fiber.MethodGet, Path: "/tasks/events", Need: sharing.Read, Handler: zoned(h.events)},
		{Method: fiber.MethodGet, Path: "/tasks/:id", Need: sharing.Read, Handler: zoned(h.get)},
		{Method: fiber.MethodPatch, Path: "/tasks/:id", Need: sharing.Write, Handler: h.update},
		{Method: fiber.MethodDelete, Path: "/tasks/:id", Need: sharing.Write, Handler: zoned(h.delete)},
	}...)
}

func (h handler) yieldingRoutes() []sharing.Route {
	return sharing.OfTasks([]sharing.Route{
		{Method: fiber.MethodGet, Path: "/tasks/labels", Need: sharing.Read, Handler: zoned(h.labels)},
		{Method: fiber.MethodPost, Path: "/tasks/batch", Need: sharing.Write, Handler: h.batch},
		{Method: fiber.MethodPost, Path: "/tasks/move", Need: sharing.Write, Handler: h.move},
		{Method: fiber.MethodGet, Path: "/lists", Need: sharing.Read, Handler: h.lists},
		{Method: fiber.MethodPost, Path: "/lists", Need: sharing.Write, Handler: h.createList},
		{Method: fiber.MethodPatch, Path: "/lists/:id", Need: sharing.Write, Handler: h.updateList},
		{Method: fiber.MethodDelete, Path: "/lists/:id", Need: sharing.Manage, Handler: h.deleteList},
	}...)
}

func coreTable(h handler) server.Table { return server.NewTable(sharing.Own(h.coreRoutes()...)...) }

func yieldingTable(h handler) server.Table {
	return server.Table{Yields: true, Routes: append(h.shared.Both(h.yieldingRoutes()...), h.shared.Shared(h.coreRoutes()...)...)}
}

// zoned is for a route that has no use for Time-Zone. A client should learn of a bad one before it matters.
func zoned(next sharing.Handler) sharing.Handler {
	return func(c *fiber.Ctx, owner sharing.Owner) error {
		if _, err := server.TimeZone(c); err != nil {
			return err
		}
		return next(c, owner)
	}
}
