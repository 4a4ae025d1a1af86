package compat

import (
	"errors"
	"strings"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/auth"
	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/password"
	"github.com/errand-dev/errand/platform/server"
	"github.com/errand-dev/errand/platform/text"
	"github.com/errand-dev/errand/platform/wire"
)

type express struct{ backend }

func expressRoutes(b backend) server.Table {
	api := express{b}
	return server.Table{Errors: api.errors, Routes: []server.Route{
		server.Post("/users/register", server.Public, api.signUp),
		server.Post("/users/login", server.Public, api.logIn),
	}}
}

type expressProblem struct {
	Msg      string `json:"msg"`
	Param    string `json:"param"`
	Location string `json:"location"`
}

func (express) errors(c *fiber.Ctx, failure *fault.Error) error {
	switch {
	case errors.Is(failure, users.ErrInvalidCredentials):
		return server.JSON(c, message{"Invalid email or password"})
	case !errors.Is(failure, fault.ErrValidation):
		return server.JSON(c, message{failure.Message})
	}
	return server.JSON(c, struct {
		Errors []expressProblem `json:"errors"`
	}{wire.Each(failure.Details, func(d fault.Detail) expressProblem {
		switch {
		case d.Field == "email":
			d.Message = "Invalid email format"
		case d.Field == "password" && d.Reason == fault.Missing:
			d.Message = "Password must be at least 6 characters long"
		case d.Field == "password": // A short one then has the fixed message, with the minimum in force.
			d.Message = "P" + d.Message[1:]
		}
		return expressProblem{d.Message, d.Field, "body"}
	})})
}

type fullName struct {
	First string `json:"firstname"`
	Last  string `json:"lastname,omitempty"`
}

func (n fullName) joined() string { return strings.TrimSpace(n.First + " " + n.Last) }

func (api express) signUp(c *fiber.Ctx) error {
	body := server.Body(c)
	body.Nest("fullname")
	part := input.Length{Min: 3, Max: users.NameLength.Max}
	name := fullName{First: body.Text("fullname.firstname", part)}
	if body.HasValue("fullname.lastname") {
		name.Last = body.Text("fullname.lastname", part)
	}
	if body.Err() == nil {
		body.Check("fullname", name.joined(), users.NameLength)
	}
	registration := auth.Registration{
		Email:    body.NewEmail("email"),
		Password: api.newPassword(body, input.Length{Min: 6, Max: password.MaxLength}),
		Name:     name.joined(),
	}
	if err := body.Err(); err != nil {
		return err
	}
	grant, err := api.auth.SignUp(c.UserContext(), auth.ClientOf(c), registration, func(tx *database.Tx, user users.User) error {
		return store{tx}.saveName(c.UserContext(), user.ID, name)
	})
	if err != nil {
		return err
	}
	return api.respond(c.Status(fiber.StatusCreated), grant, name)
}

func (api express) logIn(c *fiber.Ctx) error {
	grant, err := auth.SignInFrom(c, api.auth, input.Length{Min: 6})
	if err != nil {
		return err
	}
	stored, err := api.store.get(c.UserContext(), grant.User.ID)
	if err != nil {
		return err
	}
	name := stored.Name
	if name.joined() != grant.User.Name { // It was named, or renamed, elsewhere.
		first, rest, _ := strings.Cut(grant.User.Name, " ")
		name = fullName{first, text.Trim(rest)}
	}
	return api.respond(c, grant, name)
}

func (express) respond(c *fiber.Ctx, grant auth.Grant, name fullName) error {
	type user struct {
		ID       uuid.UUID   `json:"_id"`
		FullName fullName    `json:"fullname"`
		Email    input.Email `json:"email"`
	}
	var signed *string
	if grant.Tokens != nil {
		signed = &grant.Tokens.Access
	}
	return server.JSON(c, struct {
		User  user    `json:"user"`
		Token *string `json:"token"`
	}{user{grant.User.ID, name, grant.User.Email}, signed})
}
