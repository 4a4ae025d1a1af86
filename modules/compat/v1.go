package compat

import (
	"errors"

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

type v1 struct{ backend }

func v1Routes(b backend) server.Table {
	api := v1{b}
	return server.Table{Errors: api.errors, Routes: []server.Route{
		server.Post("/v1/auth/register", server.Public, api.signUp),
		server.Post("/v1/auth/login", server.Public, api.logIn),
		server.Get("/v1/users/me", server.SignedIn, api.me),
	}}
}

func (v1) errors(c *fiber.Ctx, failure *fault.Error) error {
	if errors.Is(failure, users.ErrEmailTaken) {
		failure = fault.New(failure.Kind, "EMAIL_ALREADY_EXISTS", failure.Message)
	}
	return plainErrors(c, failure)
}

type v1User struct {
	ID        uuid.UUID   `json:"id"`
	Email     input.Email `json:"email"`
	CreatedAt wire.Time   `json:"createdAt"`
}

func (v1) show(u users.User) v1User { return v1User{u.ID, u.Email, wire.Time{Time: u.CreatedAt}} }

func (api v1) signUp(c *fiber.Ctx) error {
	user, err := api.register(c)
	if err != nil {
		return err
	}
	return server.JSON(c.Status(fiber.StatusCreated), api.show(user))
}

func (api v1) logIn(c *fiber.Ctx) error {
	grant, err := auth.SignInFrom(c, api.auth, anyPassword)
	if err != nil {
		return err
	}
	identity := grant.Tokens.Identity
	signed, err := api.signer.IssueWith(identity, token.Claims{"sub": grant.User.ID.String(), "email": string(grant.User.Email)})
	if err != nil {
		return err
	}
	return server.JSON(c, struct {
		AccessToken string    `json:"accessToken"`
		ExpiresAt   wire.Time `json:"expiresAt"`
	}{signed, wire.Time{Time: identity.ExpiresAt}})
}

func (api v1) me(c *fiber.Ctx) error {
	user, err := api.caller(c)
	if err != nil {
		return err
	}
	return server.JSON(c, api.show(user))
}
