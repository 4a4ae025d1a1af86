// Package notes is a module written outside Errand: short notes for each account,
// with reminders by mail and a page of their own.
package notes

import (
	"embed"

	"go.uber.org/fx"

	"github.com/errand-dev/errand/modules/web"
	"github.com/errand-dev/errand/platform/config"
	"github.com/errand-dev/errand/platform/export"
	"github.com/errand-dev/errand/platform/jobs"
	"github.com/errand-dev/errand/platform/module"
	"github.com/errand-dev/errand/platform/ready"
)

//go:embed migrations ui
var files embed.FS

//go:embed openapi.yaml
var spec []byte

// Module is all that main needs to know.
var Module = module.New("notes",
	module.Needs("users"),
	module.Settings(readSettings),
	fx.Provide(NewStore, newReminders),
	module.Migrations(files),
	module.Routes(routes),
	module.On((*Store).welcome),
	module.Job(func(r *reminders) jobs.Job { return jobs.Handle(r.send) }),
	module.Job(func(s *Store) jobs.Job { return jobs.Daily("notes.purge", "03:30", "UTC", s.purge) }),
	module.Check(func(s *Store) ready.Check { return ready.Check{Name: "notes", Run: s.Check} }),
	module.Export(func(s *Store) export.Part { return export.Value("notes", s.List) }),
	module.OpenAPI(spec),
	web.Add(pages),
)

// Settings is what the operator may set.
type Settings struct {
	Welcome  string // The first note of each new account, if any.
	KeepDays int    // Zero keeps notes for ever.
}

func readSettings(r *config.Reader) Settings {
	return Settings{
		Welcome:  r.Text("NOTES_WELCOME", ""),
		KeepDays: r.Int("NOTES_KEEP_DAYS", 0, 0, 36500),
	}
}

func pages() web.Parts {
	return web.Parts{
		Files: files,
		Pages: []web.Page{{Path: "/notebook", Title: "Notes", View: "notebook"}},
		Links: []web.Link{{Label: "Notes", Path: "/notebook"}},
	}
}
