package workspaces

import (
	"github.com/gofiber/fiber/v2"

	"github.com/errand-dev/errand/internal/scope"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/server"
	"github.com/errand-dev/errand/platform/wire"
)

func routes(s *Service) server.Table {
	h := handler{s}
	return server.NewTable(
		server.Post("/workspaces", server.SignedIn, h.create),
		server.Get("/workspaces", server.SignedIn, h.list).WithScope(scope.Profile),
		server.Get("/workspaces/:id", server.SignedIn, s.Require(Viewer, h.get)).WithScope(scope.Profile),
		server.Patch("/workspaces/:id", server.SignedIn, s.Require(Admin, h.rename)),
		server.Delete("/workspaces/:id", server.Session, s.Require(Owner, h.delete)),

		server.Get("/workspaces/:id/members", server.SignedIn, s.Require(Viewer, h.listMembers)),
		server.Patch("/workspaces/:id/members/:userId", server.Session, s.Require(Admin, h.changeRole)),
		server.Delete("/workspaces/:id/members/:userId", server.Session, s.Require(Viewer, h.removeMember)), // Anyone may leave.

		server.Post("/workspaces/:id/invitations", server.Session, s.Require(Admin, h.invite)),
		server.Get("/workspaces/:id/invitations", server.SignedIn, s.Require(Admin, h.listInvitations)),
		server.Delete("/workspaces/:id/invitations/:invitationId", server.Session, s.Require(Admin, h.revokeInvitation)),
		server.Post("/invitations/show", server.Public, h.showInvitation),
		server.Post("/invitations/accept", server.Session, h.accept),
		server.Post("/invitations/signup", server.Public, h.signUp),
	)
}

type handler struct{ service *Service }

func (h handler) create(c *fiber.Ctx) error {
	body := server.Body(c)
	name := body.Text("name", nameLength)
	if err := body.Err(); err != nil {
		return err
	}
	workspace, err := h.service.create(c.UserContext(), server.Caller(c).UserID, name)
	if err != nil {
		return err
	}
	return server.Data(c.Status(fiber.StatusCreated), showWorkspace(workspace, Owner))
}

func (h handler) list(c *fiber.Ctx) error {
	places, err := h.service.reachedBy(c.UserContext(), server.Caller(c))
	if err != nil {
		return err
	}
	return server.Data(c, wire.Each(places, showPlace))
}

func (h handler) get(c *fiber.Ctx, caller Membership) error {
	p, err := h.service.placeOf(c.UserContext(), caller.WorkspaceID, caller.UserID)
	if err != nil {
		return err
	}
	return server.Data(c, showPlace(p))
}

func (h handler) rename(c *fiber.Ctx, caller Membership) error {
	body := server.Body(c)
	name := body.Text("name", nameLength)
	if err := body.Err(); err != nil {
		return err
	}
	renamed, err := h.service.rename(c.UserContext(), caller, name)
	if err != nil {
		return err
	}
	return server.Data(c, showPlace(renamed))
}

func (h handler) delete(c *fiber.Ctx, caller Membership) error {
	proof, err := h.service.users.ConfirmRequest(c, server.Body(c))
	if err != nil {
		return err
	}
	return server.NoContent(c, h.service.delete(c.UserContext(), caller, proof))
}

func (h handler) listMembers(c *fiber.Ctx, caller Membership) error {
	query := server.Query(c)
	limit, after := query.PageSize(50), input.Cursor(query, "cursor", position.valid)
	if err := query.Err(); err != nil {
		return err
	}
	if after == nil {
		after = &position{}
	}
	page, next, err := h.service.people(c.UserContext(), caller.WorkspaceID, *after, limit)
	if err != nil {
		return err
	}
	return server.Page(c, wire.Each(page, showPerson), next)
}

func (h handler) changeRole(c *fiber.Ctx, caller Membership) error {
	account, err := server.PathUUID(c, "userId")
	if err != nil {
		return err
	}
	body := server.Body(c)
	role := readRole(body)
	if err := body.Err(); err != nil {
		return err
	}
	changed, err := h.service.changeRole(c.UserContext(), caller, account, role)
	if err != nil {
		return err
	}
	return server.Data(c, showPerson(changed))
}

func (h handler) removeMember(c *fiber.Ctx, caller Membership) error {
	account, err := server.PathUUID(c, "userId")
	if err != nil {
		return err
	}
	return server.NoContent(c, h.service.removeMember(c.UserContext(), caller, account))
}
