// Package passkeys signs people in with WebAuthn. A passkey is discoverable and
// verifies its user, so it needs no email and no second factor.
package passkeys

import (
	"embed"

	"go.uber.org/fx"

	"github.com/errand-dev/errand/migrations"
	"github.com/errand-dev/errand/modules/auth"
	"github.com/errand-dev/errand/modules/web"
	"github.com/errand-dev/errand/platform/module"
)

var (
	//go:embed openapi.yaml
	spec []byte
	//go:embed ui
	ui embed.FS
)

// Module serves /auth/passkeys and /auth/passkey-signin.
var Module = module.New("passkeys",
	module.Needs("users", "auth"),
	module.Yields(),
	module.Settings(readSettings),
	fx.Provide(newService, newParty),
	module.Migrations(migrations.Of("passkeys")),
	module.Routes(routes),
	module.Contribute[auth.Offers](func(p party) auth.Offers {
		if p.ready() != nil {
			return nil
		}
		return auth.Offers{{Method: auth.Passkey, Realm: p.Config.RPID}}
	}),
	module.Export(exportPart),
	module.OpenAPI(spec),
	auth.Notice(AddedMail, addedWording),
	auth.Notice(RemovedMail, removedWording),
	web.Add(func(p party) web.Parts {
		if p.ownOrigin == "" {
			return web.Parts{}
		}
		section := web.Section{Title: "Passkeys", Hint: "Log in with your fingerprint, face or PIN.", View: "passkeys"}
		return web.Parts{Files: ui, Data: p.ownOrigin, AccountSections: []web.Section{section}, LoginChoices: []string{"passkey-login"}}
	}),
)
