package users

import (
	"context"
	"io"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"

	"github.com/errand-dev/errand/internal/scope"
	"github.com/errand-dev/errand/platform/export"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/server"
	"github.com/errand-dev/errand/platform/token"
	"github.com/errand-dev/errand/platform/wire"
)

func routes(service *Service, exporter *export.Exporter) server.Table {
	h := handler{service, exporter}
	return server.NewTable(
		server.Get("/users/me", server.SignedIn, Me(service)).WithScope(scope.Profile),
		server.Patch("/users/me", server.SignedIn, h.rename),
		server.Delete("/users/me", server.Session, h.delete),
		server.Get("/users/me/export", server.Session, h.export),
		server.Get("/admin/users", server.Admin, h.list),
		server.Patch("/admin/users/:id", server.AdminSession, h.setAccess),
	)
}

// View is a user as the native API shows it.
type View struct {
	ID            uuid.UUID   `json:"id"`
	Email         input.Email `json:"email"`
	Name          *string     `json:"name"`
	Role          token.Role  `json:"role"`
	EmailVerified bool        `json:"emailVerified"`
	EmailProven   bool        `json:"emailProven"`
	HasPassword   bool        `json:"hasPassword"`
	IsActive      bool        `json:"isActive"`
	LastLoginAt   *wire.Time  `json:"lastLoginAt"`
	CreatedAt     wire.Time   `json:"createdAt"`
	UpdatedAt     wire.Time   `json:"updatedAt"`
}

// Show returns a user's [View].
func Show(u User) View {
	return View{
		ID: u.ID, Email: u.Email, Name: wire.OptionalText(u.Name), Role: u.Role,
		EmailVerified: u.EmailVerified, EmailProven: u.EmailProven, HasPassword: u.HasPassword,
		IsActive: u.IsActive, LastLoginAt: wire.OptionalTime(u.LastLoginAt),
		CreatedAt: wire.Time{Time: u.CreatedAt}, UpdatedAt: wire.Time{Time: u.UpdatedAt},
	}
}

func exportPart(service *Service) export.Part {
	return export.Value("user", func(ctx context.Context, id uuid.UUID) (View, error) {
		user, err := service.Get(ctx, id)
		return Show(user), err
	})
}

// Me answers with the caller's account.
func Me(service *Service) fiber.Handler {
	return func(c *fiber.Ctx) error {
		user, err := service.Get(c.UserContext(), server.Caller(c).UserID)
		if err != nil {
			return err
		}
		return server.Data(c, Show(user))
	}
}

type handler struct {
	service  *Service
	exporter *export.Exporter
}

func (h handler) rename(c *fiber.Ctx) error {
	body := server.Body(c)
	body.RequireAny("name")
	name := body.OptionalText("name", NameLength)
	if err := body.Err(); err != nil {
		return err
	}
	user, err := h.service.Rename(c.UserContext(), server.Caller(c).UserID, name)
	if err != nil {
		return err
	}
	return server.Data(c, Show(user))
}

func (h handler) delete(c *fiber.Ctx) error {
	proof, err := h.service.ConfirmRequest(c, server.Body(c))
	if err != nil {
		return err
	}
	return server.NoContent(c, h.service.deleteProven(c.UserContext(), proof))
}

func (h handler) export(c *fiber.Ctx) error {
	id := server.Caller(c).UserID
	c.Attachment("errand-export.json")
	return server.Stream(c, "data", func(ctx context.Context, w io.Writer) error {
		if err := h.exporter.Write(ctx, w, id); err != nil {
			return err
		}
		_, err := h.service.Get(ctx, id) // If the account was deleted meanwhile, the later parts came out empty.
		return err
	})
}

func (h handler) list(c *fiber.Ctx) error {
	query := server.Query(c)
	search := Search{
		Text:  query.OptionalText("q", input.Length{Max: 255}),
		Limit: query.PageSize(50),
		After: input.Cursor(query, "cursor", Position.valid),
	}
	if err := query.Err(); err != nil {
		return err
	}
	page, next, err := h.service.List(c.UserContext(), search)
	if err != nil {
		return err
	}
	return server.Page(c, wire.Each(page, Show), next)
}

func (h handler) setAccess(c *fiber.Ctx) error {
	id, err := server.PathID(c)
	if err != nil {
		return err
	}
	body := server.Body(c)
	body.RequireAny("role", "isActive")
	change := Access{
		Role:     input.IfPresent(body, "role", func(name string) token.Role { return readRole(body, name) }),
		IsActive: input.IfPresent(body, "isActive", body.Bool),
	}
	if err := body.Err(); err != nil {
		return err
	}
	user, err := h.service.SetAccess(c.UserContext(), id, change)
	if err != nil {
		return err
	}
	return server.Data(c, Show(user))
}
