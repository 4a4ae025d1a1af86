// Package providers signs people in through other services: any OpenID provider, and GitHub.
//
// A flow has three steps. A client starts it, the provider sends the browser to the
// callback, and the client exchanges the code that it gets from there. Only the last changes an account.
package providers

import (
	"embed"

	"go.uber.org/fx"

	"github.com/errand-dev/errand/migrations"
	"github.com/errand-dev/errand/modules/auth"
	"github.com/errand-dev/errand/modules/web"
	"github.com/errand-dev/errand/platform/module"
	"github.com/errand-dev/errand/platform/wire"
)

var (
	//go:embed openapi.yaml
	spec []byte
	//go:embed ui
	ui embed.FS
)

// Module serves /auth/providers and /auth/identities. Hooks hear of a provider as the method "provider:NAME".
var Module = module.New("providers",
	module.Needs("users", "auth"),
	module.Yields(),
	module.Settings(readSettings),
	fx.Provide(newService),
	module.Migrations(migrations.Of("providers")),
	module.Routes(routes),
	module.Contribute[auth.Offers](offers),
	module.Export(exportPart),
	module.OpenAPI(spec),
	auth.Notice(LinkedMail, linkedWording),
	auth.Notice(UnlinkedMail, unlinkedWording),
	web.Add(pages),
)

func offers(s settings) auth.Offers {
	return wire.Each(s.providers, func(r registration) auth.Offer {
		return auth.Offer{Method: methodOf(r.name), Realm: r.issuer, Provider: auth.Provider{Name: r.name, Label: r.label}}
	})
}

func pages(s settings) web.Parts {
	if len(s.providers) == 0 {
		return web.Parts{}
	}
	section := web.Section{Title: "Linked accounts", Hint: "Other services that you can log in with.", View: "identities"}
	return web.Parts{
		Files: ui, Data: offers(s),
		Pages:           []web.Page{{Path: returnPath, Title: "Logging in", View: "provider-return", Public: true}},
		AccountSections: []web.Section{section},
		LoginChoices:    []string{"provider-buttons"}, SignUpChoices: []string{"provider-buttons"},
	}
}
