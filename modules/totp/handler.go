package totp

import (
	"github.com/gofiber/fiber/v2"

	"github.com/errand-dev/errand/modules/auth"
	"github.com/errand-dev/errand/platform/export"
	"github.com/errand-dev/errand/platform/server"
)

func routes(service *service) server.Table {
	h := handler{service}
	return server.NewTable(
		server.Get("/auth/totp", server.Session, h.status),
		server.Post("/auth/totp", server.Session, h.begin),
		server.Post("/auth/totp/enable", server.Session, h.enable),
		server.Post("/auth/totp/recovery-codes", server.Session, h.replaceRecoveryCodes),
		server.Delete("/auth/totp", server.Session, h.disable),
		server.Post("/auth/second-factor", server.Public, h.signIn),
	)
}

func exportPart(s *service) export.Part { return export.Value("totp", s.status) }

type handler struct{ service *service }

func (h handler) status(c *fiber.Ctx) error {
	found, err := h.service.status(c.UserContext(), server.Caller(c).UserID)
	if err != nil {
		return err
	}
	return server.Data(c, found)
}

func (h handler) begin(c *fiber.Ctx) error {
	if err := h.service.secrets.ready(); err != nil {
		return err
	}
	proof, err := h.service.users.ConfirmRequest(c, server.Body(c))
	if err != nil {
		return err
	}
	made, err := h.service.begin(c.UserContext(), proof)
	if err != nil {
		return err
	}
	return server.Data(c.Status(fiber.StatusCreated), made)
}

func (h handler) enable(c *fiber.Ctx) error {
	if err := h.service.secrets.ready(); err != nil {
		return err
	}
	body := server.Body(c)
	code := readCode(body)
	if err := body.Err(); err != nil {
		return err
	}
	recovery, err := h.service.enable(c.UserContext(), server.Caller(c), code)
	return sendRecoveryCodes(c, recovery, err)
}

func (h handler) replaceRecoveryCodes(c *fiber.Ctx) error {
	body := server.Body(c)
	code := readCode(body)
	proof, err := h.service.users.ConfirmRequest(c, body)
	if err != nil {
		return err
	}
	recovery, err := h.service.replaceRecoveryCodes(c.UserContext(), proof, code)
	return sendRecoveryCodes(c, recovery, err)
}

func sendRecoveryCodes(c *fiber.Ctx, recovery []string, err error) error {
	if err != nil {
		return err
	}
	return server.Data(c, struct {
		RecoveryCodes []string `json:"recoveryCodes"`
	}{recovery})
}

func (h handler) disable(c *fiber.Ctx) error {
	body := server.Body(c)
	code := readCode(body)
	proof, err := h.service.users.ConfirmRequest(c, body)
	if err != nil {
		return err
	}
	return server.NoContent(c, h.service.disable(c.UserContext(), proof, code))
}

func (h handler) signIn(c *fiber.Ctx) error {
	body := server.Body(c)
	challenge, code := body.Text("challenge", auth.TokenLength), readCode(body)
	if err := body.Err(); err != nil {
		return err
	}
	grant, err := h.service.signIn(c.UserContext(), auth.ClientOf(c), challenge, code)
	return auth.SendGrant(c, grant, err)
}
