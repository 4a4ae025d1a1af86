package notes

import (
	"github.com/gofiber/fiber/v2"

	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/server"
)

func routes(store *Store) server.Table {
	h := handler{store}
	return server.NewTable(
		server.Get("/notes", server.SignedIn, h.list),
		server.Post("/notes", server.SignedIn, h.create),
		server.Delete("/notes/:id", server.SignedIn, h.delete),
	)
}

type handler struct{ store *Store }

func (h handler) list(c *fiber.Ctx) error {
	notes, err := h.store.List(c.UserContext(), server.Caller(c).UserID)
	if err != nil {
		return err
	}
	return server.Data(c, notes)
}

func (h handler) create(c *fiber.Ctx) error {
	body := server.Body(c)
	text := body.Text("text", input.Length{Min: 1, Max: 2000})
	remindAt := body.Time("remindAt")
	if err := body.Err(); err != nil {
		return err
	}
	note, err := h.store.Create(c.UserContext(), server.Caller(c).UserID, text, remindAt)
	if err != nil {
		return err
	}
	return server.Data(c.Status(fiber.StatusCreated), note)
}

func (h handler) delete(c *fiber.Ctx) error {
	id, err := server.PathID(c)
	if err != nil {
		return err
	}
	return server.NoContent(c, h.store.Delete(c.UserContext(), server.Caller(c).UserID, id))
}
