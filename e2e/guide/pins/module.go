// Package pins has the manual's snippets for a module on workspaces: a few words that members pin up for each other.
package pins

import (
	"embed"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/modules/workspaces"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/live"
	"github.com/errand-dev/errand/platform/module"
	"github.com/errand-dev/errand/platform/server"
)

var (
	//go:embed migrations
	files embed.FS
	//go:embed openapi.yaml
	spec []byte
)

// Module needs no tasks.
var Module = module.New("pins",
	module.Needs("users", "workspaces"),
	module.Migrations(files),
	module.Routes(routes),
	workspaces.Topics("pins", workspaces.Viewer),
	module.OpenAPI(spec),
)

func routes(db *database.DB, spaces *workspaces.Service) server.Table {
	h := handler{db}
	return server.NewTable(
		server.Get("/workspaces/:workspaceId/pins", server.SignedIn, spaces.Require(workspaces.Viewer, h.list)),
		server.Post("/workspaces/:workspaceId/pins", server.SignedIn, spaces.Require(workspaces.Member, h.add)),
		server.Delete("/workspaces/:workspaceId/pins/:id", server.SignedIn, spaces.Require(workspaces.Admin, h.remove)),
	)
}

// Pin is a few words.
type Pin struct {
	ID   uuid.UUID `json:"id"`
	Text string    `json:"text"`
}

type handler struct{ db *database.DB }

func (h handler) list(c *fiber.Ctx, caller workspaces.Membership) error {
	all, err := database.All(c.UserContext(), h.db, func(row pgx.Row) (pin Pin, err error) {
		err = row.Scan(&pin.ID, &pin.Text)
		return pin, err
	}, `SELECT id, text FROM pins WHERE workspace_id = $1 ORDER BY id LIMIT 500`, caller.WorkspaceID)
	if err != nil {
		return err
	}
	return server.Data(c, all)
}

func (h handler) add(c *fiber.Ctx, caller workspaces.Membership) error {
	body := server.Body(c)
	pin := Pin{ID: uuid.New(), Text: body.Text("text", input.Length{Min: 1, Max: 500})}
	if err := body.Err(); err != nil {
		return err
	}
	err := h.db.InTx(c.UserContext(), func(tx *database.Tx) error {
		_, err := tx.Exec(c.UserContext(), `INSERT INTO pins VALUES ($1, $2, $3, $4)`, caller.WorkspaceID, pin.ID, caller.UserID, pin.Text)
		if err != nil {
			return err
		}
		return live.Publish(tx, workspaces.Topic(caller.WorkspaceID, "pins"), "pin.added", pin)
	})
	if err != nil {
		return err
	}
	return server.Data(c.Status(fiber.StatusCreated), pin)
}

func (h handler) remove(c *fiber.Ctx, caller workspaces.Membership) error {
	id, err := server.PathID(c)
	if err != nil {
		return err
	}
	removed, err := h.db.Exec(c.UserContext(), `DELETE FROM pins WHERE workspace_id = $1 AND id = $2`, caller.WorkspaceID, id)
	if err == nil && removed == 0 {
		return fault.ErrNotFound
	}
	return server.NoContent(c, err)
}
