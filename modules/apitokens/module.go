// Package apitokens gives scripts a way in: long-lived bearer tokens, each with a scope.
package apitokens

import (
	"embed"

	"go.uber.org/fx"

	"github.com/errand-dev/errand/internal/scope"
	"github.com/errand-dev/errand/internal/timing"
	"github.com/errand-dev/errand/migrations"
	"github.com/errand-dev/errand/modules/auth"
	"github.com/errand-dev/errand/modules/internal/grantor"
	"github.com/errand-dev/errand/modules/internal/sharing"
	"github.com/errand-dev/errand/modules/web"
	"github.com/errand-dev/errand/platform/module"
	"github.com/errand-dev/errand/platform/server"
)

var (
	//go:embed openapi.yaml
	spec []byte
	//go:embed ui
	ui embed.FS
)

// Module serves /auth/tokens, and has every route take those tokens.
var Module = module.New("apitokens",
	module.Needs("users", "auth"),
	module.Yields(),
	fx.Provide(newService),
	module.Migrations(migrations.Of("apitokens")),
	module.Routes(routes),
	module.Contribute[server.TokenKind](func(s *service, limits timing.Limits) server.TokenKind {
		return grantor.Tokens{Prefix: prefix, Form: wellFormed, Refusal: errInvalid, LookUp: s.lookUp}.Kind(limits)
	}),
	module.On((*service).endWithAccess),
	module.Export(exportPart),
	module.Command(command),
	module.OpenAPI(spec),
	auth.Notice(CreatedMail, auth.Wording{
		Subject: "An API token was created",
		Lead:    "Someone created an API token for your {app} account. With it, a program can act for you.",
		Action:  "It was not me",
		Closing: "If it was you, there is nothing to do. If not, set a new password now: that ends every token.",
	}),
	web.Add(func(scopes scope.Declared, shared sharing.Optional) web.Parts {
		section := web.Section{Title: "API tokens", Hint: "For scripts. A new password ends them all.", View: "tokens"}
		data := struct {
			Scopes        scope.Declared
			HasWorkspaces bool
		}{scopes, shared.Workspaces != nil}
		return web.Parts{Files: ui, Data: data, AccountSections: []web.Section{section}}
	}),
)

const (
	// Method is how hooks hear of a token that is made or ended, in an [auth.WayChanged].
	Method auth.Method = "api_token"
	// CreatedMail is the notice of a new token, for [auth.Reword].
	CreatedMail auth.MailKind = "api_token_created"
)
