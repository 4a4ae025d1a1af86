// Package oauth is an OAuth 2.1 authorization server: people let other apps act for them, within named scopes.
// A client's request waits for consent, and then becomes a grant, which has a code, access tokens and one refresh token.
package oauth

import (
	"embed"
	"time"

	"go.uber.org/fx"

	"github.com/errand-dev/errand/internal/scope"
	"github.com/errand-dev/errand/internal/yielding"
	"github.com/errand-dev/errand/modules/auth"
	"github.com/errand-dev/errand/modules/web"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/jobs"
	"github.com/errand-dev/errand/platform/module"
	"github.com/errand-dev/errand/platform/server"
)

var (
	//go:embed openapi.yaml
	spec []byte
	//go:embed protocol.yaml
	protocolSpec []byte
	//go:embed ui
	ui embed.FS
)

// Module serves /oauth, its metadata and /auth/apps, and has the routes that name a scope take its tokens.
var Module = module.New("oauth",
	module.Needs("users", "auth"),
	module.Yields(),
	yielding.AsWhole(consentPage, devicePage),
	yielding.Tables("oauth"),
	module.Settings(readSettings),
	module.Collect[scope.Resource](),
	fx.Provide(newIssuer, newClients, newDocuments, newGrants, newConsent, newProtocol),
	fx.Supply(&scope.Issuer{}),
	module.Routes(protocolRoutes),
	module.Routes(browserRoutes),
	module.Routes(metadataRoutes),
	module.Routes(accountRoutes),
	module.Contribute[server.TokenKind]((*grants).accessTokens),
	module.On((*grants).endWithAccess),
	module.Job(func(db *database.DB) jobs.Job { return jobs.Every("errand.oauth.sweep", time.Hour, sweeper{db}.sweep) }),
	module.Export(exportPart),
	module.Command(command),
	module.OpenAPI(spec),
	module.OpenAPI(protocolSpec),
	auth.Notice(ConnectedMail, auth.Wording{
		Subject: "An app was connected",
		Lead:    "Someone connected an app to your {app} account. It can now act for you. Your Account page shows which app it is, and can disconnect it.",
		Action:  "It was not me",
		Closing: "If it was you, there is nothing to do. If not, set a new password now: that disconnects every app.",
	}),
	web.Add(pages),
)

func pages() web.Parts {
	return web.Parts{
		Files: ui,
		Pages: []web.Page{
			{Path: consentPage, Title: "Connect an app", View: "consent"},
			{Path: devicePage, Title: "Connect a device", View: "consent"},
		},
		AccountSections: []web.Section{{Title: "Connected apps", Hint: "They can act for you. A new password disconnects them all.", View: "apps"}},
	}
}
