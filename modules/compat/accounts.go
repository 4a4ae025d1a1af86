package compat

import (
	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/auth"
	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/server"
	"github.com/errand-dev/errand/platform/token"
	"github.com/errand-dev/errand/platform/wire"
)

type accounts struct{ backend }

func accountsRoutes(b backend) server.Table {
	api := accounts{b}
	return server.Table{Errors: plainErrors, Routes: []server.Route{
		server.Post("/api/users/signup", server.Public, api.signUp),
		server.Post("/api/users/login", server.Public, api.logIn),
		server.Post("/api/users/verify-email", server.Public, api.verifyEmail),
		server.Post("/api/users/forgot-password", server.Public, api.forgotPassword),
		server.Post("/api/users/reset-password", server.Public, api.resetPassword),
		server.Get("/api/users/me", server.SignedIn, api.me),
		server.Patch("/api/users/me", server.Session, api.change),
	}}
}

type accountsUser struct {
	ID            uuid.UUID   `json:"id"`
	Email         input.Email `json:"email"`
	Role          token.Role  `json:"role"`
	EmailVerified string      `json:"emailVerified"`
	IsActive      bool        `json:"isActive"`
	LastLoginAt   *wire.Time  `json:"lastLoginAt"`
	CreatedAt     wire.Time   `json:"createdAt"`
}

type accountsAnswer struct {
	Token        string       `json:"token,omitempty"`
	User         accountsUser `json:"user"`
	PendingEmail input.Email  `json:"pendingEmail,omitempty"`
}

func (accounts) show(u users.User) accountsUser {
	verified := "unverified"
	if u.EmailVerified {
		verified = "verified"
	}
	return accountsUser{u.ID, u.Email, u.Role, verified, u.IsActive, wire.OptionalTime(u.LastLoginAt), wire.Time{Time: u.CreatedAt}}
}

func (api accounts) signUp(c *fiber.Ctx) error {
	user, err := api.register(c)
	if err != nil {
		return err
	}
	return server.JSON(c.Status(fiber.StatusCreated), accountsAnswer{User: api.show(user)})
}

func (api accounts) logIn(c *fiber.Ctx) error {
	grant, err := auth.SignInFrom(c, api.auth, anyPassword)
	if err != nil {
		return err
	}
	u := grant.User
	signed, err := api.signer.IssueWith(grant.Tokens.Identity, token.Claims{"userId": u.ID.String(), "email": string(u.Email), "role": string(u.Role)})
	if err != nil {
		return err
	}
	return server.JSON(c, accountsAnswer{Token: signed, User: api.show(u)})
}

// confirm does act if the body is valid, and answers with a message.
func (accounts) confirm(c *fiber.Ctx, body *input.Form, says string, act func() error) error {
	if err := body.Err(); err != nil {
		return err
	}
	if err := act(); err != nil {
		return err
	}
	return server.JSON(c, message{says})
}

func (api accounts) verifyEmail(c *fiber.Ctx) error {
	body := server.Body(c)
	secret := body.Text("token", auth.TokenLength)
	return api.confirm(c, body, "Email verified", func() error {
		caller, err := server.OptionalCaller(c)
		if err != nil {
			return err
		}
		_, err = api.auth.VerifyEmailAs(c.UserContext(), caller, secret)
		return err
	})
}

func (api accounts) forgotPassword(c *fiber.Ctx) error {
	body := server.Body(c)
	email := body.Email("email")
	return api.confirm(c, body, "If that email has an account, a reset link is on its way", func() error {
		return api.auth.ForgotPassword(c.UserContext(), auth.ClientOf(c), email)
	})
}

func (api accounts) resetPassword(c *fiber.Ctx) error {
	body := server.Body(c)
	secret, password := body.Text("token", auth.TokenLength), api.newPassword(body, eightOrMore)
	return api.confirm(c, body, "Password reset", func() error { return api.auth.ResetPassword(c.UserContext(), secret, password) })
}

func (api accounts) me(c *fiber.Ctx) error {
	user, err := api.caller(c)
	if err != nil {
		return err
	}
	return server.JSON(c, accountsAnswer{User: api.show(user)})
}

func (api accounts) change(c *fiber.Ctx) error {
	body := server.Body(c)
	current, err := api.users.CurrentPassword(c, body)
	if err != nil {
		return err
	}
	change := auth.Change{CurrentPassword: current}
	if body.HasValue("email") {
		change.Email = body.Email("email")
	}
	if body.HasValue("password") {
		change.Password = api.newPassword(body, eightOrMore)
	} else if !body.HasValue("email") {
		body.Reject(input.Body, fault.Missing, "must have email, password or both")
	}
	if err := body.Err(); err != nil {
		return err
	}
	user, err := api.caller(c)
	if err != nil {
		return err
	}
	if change.Email == user.Email {
		change.Email = "" // A form that sends all its fields, with the email as it was.
	}
	if user, err = api.auth.ChangeOwnCredentials(c.UserContext(), auth.ClientOf(c), server.Caller(c), change); err != nil {
		return err
	}
	return server.JSON(c, accountsAnswer{User: api.show(user), PendingEmail: change.Email})
}
