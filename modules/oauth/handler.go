package oauth

import (
	"context"
	"net/url"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/internal/sharing"
	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/export"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/server"
	"github.com/errand-dev/errand/platform/wire"
)

// handler serves the routes that people call, in Errand's own forms.
type handler struct {
	consent *consent
	grants  *grants
	shared  sharing.Optional
}

func (h handler) request(c *fiber.Ctx) (request, error) {
	name, err := url.PathUnescape(c.Params("request"))
	if err != nil {
		return request{}, errNoRequest
	}
	return h.consent.find(c.UserContext(), server.ClientAddr(c), server.Caller(c).UserID, name)
}

func (h handler) showRequest(c *fiber.Ctx) error {
	ctx, caller := c.UserContext(), server.Caller(c)
	r, err := h.request(c)
	if err != nil {
		return err
	}
	_, isRecent, err := h.consent.recentlySignedIn(ctx, caller)
	if err != nil {
		return err
	}
	places, err := h.shared.ReachedBy(ctx, caller)
	if err != nil {
		return err
	}
	return server.Data(c, requestView{
		accessView: h.consent.issuer.showAccess(r.app, r.ask, r.redirectURI),
		UserCode:   wire.OptionalText(r.shownCode()), Workspaces: places, NeedsConfirmation: !isRecent,
	})
}

func (h handler) decide(c *fiber.Ctx) error {
	body := server.Body(c)
	approves, workspaceIDs := body.Bool("approve"), sharing.ReadChosen(body)
	if err := body.Err(); err != nil {
		return err
	}
	r, err := h.request(c)
	if err != nil {
		return err
	}
	var redirect string
	if approves {
		redirect, err = h.approve(c, body, r, workspaceIDs)
	} else {
		redirect, err = h.consent.deny(c.UserContext(), r)
	}
	if err != nil {
		return err
	}
	return server.Data(c, struct {
		Redirect *string `json:"redirect"`
	}{wire.OptionalText(redirect)})
}

func (h handler) approve(c *fiber.Ctx, body *input.Form, r request, workspaceIDs []uuid.UUID) (string, error) {
	owner, err := h.confirm(c, body)
	if err != nil {
		return "", err
	}
	if err := h.shared.CheckChosen(c.UserContext(), owner.ID, workspaceIDs); err != nil {
		return "", err
	}
	return h.consent.approve(c.UserContext(), r, owner, workspaceIDs)
}

// confirm asks for no password of someone who has just signed in.
func (h handler) confirm(c *fiber.Ctx, body *input.Form) (users.User, error) {
	owner, isRecent, err := h.consent.recentlySignedIn(c.UserContext(), server.Caller(c))
	if err != nil || isRecent {
		return owner, err
	}
	proof, err := h.consent.users.ConfirmRequest(c, body)
	return proof.User(), err
}

func (h handler) listApps(c *fiber.Ctx) error {
	all, err := h.grants.list(c.UserContext(), server.Caller(c).UserID)
	if err != nil {
		return err
	}
	return server.Data(c, wire.Each(all, h.consent.issuer.showGrant))
}

func (h handler) disconnect(c *fiber.Ctx) error {
	id, err := server.PathID(c)
	if err != nil {
		return err
	}
	return server.NoContent(c, h.grants.disconnect(c.UserContext(), server.Caller(c).UserID, id))
}

func exportPart(grants *grants, issuer *issuer) export.Part {
	return export.Value("connectedApps", func(ctx context.Context, account uuid.UUID) ([]grantView, error) {
		all, err := grants.list(ctx, account)
		return wire.Each(all, issuer.showGrant), err
	})
}
