package tasks

import (
	"context"
	"io"
	"slices"
	"strconv"

	"github.com/gofiber/fiber/v2"

	"github.com/errand-dev/errand/modules/internal/repeat"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/server"
	"github.com/errand-dev/errand/platform/wire"
)

func routes(service *Service, hub *Hub) server.Table {
	h := handler{service, hub}
	return server.NewTable(
		server.Get("/tasks", server.SignedIn, zoned(h.list)),
		server.Post("/tasks", server.SignedIn, h.create),
		server.Get("/tasks/changes", server.SignedIn, zoned(h.changes)),
		server.Get("/tasks/events", server.SignedIn, zoned(h.events)),
		server.Get("/tasks/:id", server.SignedIn, zoned(h.get)),
		server.Patch("/tasks/:id", server.SignedIn, h.update),
		server.Delete("/tasks/:id", server.SignedIn, zoned(h.delete)),
	)
}

func labelAndBatchRoutes(service *Service) server.Table {
	h := handler{service: service}
	return server.Table{Yields: true, Routes: []server.Route{
		server.Get("/tasks/labels", server.SignedIn, zoned(h.labels)),
		server.Post("/tasks/batch", server.SignedIn, h.batch),
		server.Get("/lists", server.SignedIn, h.lists),
		server.Post("/lists", server.SignedIn, h.createList),
		server.Patch("/lists/:id", server.SignedIn, h.updateList),
		server.Delete("/lists/:id", server.SignedIn, h.deleteList),
	}}
}

// zoned is for a route that has no use for Time-Zone. A client should learn of a bad one before it matters.
func zoned(next fiber.Handler) fiber.Handler {
	return func(c *fiber.Ctx) error {
		if _, err := server.TimeZone(c); err != nil {
			return err
		}
		return next(c)
	}
}

type handler struct {
	service *Service
	hub     *Hub
}

func (h handler) list(c *fiber.Ctx) error {
	owner, form := server.Caller(c).UserID, server.Query(c)
	limit := form.PageSize(0)
	query, err := readWholeQuery(form, server.Caller(c).UserID)
	if err != nil {
		return err
	}
	if limit == 0 {
		return server.Stream(c, "data", func(ctx context.Context, w io.Writer) error {
			return wire.WriteList(w, h.service.All(ctx, owner, query), show)
		})
	}
	query.room = rooms.Get().(*room)
	defer rooms.Put(query.room)
	page, next, err := h.service.Page(c.UserContext(), owner, query, limit)
	if err != nil {
		return err
	}
	if next != nil && query.Sort == byPosition {
		return server.Page(c, pageView(page), &positionCursor{Position: page[len(page)-1].Position, ID: next.ID})
	}
	return server.Page(c, pageView(page), next)
}

func (h handler) labels(c *fiber.Ctx) error {
	labels, err := h.service.Labels(c.UserContext(), server.Caller(c).UserID)
	if err != nil {
		return err
	}
	return server.Data(c, labels)
}

func readKey(c *fiber.Ctx) (string, error) {
	const name = "Idempotency-Key"
	header := server.Header(c, name)
	return header.OptionalText(name, input.Length{Max: 255}), header.Err()
}

func (h handler) batch(c *fiber.Ctx) error {
	key, err := readKey(c)
	if err != nil {
		return err
	}
	zone, err := server.TimeZone(c)
	if err != nil {
		return err
	}
	ops, err := readOperations(server.Body(c))
	if err != nil {
		return err
	}
	for i := range ops {
		ops[i].Patch.Zone = zone
	}
	results, err := h.service.Batch(c.UserContext(), server.Caller(c).UserID, ops, key)
	if err != nil {
		return err
	}
	return server.Data(c, pageView(results))
}

func (h handler) create(c *fiber.Ctx) error {
	key, err := readKey(c)
	if err != nil {
		return err
	}
	body := server.Body(c)
	op := fields{body}.creation(repeat.ForRequest())
	if err := body.Err(); err != nil {
		return err
	}
	if op.Patch.Zone, err = server.TimeZone(c); err != nil {
		return err
	}
	var once *idempotencyKey
	if key != "" {
		once = h.service.once(key, fingerprintOfCreation(op))
	}
	task, err := h.service.applyOne(c.UserContext(), server.Caller(c).UserID, op, once)
	if err != nil {
		return err
	}
	c.Status(fiber.StatusCreated).Location(server.PublicPath(c, "/tasks/"+task.ID.String()))
	return respond(c, task)
}

func (h handler) get(c *fiber.Ctx) error {
	id, err := server.PathID(c)
	if err != nil {
		return err
	}
	task, err := h.service.Get(c.UserContext(), server.Caller(c).UserID, id)
	if err != nil {
		return err
	}
	if held := c.Get(fiber.HeaderIfNoneMatch); held == "*" || slices.Contains(versionsIn(held), task.Version) {
		c.Status(fiber.StatusNotModified) // fasthttp then leaves the body out.
	}
	return respond(c, task)
}

func (h handler) update(c *fiber.Ctx) error {
	id, err := server.PathID(c)
	if err != nil {
		return err
	}
	body := server.Body(c)
	patch := fields{body}.change()
	if err := body.Err(); err != nil {
		return err
	}
	if patch.Zone, err = server.TimeZone(c); err != nil {
		return err
	}
	task, err := h.service.Update(c.UserContext(), server.Caller(c).UserID, id, patch, versionsIn(c.Get(fiber.HeaderIfMatch)))
	if err != nil {
		return err
	}
	return respond(c, task)
}

func (h handler) delete(c *fiber.Ctx) error {
	id, err := server.PathID(c)
	if err != nil {
		return err
	}
	return server.NoContent(c, h.service.Delete(c.UserContext(), server.Caller(c).UserID, id, versionsIn(c.Get(fiber.HeaderIfMatch))))
}

func (h handler) changes(c *fiber.Ctx) error {
	form := server.Query(c)
	since, limit := ReadCursor(form, "since"), form.PageSize(input.MaxPageSize)
	if err := form.Err(); err != nil {
		return err
	}
	if since == nil {
		since = &Cursor{}
	}
	changes, err := h.service.Changes(c.UserContext(), server.Caller(c).UserID, *since, limit)
	if err != nil {
		return err
	}
	return server.Data(c, changesView(changes))
}

func (h handler) events(c *fiber.Ctx) error {
	// A browser that reconnects sends the first URL again, so the header is the newer of the two.
	form, name := server.Header(c, "Last-Event-ID"), "Last-Event-ID"
	if !form.Has(name) {
		form, name = server.Query(c), "since"
	}
	since := ReadCursor(form, name)
	if err := form.Err(); err != nil {
		return err
	}
	follower, err := h.hub.Follow(c.UserContext(), server.Caller(c).UserID, since)
	if err != nil {
		return err
	}
	return server.Events(c, &eventSource{Follower: follower, positioned: since != nil})
}

func respond(c *fiber.Ctx, task Task) error {
	setETag(c, task.Version)
	return server.Data(c, show(task))
}

func setETag(c *fiber.Ctx, version int64) {
	c.Set(fiber.HeaderETag, `"`+strconv.FormatInt(version, 10)+`"`)
}

// versionsIn reads a list of ETags, where "*" is no condition and one that is
// not ours matches nothing.
func versionsIn(header string) Versions {
	if header == "" || header == "*" {
		return nil
	}
	versions := Versions{}
	for _, tag := range server.ETags(header) {
		if version, err := strconv.ParseInt(tag, 10, 64); err == nil {
			versions = append(versions, version)
		}
	}
	return versions
}
