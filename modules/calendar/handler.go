package calendar

import (
	"context"
	"io"
	"slices"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"
	"github.com/prometheus/client_golang/prometheus"

	"github.com/errand-dev/errand/platform/export"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/metrics"
	"github.com/errand-dev/errand/platform/server"
	"github.com/errand-dev/errand/platform/wire"
)

const fileName = "tasks.ics"

type handler struct {
	service *service
	fetches *prometheus.CounterVec
}

func routes(service *service, metrics *metrics.Metrics) server.Table {
	h := handler{service, metrics.Counters("errand_calendar_fetches_total", "Fetches of calendar feeds that exist.", "result")}
	return server.NewTable(
		server.Post("/calendar-feeds", server.Session, h.create),
		server.Get("/calendar-feeds", server.Session, h.list),
		server.Delete("/calendar-feeds/:id", server.Session, h.delete),
		server.Get("/calendar-feeds/:secret/"+fileName, server.Public, h.fetch),
	)
}

func (h handler) create(c *fiber.Ctx) error {
	body := server.Body(c)
	wanted := feed{workspaceID: optionalID(body, "workspaceId"), listID: optionalID(body, "listId")}
	proof, err := h.service.users.ConfirmRequest(c, body)
	if err != nil {
		return err
	}
	made, secret, err := h.service.create(c.UserContext(), proof, wanted)
	if err != nil {
		return err
	}
	shown := show(made)
	shown.URL = h.service.cfg.PublicURL.String() + "/calendar-feeds/" + secret + "/" + fileName
	return server.Data(c.Status(fiber.StatusCreated), shown)
}

// optionalID is nil for a field that is missing, null or blank.
func optionalID(form *input.Form, name string) *uuid.UUID {
	if form.OptionalText(name, input.Length{}) == "" {
		return nil
	}
	return new(form.UUID(name))
}

func (h handler) list(c *fiber.Ctx) error {
	all, err := h.service.list(c.UserContext(), server.Caller(c).UserID)
	if err != nil {
		return err
	}
	return server.Data(c, wire.Each(all, show))
}

func (h handler) delete(c *fiber.Ctx) error {
	id, err := server.PathID(c)
	if err != nil {
		return err
	}
	return server.NoContent(c, h.service.delete(c.UserContext(), server.Caller(c).UserID, id))
}

func (h handler) fetch(c *fiber.Ctx) error {
	f, err := h.service.open(c.UserContext(), c.Params("secret"))
	if err != nil {
		return err
	}
	// Before the tasks are read. If they change meanwhile, the next fetch has another tag.
	tag, err := h.service.tagOf(c.UserContext(), f)
	if err != nil {
		return err
	}
	result := "unchanged"
	if slices.Contains(server.ETags(c.Get(fiber.HeaderIfNoneMatch)), tag) {
		c.Status(fiber.StatusNotModified)
	} else {
		result = "sent"
		write := func(ctx context.Context, w io.Writer) error { return h.service.write(ctx, w, f) }
		if err := server.Download(c, fileName, "text/calendar; charset=utf-8", write); err != nil {
			return err
		}
	}
	c.Set(fiber.HeaderETag, `"`+tag+`"`)
	c.Set(fiber.HeaderCacheControl, "private, no-cache")
	h.fetches.WithLabelValues(result).Inc()
	return nil
}

type view struct {
	ID          uuid.UUID  `json:"id"`
	WorkspaceID *uuid.UUID `json:"workspaceId"`
	ListID      *uuid.UUID `json:"listId"`
	CreatedAt   wire.Time  `json:"createdAt"`
	URL         string     `json:"url,omitempty"`
}

func show(f feed) view {
	return view{ID: f.id, WorkspaceID: f.workspaceID, ListID: f.listID, CreatedAt: wire.Time{Time: f.createdAt}}
}

func exportPart(s *service) export.Part {
	return export.Value("calendarFeeds", func(ctx context.Context, account uuid.UUID) ([]view, error) {
		all, err := s.list(ctx, account)
		return wire.Each(all, show), err
	})
}
