package apitokens

import (
	"context"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/internal/sharing"
	"github.com/errand-dev/errand/platform/export"
	"github.com/errand-dev/errand/platform/server"
	"github.com/errand-dev/errand/platform/token"
	"github.com/errand-dev/errand/platform/wire"
)

func routes(service *service) server.Table {
	h := handler{service}
	return server.NewTable(
		server.Post("/auth/tokens", server.Session, h.create),
		server.Get("/auth/tokens", server.Session, h.list),
		server.Delete("/auth/tokens/:id", server.Session, h.revoke),
	)
}

type handler struct{ service *service }

func (h handler) create(c *fiber.Ctx) error {
	body := server.Body(c)
	draft := readDraft(body, body.List("scopes"), body.List(sharing.ChosenField))
	proof, err := h.service.users.ConfirmRequest(c, body)
	if err != nil {
		return err
	}
	created, err := h.service.create(c.UserContext(), proof, draft)
	if err != nil {
		return err
	}
	shown := show(created.record)
	shown.Token = created.secret
	return server.Data(c.Status(fiber.StatusCreated), shown)
}

func (h handler) list(c *fiber.Ctx) error {
	all, err := h.service.list(c.UserContext(), server.Caller(c).UserID)
	if err != nil {
		return err
	}
	return server.Data(c, wire.Each(all, show))
}

func (h handler) revoke(c *fiber.Ctx) error {
	id, err := server.PathID(c)
	if err != nil {
		return err
	}
	return server.NoContent(c, h.service.revoke(c.UserContext(), server.Caller(c).UserID, id))
}

type view struct {
	ID         uuid.UUID   `json:"id"`
	Name       string      `json:"name"`
	Scope      token.Scope `json:"scope"`
	CreatedAt  wire.Time   `json:"createdAt"`
	ExpiresAt  *wire.Time  `json:"expiresAt"`
	LastUsedAt *wire.Time  `json:"lastUsedAt"`
	Token      string      `json:"token,omitempty"`
	// These two are only for the scope limited.
	Scopes       []string    `json:"scopes,omitzero"`
	WorkspaceIDs []uuid.UUID `json:"workspaceIds,omitzero"`
}

func show(r record) view {
	return view{
		ID: r.id, Name: r.name, Scope: r.scope, CreatedAt: wire.Time{Time: r.createdAt},
		ExpiresAt: wire.OptionalTime(r.expiresAt), LastUsedAt: wire.OptionalTime(r.lastUsedAt),
		Scopes: r.limit.Scopes, WorkspaceIDs: r.limit.WorkspaceIDs,
	}
}

func exportPart(s *service) export.Part {
	return export.Value("apitokens", func(ctx context.Context, owner uuid.UUID) ([]view, error) {
		all, err := s.list(ctx, owner)
		return wire.Each(all, show), err
	})
}
