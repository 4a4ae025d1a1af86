// Package shopping gives each workspace a shopping list.
package shopping

import (
	"context"
	"embed"
	"errors"
	"time"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/modules/auth"
	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/modules/workspaces"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/live"
	"github.com/errand-dev/errand/platform/module"
	"github.com/errand-dev/errand/platform/ratelimit"
	"github.com/errand-dev/errand/platform/server"
)

var (
	//go:embed migrations
	files embed.FS
	//go:embed openapi.yaml
	spec []byte
	asks = ratelimit.Limit{Name: "requests to buy from this account", Max: 20, Window: 24 * time.Hour}
)

// Module serves the lists, and publishes their changes to the topic workspaces/{id}/shopping.
var Module = module.New("shopping",
	module.Needs("users", "auth", "workspaces"),
	module.Migrations(files),
	module.Routes(routes),
	workspaces.Topics("shopping", workspaces.Viewer),
	readScope, itemsTool, workspaces.ListTool("get_workspaces", "shopping:read"),
	module.OpenAPI(spec),
)

// Item is one line of a list. AddedBy is null once that account is deleted.
type Item struct {
	ID      uuid.UUID     `json:"id"`
	Text    string        `json:"text"`
	Bought  bool          `json:"bought"`
	AddedBy uuid.NullUUID `json:"addedBy"`
}

const columns = `id, text, bought, added_by`
const selectItems = `SELECT ` + columns + ` FROM shopping_items WHERE workspace_id = $1`

func scan(row pgx.Row) (item Item, err error) {
	if err = row.Scan(&item.ID, &item.Text, &item.Bought, &item.AddedBy); errors.Is(err, pgx.ErrNoRows) {
		return item, fault.ErrNotFound.Because(err)
	}
	return item, err
}

type handler struct {
	db      *database.DB
	spaces  *workspaces.Service
	users   *users.Service
	outbox  *auth.Outbox
	limiter *ratelimit.Limiter
}

func routes(db *database.DB, w *workspaces.Service, u *users.Service, o *auth.Outbox, l *ratelimit.Limiter) server.Table {
	h := handler{db, w, u, o, l}
	return server.NewTable(
		server.Get("/workspaces/:workspaceId/items", server.SignedIn, w.Require(workspaces.Viewer, h.list)).WithScope("shopping:read"),
		server.Post("/workspaces/:workspaceId/items", server.SignedIn, w.Require(workspaces.Member, h.add)),
		server.Patch("/workspaces/:workspaceId/items/:id", server.SignedIn, h.onItem(h.tick)),
		server.Delete("/workspaces/:workspaceId/items/:id", server.SignedIn, h.onItem(h.remove)),
		server.Post("/workspaces/:workspaceId/items/:id/ask", server.SignedIn, h.onItem(h.ask)),
	)
}

// onItem lets members act on the path's item, if it is in the path's workspace.
func (h handler) onItem(act func(*fiber.Ctx, workspaces.Membership, Item) error) fiber.Handler {
	return h.spaces.Require(workspaces.Member, func(c *fiber.Ctx, caller workspaces.Membership) error {
		id, err := server.PathID(c)
		if err != nil {
			return err
		}
		item, err := scan(h.db.QueryRow(c.UserContext(), selectItems+` AND id = $2`, caller.WorkspaceID, id))
		if err != nil {
			return err
		}
		return server.NoContent(c, act(c, caller, item))
	})
}

func (h handler) list(c *fiber.Ctx, caller workspaces.Membership) error {
	items, err := database.All(c.UserContext(), h.db, scan, selectItems+` ORDER BY created_at`, caller.WorkspaceID)
	if err != nil {
		return err
	}
	return server.Data(c, items)
}

func (h handler) add(c *fiber.Ctx, caller workspaces.Membership) error {
	body := server.Body(c)
	text := body.Text("text", input.Length{Min: 1, Max: 200})
	if err := body.Err(); err != nil {
		return err
	}
	item, err := h.write(c.UserContext(), caller.WorkspaceID, "item.added", `
		INSERT INTO shopping_items (workspace_id, text, added_by)
		SELECT $1, $2, $3 FROM shopping_items WHERE workspace_id = $1 HAVING count(*) < 500`, text, caller.UserID)
	if errors.Is(err, pgx.ErrNoRows) {
		return fault.New(fault.Conflict, "LIMIT_REACHED", "A list holds at most 500 items")
	} else if err != nil {
		return err
	}
	return server.Data(c.Status(fiber.StatusCreated), item)
}

func (h handler) tick(c *fiber.Ctx, caller workspaces.Membership, item Item) error {
	body := server.Body(c)
	bought := body.Bool("bought")
	if err := body.Err(); err != nil {
		return err
	}
	_, err := h.write(c.UserContext(), caller.WorkspaceID, "item.changed",
		`UPDATE shopping_items SET bought = $3 WHERE workspace_id = $1 AND id = $2`, item.ID, bought)
	return err
}

func (h handler) remove(c *fiber.Ctx, caller workspaces.Membership, item Item) error {
	if !caller.Role.AtLeast(workspaces.Admin) && item.AddedBy.UUID != caller.UserID {
		return fault.ErrForbidden.Saying("Only an admin, or whoever added an item, can delete it")
	}
	_, err := h.write(c.UserContext(), caller.WorkspaceID, "item.deleted",
		`DELETE FROM shopping_items WHERE workspace_id = $1 AND id = $2`, item.ID)
	return err
}

// write runs a statement on one item, with the workspace as its $1, and tells the members.
func (h handler) write(ctx context.Context, workspace uuid.UUID, event, sql string, args ...any) (item Item, err error) {
	err = h.db.InTx(ctx, func(tx *database.Tx) error {
		if _, err := h.spaces.Lock(ctx, tx, workspace); err != nil { // Writers take turns, so the limit holds.
			return err
		}
		if item, err = scan(tx.QueryRow(ctx, sql+` RETURNING `+columns, append([]any{workspace}, args...)...)); err != nil {
			return err
		}
		return live.Publish(tx, workspaces.Topic(workspace, "shopping"), event, item)
	})
	return item, err
}

func (h handler) ask(c *fiber.Ctx, caller workspaces.Membership, item Item) error {
	ctx, body := c.UserContext(), server.Body(c)
	asked := body.UUID("userId")
	if err := body.Err(); err != nil {
		return err
	}
	role, err := h.spaces.RoleOf(ctx, h.db, caller.WorkspaceID, asked)
	if err != nil {
		return err
	}
	people, err := h.users.GetMany(ctx, []uuid.UUID{caller.UserID, asked})
	if err != nil {
		return err
	}
	from, to := people[caller.UserID], people[asked]
	// Anyone can sign up with a stranger's address, so only a proven one gets mail.
	if asked == caller.UserID || !role.AtLeast(workspaces.Member) || !to.EmailProven || !to.IsActive {
		return fault.Field("userId", fault.BadValue, "must be another member, who can tick items off and has proven their email")
	}
	return h.db.InTx(ctx, func(tx *database.Tx) error {
		if err := h.limiter.Take(ctx, tx, asks.For(caller.UserID.String())); err != nil {
			return err
		}
		return h.outbox.Queue(ctx, tx, auth.Mail{
			To: to.Email, ReplyTo: from.Email, Link: "/my-workspaces#" + caller.WorkspaceID.String(),
			Wording: auth.Wording{Subject: "Something to buy", Lead: "{sender} asks you to buy “{item}”.", Action: "Open the list"},
			Values:  map[string]string{"sender": string(from.Email), "item": item.Text},
		})
	})
}
