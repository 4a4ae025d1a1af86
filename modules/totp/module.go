// Package totp is a second factor: codes from an authenticator app, and recovery codes.
package totp

import (
	"embed"
	"time"

	"go.uber.org/fx"

	"github.com/errand-dev/errand/migrations"
	"github.com/errand-dev/errand/modules/auth"
	"github.com/errand-dev/errand/modules/internal/signin"
	"github.com/errand-dev/errand/modules/internal/vault"
	"github.com/errand-dev/errand/modules/web"
	"github.com/errand-dev/errand/platform/jobs"
	"github.com/errand-dev/errand/platform/module"
)

var (
	//go:embed openapi.yaml
	spec []byte
	//go:embed ui
	ui embed.FS
)

// Module serves /auth/totp and /auth/second-factor, and has the gate challenge every enrolled account.
var Module = module.New("totp",
	module.Needs("users", "auth"),
	module.Yields(),
	module.Settings(readSettings),
	fx.Provide(newService, newSecrets, func() clock { return time.Now }),
	module.Migrations(migrations.Of("totp")),
	module.Routes(routes),
	// Even with no key: recovery codes need none.
	module.Contribute[auth.Offers](func() auth.Offers {
		return auth.Offers{{Method: Method, SecondFactor: true, RemovedMail: DisabledMail}}
	}),
	module.Contribute[signin.CodeCheck](func(s *service) signin.CodeCheck {
		return signin.CodeCheck{Method: string(Method), Spend: s.confirm}
	}),
	module.On((*service).clearCounts),
	module.Collect[vault.Rekey](),
	module.Contribute[vault.Rekey](func(s *service) vault.Rekey { return s.rekey }),
	module.Job(func(s *service) jobs.Job { return jobs.Every("totp.rekey", time.Hour, s.rekeyInRotation) }),
	module.Export(exportPart),
	module.Command(command),
	module.Subcommand("users", removeCommand),
	module.OpenAPI(spec),
	auth.Notice(EnabledMail, enabledWording),
	auth.Notice(DisabledMail, disabledWording),
	auth.Notice(GuessedMail, guessedWording),
	web.Add(func(v secrets) web.Parts {
		return web.Parts{
			Files: ui, Data: struct{ CanEnrol bool }{v.ready() == nil},
			Pages: []web.Page{{Path: "/second-factor", Title: "Enter your code", View: "second-factor", Public: true}},
			AccountSections: []web.Section{
				{Title: "Second factor", Hint: "A code from an authenticator app, each time that you log in.", View: "totp"},
			},
		}
	}),
)
