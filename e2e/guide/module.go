// Package guide has the snippets of docs/modules.md that examples/notes has no use for.
// Together they make a module, in which people review places.
package guide

import (
	"embed"

	"go.uber.org/fx"

	"github.com/errand-dev/errand/modules/auth"
	"github.com/errand-dev/errand/modules/tasks"
	"github.com/errand-dev/errand/modules/web"
	"github.com/errand-dev/errand/modules/webhooks"
	"github.com/errand-dev/errand/platform/brand"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/hook"
	"github.com/errand-dev/errand/platform/module"
)

//go:embed migrations ui
var files embed.FS

//go:embed ui/logo.svg
var logo []byte

// Module uses every extension point that the notes example leaves out.
var Module = module.New("reviews",
	module.Needs("users", "auth", "tasks", "webhooks"),
	module.Migrations(files),
	fx.Provide(newStore),
	module.Routes(routes),
	module.On((*Store).keepPinned),
	fx.Provide(func(s *Store) *hook.Point[Reviewed] { return &s.reviewed }),
	module.On((*Store).followUp),
	webhooks.Declare(webhooks.Account, "review.saved"),
	module.On((*Store).announce),
	web.Add(parts),
	module.Brand(brand.Brand{
		Icon:  logo,
		Light: brand.Colors{Accent: "#5b3cc4"},
		Dark:  brand.Colors{Accent: "#b9a6ff", OnAccent: "#1a1240"},
	}),
	auth.Reword(auth.ResetPasswordMail, auth.Wording{
		Subject: "Back into {app}",
		Lead:    "Locked out? It happens to all of us.",
	}),
)

// Store keeps reviews.
type Store struct {
	db       *database.DB
	tasks    *tasks.Service
	reviewed hook.Point[Reviewed]
}

func newStore(db *database.DB, tasks *tasks.Service) *Store { return &Store{db: db, tasks: tasks} }

func parts() web.Parts {
	return web.Parts{
		Files:           files,
		AccountSections: []web.Section{{Title: "Reviews", Hint: "Places that you have rated.", View: "rate"}},
		LoginChoices:    []string{"demo"},
	}
}
