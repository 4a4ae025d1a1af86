// Package users keeps accounts: profiles, passwords, roles, export and deletion.
package users

import (
	_ "embed"

	"go.uber.org/fx"

	"github.com/errand-dev/errand/internal/scope"
	"github.com/errand-dev/errand/migrations"
	"github.com/errand-dev/errand/modules/internal/audit"
	"github.com/errand-dev/errand/modules/internal/signin"
	"github.com/errand-dev/errand/platform/hook"
	"github.com/errand-dev/errand/platform/module"
)

//go:embed openapi.yaml
var spec []byte

// Module provides the [Service], and fires [Event].
var Module = module.New("users",
	fx.Provide(provideService, func(s *Service) *hook.Point[Event] { return &s.events }),
	fx.Provide(func(s *Service) *hook.Point[audit.Entry] { return &s.audits }),
	module.Collect[AccessHook](),
	module.Collect[SessionAge](),
	module.Collect[WayIn](),
	module.Collect[signin.ByMail](),
	module.Collect[Cascade](),
	module.Migrations(migrations.Of("users")),
	module.Scope(scope.Profile, "See your profile and email"),
	module.Routes(routes),
	module.Export(exportPart),
	module.Command(command),
	module.OpenAPI(spec),
)
