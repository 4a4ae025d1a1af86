package tasks

import (
	"context"
	"io"
	"slices"
	"strconv"

	"github.com/gofiber/fiber/v2"

	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/server"
	"github.com/errand-dev/errand/platform/wire"
)

func routes(service *Service, hub *Hub) server.Table {
	h := handler{service, hub}
	return server.NewTable(
		server.Get("/tasks", server.SignedIn, h.list),
		server.Post("/tasks", server.SignedIn, h.create),
		server.Get("/tasks/changes", server.SignedIn, h.changes),
		server.Get("/tasks/events", server.SignedIn, h.events),
		server.Get("/tasks/:id", server.SignedIn, h.get),
		server.Patch("/tasks/:id", server.SignedIn, h.update),
		server.Delete("/tasks/:id", server.SignedIn, h.delete),
	)
}

type handler struct {
	service *Service
	hub     *Hub
}

func (h handler) list(c *fiber.Ctx) error {
	owner, form := server.Caller(c).UserID, server.Query(c)
	limit := form.PageSize(0)
	query, err := ReadQuery(form)
	if err != nil {
		return err
	}
	if limit == 0 {
		return server.Stream(c, "data", func(ctx context.Context, w io.Writer) error {
			return wire.WriteList(w, h.service.All(ctx, owner, query), show)
		})
	}
	page, next, err := h.service.Page(c.UserContext(), owner, query, limit)
	if err != nil {
		return err
	}
	return server.Page(c, listView(page), next)
}

func (h handler) create(c *fiber.Ctx) error {
	const keyHeader = "Idempotency-Key"
	headers := server.Header(c, keyHeader)
	key := headers.OptionalText(keyHeader, input.Length{Max: 255})
	if err := headers.Err(); err != nil {
		return err
	}
	draft, err := ReadDraft(server.Body(c))
	if err != nil {
		return err
	}
	var task Task
	if owner := server.Caller(c).UserID; key == "" {
		task, err = h.service.Create(c.UserContext(), owner, draft)
	} else {
		task, err = h.service.CreateOnce(c.UserContext(), owner, draft, key)
	}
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
	patch, err := ReadPatch(server.Body(c))
	if err != nil {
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
	return server.Data(c, showChanges(changes))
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
	c.Set(fiber.HeaderETag, `"`+strconv.FormatInt(task.Version, 10)+`"`)
	return server.Data(c, show(task))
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
