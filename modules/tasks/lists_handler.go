package tasks

import (
	"context"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/internal/sharing"
	"github.com/errand-dev/errand/platform/export"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/server"
	"github.com/errand-dev/errand/platform/wire"
)

type listView struct {
	ID       uuid.UUID `json:"id"`
	Name     string    `json:"name"`
	Color    *string   `json:"color"`
	Position *string   `json:"position"`
	Archived bool      `json:"archived"`
	Version  int64     `json:"version"`
}

func showList(l List) listView {
	return listView{
		ID: l.ID, Name: l.Name, Color: wire.OptionalText(l.Color), Position: wire.OptionalText(l.Position), Archived: l.Archived, Version: l.Version,
	}
}

func appendList(b []byte, l List) []byte {
	b, _ = wire.Append(b, showList(l)) // Each of its fields encodes.
	return b
}

func listsPart(service *Service) export.Part {
	part := export.Value("lists", func(ctx context.Context, owner uuid.UUID) ([]listView, error) {
		lists, err := service.Lists(ctx, owner)
		return wire.Each(lists, showList), err
	})
	part.Yields = true
	return part
}

func (h handler) lists(c *fiber.Ctx, owner sharing.Owner) error {
	lists, err := h.service.As(owner.Member).Lists(c.UserContext(), owner.ID)
	if err != nil {
		return err
	}
	return server.Data(c, wire.Each(lists, showList))
}

func (h handler) createList(c *fiber.Ctx, owner sharing.Owner) error {
	body := server.Body(c)
	list := fields{body}.newList()
	if err := body.Err(); err != nil {
		return err
	}
	list, err := h.service.As(owner.Member).createList(c.UserContext(), owner.ID, list)
	if err != nil {
		return err
	}
	return respondWithList(c.Status(fiber.StatusCreated), list)
}

func (h handler) updateList(c *fiber.Ctx, owner sharing.Owner) error {
	id, err := server.PathID(c)
	if err != nil {
		return err
	}
	body := server.Body(c)
	body.RequireAny("name", "color", "position", "archived")
	patch := fields{body}.listPatch()
	if err := body.Err(); err != nil {
		return err
	}
	list, err := h.service.As(owner.Member).updateList(c.UserContext(), owner.ID, id, patch, versionsIn(c.Get(fiber.HeaderIfMatch)))
	if err != nil {
		return err
	}
	return respondWithList(c, list)
}

func (h handler) deleteList(c *fiber.Ctx, owner sharing.Owner) error {
	id, err := server.PathID(c)
	if err != nil {
		return err
	}
	query := server.Query(c)
	withTasks := input.IfPresent(query, "deleteTasks", query.Bool).Value
	if err := query.Err(); err != nil {
		return err
	}
	ifAt := versionsIn(c.Get(fiber.HeaderIfMatch))
	return server.NoContent(c, h.service.As(owner.Member).deleteList(c.UserContext(), owner.ID, id, withTasks, ifAt))
}

func respondWithList(c *fiber.Ctx, list List) error {
	setETag(c, list.Version)
	return server.Data(c, showList(list))
}
