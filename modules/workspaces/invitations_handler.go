package workspaces

import (
	"github.com/gofiber/fiber/v2"

	"github.com/errand-dev/errand/modules/auth"
	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/server"
	"github.com/errand-dev/errand/platform/wire"
)

func (h handler) invite(c *fiber.Ctx, caller Membership) error {
	body := server.Body(c)
	email, role := body.NewEmail("email"), readRole(body)
	if err := body.Err(); err != nil {
		return err
	}
	invitation, url, err := h.service.invite(c.UserContext(), server.ClientAddr(c), caller, email, role)
	if err != nil {
		return err
	}
	shown := showInvitation(invitation)
	shown.URL = wire.OptionalText(url)
	return server.Data(c.Status(fiber.StatusCreated), shown)
}

func (h handler) listInvitations(c *fiber.Ctx, caller Membership) error {
	open, err := store{h.service.db}.invitations(c.UserContext(), caller.WorkspaceID)
	if err != nil {
		return err
	}
	return server.Data(c, wire.Each(open, showInvitation))
}

func (h handler) revokeInvitation(c *fiber.Ctx, caller Membership) error {
	id, err := server.PathUUID(c, "invitationId")
	if err != nil {
		return err
	}
	return server.NoContent(c, h.service.revokeInvitation(c.UserContext(), caller, id))
}

// readOffer finds the invitation of a body's token. Read the other fields first: it reports all the problems together.
func (h handler) readOffer(c *fiber.Ctx, body *input.Form) (offer, error) {
	secret := body.Text("token", auth.TokenLength)
	if err := body.Err(); err != nil {
		return offer{}, err
	}
	return h.service.find(c.UserContext(), secret)
}

func (h handler) showInvitation(c *fiber.Ctx) error {
	o, err := h.readOffer(c, server.Body(c))
	if err != nil {
		return err
	}
	return server.Data(c, showOffer(o))
}

func (h handler) accept(c *fiber.Ctx) error {
	o, err := h.readOffer(c, server.Body(c))
	if err != nil {
		return err
	}
	server.ShareWith(c.UserContext(), o.WorkspaceID) // All who are invited wait for its one lock.
	joined, err := h.service.accept(c.UserContext(), server.Caller(c).UserID, o)
	if err != nil {
		return err
	}
	return server.Data(c, showPlace(joined))
}

func (h handler) signUp(c *fiber.Ctx) error {
	body := server.Body(c)
	password := body.Password("password", h.service.users.NewPasswordRule(users.PasswordLength))
	name := body.OptionalText("name", users.NameLength)
	o, err := h.readOffer(c, body) // Before the hash, so that a made-up link costs none.
	if err != nil {
		return err
	}
	server.ShareWith(c.UserContext(), o.WorkspaceID)
	grant, err := h.service.signUp(c.UserContext(), auth.ClientOf(c), o, password, name)
	return auth.SendGrant(c.Status(fiber.StatusCreated), grant, err)
}
