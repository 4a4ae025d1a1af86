// Package webhooks tells other servers of what happens to an account, in a workspace, or among the server's accounts.
// Another module adds events of its own with [Declare] and [Publish].
package webhooks

import (
	"embed"
	"time"

	"go.uber.org/fx"

	"github.com/errand-dev/errand/internal/yielding"
	"github.com/errand-dev/errand/modules/auth"
	"github.com/errand-dev/errand/modules/internal/sharing"
	"github.com/errand-dev/errand/modules/internal/vault"
	"github.com/errand-dev/errand/modules/web"
	"github.com/errand-dev/errand/platform/config"
	"github.com/errand-dev/errand/platform/jobs"
	"github.com/errand-dev/errand/platform/module"
)

var (
	//go:embed openapi.yaml
	spec []byte
	//go:embed ui
	ui embed.FS
)

// Module serves /webhooks for each [Scope], and delivers their events.
var Module = module.New("webhooks",
	module.Needs("users", "auth"),
	module.Yields(),
	yielding.AsWhole(),
	yielding.Tables("webhooks"),
	module.Settings(readSettings),
	module.Collect[declaration](),
	fx.Provide(newCatalog, newSecrets, newService),
	fx.Invoke(startSender, (*service).watchMembers),
	module.Routes(routes),
	module.On((*service).turnOffWithAccess),
	module.On((*service).publishAccount),
	module.Contribute[vault.Rekey](func(s *secrets) vault.Rekey { return s.rekey }),
	module.Job(func(s *secrets) jobs.Job { return jobs.Every("errand.webhooks.rekey", time.Hour, s.rekeyInRotation) }),
	module.Export(exportPart),
	module.OpenAPI(spec),
	sharing.OpenAPI(spec),
	sharing.AdminOpenAPI(spec),
	auth.Notice(TurnedOffMail, turnedOffWording),
	web.Add(func(s *service) web.Parts {
		section := web.Section{Title: "Webhooks", Hint: "Have a server of yours called when something happens.", View: "webhooks"}
		return web.Parts{Files: ui, Data: s.offer(), AccountSections: []web.Section{section}}
	}),
)

type settings struct{ perSecond int }

func readSettings(r *config.Reader) settings {
	return settings{perSecond: r.Int("WEBHOOKS_PER_SECOND", 700, 1, 1_000_000)}
}
