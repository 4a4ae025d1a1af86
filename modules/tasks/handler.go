package tasks

import (
	"context"
	"io"
	"strconv"

	"github.com/gofiber/fiber/v2"

	"github.com/errand-dev/errand/modules/internal/repeat"
	"github.com/errand-dev/errand/modules/internal/sharing"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/server"
	"github.com/errand-dev/errand/platform/wire"
)

func (h handler) list(c *fiber.Ctx, owner sharing.Owner) error {
	form := server.Query(c)
	limit := form.PageSize(0)
	query, err := readWholeQuery(form, server.Caller(c).UserID)
	if err != nil {
		return err
	}
	if limit == 0 {
		return server.Stream(c, "data", func(ctx context.Context, w io.Writer) error {
			return wire.WriteList(w, h.service.As(owner.Member).All(ctx, owner.ID, query), show)
		})
	}
	return h.cached(c, owner, func() error { return h.page(c, owner, query, limit) })
}

func (h handler) page(c *fiber.Ctx, owner sharing.Owner, query Query, limit int) error {
	query.room = rooms.Get().(*room)
	defer rooms.Put(query.room)
	page, next, err := h.service.As(owner.Member).Page(c.UserContext(), owner.ID, query, limit)
	if err != nil {
		return err
	}
	if next != nil && query.Sort == byPosition {
		return server.Page(c, pageView(page), &positionCursor{Position: page[len(page)-1].Position, ID: next.ID})
	}
	return server.Page(c, pageView(page), next)
}

func (h handler) labels(c *fiber.Ctx, owner sharing.Owner) error {
	return h.cached(c, owner, func() error {
		labels, err := h.service.As(owner.Member).Labels(c.UserContext(), owner.ID)
		if err != nil {
			return err
		}
		return server.Data(c, labels)
	})
}

func readKey(c *fiber.Ctx) (string, error) {
	const name = "Idempotency-Key"
	header := server.Header(c, name)
	return header.OptionalText(name, input.Length{Max: 255}), header.Err()
}

func (h handler) batch(c *fiber.Ctx, owner sharing.Owner) error {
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
	results, err := h.service.As(owner.Member).Batch(c.UserContext(), owner.ID, ops, key)
	if err != nil {
		return err
	}
	return server.Data(c, pageView(results))
}

func (h handler) create(c *fiber.Ctx, owner sharing.Owner) error {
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
		once = h.service.As(owner.Member).once(key, fingerprintOfCreation(op))
	}
	task, err := h.service.As(owner.Member).applyOne(c.UserContext(), owner.ID, op, once)
	if err != nil {
		return err
	}
	c.Status(fiber.StatusCreated).Location(server.PublicPath(c, owner.Path("/tasks/"+task.ID.String())))
	return respond(c, task)
}

func (h handler) get(c *fiber.Ctx, owner sharing.Owner) error {
	id, err := server.PathID(c)
	if err != nil {
		return err
	}
	task, err := h.service.As(owner.Member).Get(c.UserContext(), owner.ID, id)
	if err != nil {
		return err
	}
	if err := server.Data(c, show(task)); err != nil {
		return err
	}
	tag(c, strconv.FormatInt(task.Version, 10))
	return nil
}

func (h handler) update(c *fiber.Ctx, owner sharing.Owner) error {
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
	task, err := h.service.As(owner.Member).Update(c.UserContext(), owner.ID, id, patch, versionsIn(c.Get(fiber.HeaderIfMatch)))
	if err != nil {
		return err
	}
	return respond(c, task)
}

func (h handler) delete(c *fiber.Ctx, owner sharing.Owner) error {
	id, err := server.PathID(c)
	if err != nil {
		return err
	}
	return server.NoContent(c, h.service.As(owner.Member).Delete(c.UserContext(), owner.ID, id, versionsIn(c.Get(fiber.HeaderIfMatch))))
}

func (h handler) changes(c *fiber.Ctx, owner sharing.Owner) error {
	form := server.Query(c)
	since, limit := ReadCursor(form, "since"), form.PageSize(input.MaxPageSize)
	if err := form.Err(); err != nil {
		return err
	}
	if since == nil {
		since = &Cursor{}
	}
	changes, err := h.service.As(owner.Member).Changes(c.UserContext(), owner.ID, *since, limit)
	if err != nil {
		return err
	}
	return server.Data(c, changesView(changes))
}

func (h handler) events(c *fiber.Ctx, owner sharing.Owner) error {
	// A browser that reconnects sends the first URL again, so the header is the newer of the two.
	form, name := server.Header(c, "Last-Event-ID"), "Last-Event-ID"
	if !form.Has(name) {
		form, name = server.Query(c), "since"
	}
	since := ReadCursor(form, name)
	if err := form.Err(); err != nil {
		return err
	}
	source, err := h.openEvents(c.UserContext(), owner, since)
	if err != nil {
		return err
	}
	return server.Events(c, source)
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
