package auth

import (
	"context"
	"errors"

	"github.com/gofiber/fiber/v2"

	"github.com/errand-dev/errand/internal/scope"
	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/server"
)

func routes(service *Service, sessions *Sessions, accounts *users.Service) server.Table {
	h := handler{service, sessions, accounts.NewPasswordRule(users.PasswordLength)}
	return server.NewTable(
		server.Post("/auth/signup", server.Public, h.signUp),
		server.Post("/auth/signin", server.Public, h.signIn),
		server.Post("/auth/refresh", server.Public, h.refresh),
		server.Post("/auth/verify-email", server.Public, h.verifyEmail),
		server.Post("/auth/resend-verification", server.Public, h.resendVerification),
		server.Post("/auth/forgot-password", server.Public, mailRequest(service.ForgotPassword)),
		server.Post("/auth/reset-password", server.Public, h.resetPassword),
		server.Get("/auth/me", server.SignedIn, users.Me(accounts)).WithScope(scope.Profile),
		server.Post("/auth/change-password", server.Session, h.changePassword),
		server.Post("/auth/change-email", server.Session, h.changeEmail),
		server.Post("/auth/signout", server.Session, h.signOut),
		server.Get("/auth/sessions", server.Session, h.listSessions),
		server.Delete("/auth/sessions", server.Session, h.endOtherSessions),
		server.Delete("/auth/sessions/:id", server.Session, h.endSession),
	)
}

// ClientOf is where a request comes from.
func ClientOf(c *fiber.Ctx) Client {
	return Client{Addr: server.ClientAddr(c), UserAgent: c.Get(fiber.HeaderUserAgent)}
}

// SignInFrom signs in with a body of {email, password}, under a contract's rule for
// the password. The right one also signs in if only another contract, or an import, could set it.
func SignInFrom(c *fiber.Ctx, service *Service, rule input.Length) (Grant, error) {
	read := func(rule input.Length) (input.Email, string, error) {
		body := server.Body(c)
		email, plain := body.Email("email"), body.Password("password", rule)
		return email, plain, body.Err()
	}
	email, plain, refusal := read(rule)
	if refusal != nil {
		if _, _, err := read(users.CurrentPasswordLength); err != nil {
			return Grant{}, refusal
		}
	}
	grant, err := service.SignIn(c.UserContext(), ClientOf(c), email, plain)
	if refusal != nil && errors.Is(err, users.ErrInvalidCredentials) {
		return Grant{}, refusal
	}
	return grant, err
}

type handler struct {
	service     *Service
	sessions    *Sessions
	newPassword input.Length
}

func (h handler) signUp(c *fiber.Ctx) error {
	body := server.Body(c)
	registration := Registration{
		Email:    body.NewEmail("email"),
		Password: body.Password("password", h.newPassword),
		Name:     body.OptionalText("name", users.NameLength),
	}
	if err := body.Err(); err != nil {
		return err
	}
	grant, err := h.service.SignUp(c.UserContext(), ClientOf(c), registration)
	if err != nil {
		return err
	}
	return server.Data(c.Status(fiber.StatusCreated), showGrant(grant))
}

func (h handler) signIn(c *fiber.Ctx) error {
	grant, err := SignInFrom(c, h.service, users.PasswordLength)
	return SendGrant(c, grant, err)
}

func (h handler) refresh(c *fiber.Ctx) error {
	body := server.Body(c)
	refreshToken := body.OptionalText("refreshToken", input.Length{}) // A missing token is a 401, like any other bad one.
	if err := body.Err(); err != nil {
		return err
	}
	grant, err := h.service.RefreshWithKey(c.UserContext(), ClientOf(c), refreshToken, c.Get("Idempotency-Key"))
	return SendGrant(c, grant, err)
}

func (h handler) verifyEmail(c *fiber.Ctx) error {
	body := server.Body(c)
	secret := body.Text("token", TokenLength)
	if err := body.Err(); err != nil {
		return err
	}
	caller, err := server.OptionalCaller(c)
	if err != nil {
		return err
	}
	user, err := h.service.VerifyEmailAs(c.UserContext(), caller, secret)
	if err != nil {
		return err
	}
	return server.Data(c, users.Show(user))
}

func (h handler) resendVerification(c *fiber.Ctx) error {
	caller, err := server.OptionalCaller(c)
	if err != nil {
		return err
	}
	return mailRequest(func(ctx context.Context, from Client, email input.Email) error {
		return h.service.resendVerification(ctx, from, caller, email)
	})(c)
}

func mailRequest(request func(context.Context, Client, input.Email) error) fiber.Handler {
	return func(c *fiber.Ctx) error {
		body := server.Body(c)
		email := body.Email("email")
		if err := body.Err(); err != nil {
			return err
		}
		return accepted(c, request(c.UserContext(), ClientOf(c), email))
	}
}

func (h handler) resetPassword(c *fiber.Ctx) error {
	body := server.Body(c)
	secret, plain := body.Text("token", TokenLength), body.Password("password", h.newPassword)
	if err := body.Err(); err != nil {
		return err
	}
	return server.NoContent(c, h.service.ResetPassword(c.UserContext(), secret, plain))
}

func (h handler) changePassword(c *fiber.Ctx) error {
	body := server.Body(c)
	return server.NoContent(c, h.change(c, body, Change{Password: body.Password("password", h.newPassword)}))
}

func (h handler) changeEmail(c *fiber.Ctx) error {
	body := server.Body(c)
	return accepted(c, h.change(c, body, Change{Email: body.NewEmail("email")}))
}

func (h handler) change(c *fiber.Ctx, body *input.Form, change Change) (err error) {
	if change.CurrentPassword, err = h.service.users.CurrentPassword(c, body); err != nil {
		return err
	}
	if err := body.Err(); err != nil {
		return err
	}
	_, err = h.service.ChangeOwnCredentials(c.UserContext(), ClientOf(c), server.Caller(c), change)
	return err
}

func (h handler) signOut(c *fiber.Ctx) error {
	caller := server.Caller(c)
	err := h.sessions.End(c.UserContext(), caller.UserID, caller.SessionID)
	if errors.Is(err, ErrNoSuchSession) {
		err = nil // Another request ended it first.
	}
	return server.NoContent(c, err)
}

func (h handler) listSessions(c *fiber.Ctx) error {
	caller := server.Caller(c)
	sessions, err := h.sessions.List(c.UserContext(), caller.UserID)
	if err != nil {
		return err
	}
	return server.Data(c, showSessions(sessions, caller.SessionID))
}

func (h handler) endOtherSessions(c *fiber.Ctx) error {
	caller := server.Caller(c)
	return server.NoContent(c, h.sessions.EndOthers(c.UserContext(), caller.UserID, caller.SessionID))
}

func (h handler) endSession(c *fiber.Ctx) error {
	id, err := server.PathID(c)
	if err != nil {
		return err
	}
	return server.NoContent(c, h.sessions.End(c.UserContext(), server.Caller(c).UserID, id))
}

// accepted answers 202, unless there is an error.
func accepted(c *fiber.Ctx, err error) error {
	if err != nil {
		return err
	}
	return server.Data(c.Status(fiber.StatusAccepted), struct {
		OK bool `json:"ok"`
	}{true})
}
