// Package tasks keeps the tasks and lists of each account and workspace, with search, safe writes, sync and live events.
package tasks

import (
	"embed"
	"io/fs"
	"sync"
	"time"

	"go.uber.org/fx"

	"github.com/errand-dev/errand/internal/feed"
	"github.com/errand-dev/errand/internal/scope"
	"github.com/errand-dev/errand/migrations"
	"github.com/errand-dev/errand/modules/internal/joined"
	"github.com/errand-dev/errand/modules/internal/sharing"
	"github.com/errand-dev/errand/modules/mcp"
	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/modules/web"
	"github.com/errand-dev/errand/platform/export"
	"github.com/errand-dev/errand/platform/hook"
	"github.com/errand-dev/errand/platform/jobs"
	"github.com/errand-dev/errand/platform/module"
)

var (
	//go:embed openapi.yaml
	spec []byte
	//go:embed batch.yaml
	batchSpec []byte
	//go:embed lists.yaml
	listsSpec []byte
	//go:embed ui
	ui embed.FS
)

// Module provides the [Service] and the [Hub], and fires [Event] and [WorkspaceEvent].
var Module = module.New("tasks",
	module.Needs("users"),
	fx.Provide(NewService, fx.Annotate(NewHub, fx.OnStart((*Hub).Start), fx.OnStop((*Hub).Stop))),
	fx.Provide(newHandler, hookPoints, newFollowed),
	fx.Invoke(meetWorkspaces),
	module.Migrations(migrations.Of("tasks")),
	module.On((*Service).awaitWrites),
	module.Contribute[users.Cascade](func(s *Service) users.Cascade { return s.store.cascade }),
	module.Contribute[feed.Kind](topic),
	module.Contribute[feed.Kind](workspaceTopic),
	module.Subcommand("", command),
	module.Scope(scope.ReadTasks, "See your tasks and lists"),
	module.Scope(scope.WriteTasks, "Add, change and delete your tasks and lists, and see those that it changes"),
	module.Routes(coreTable),
	module.Routes(yieldingTable),
	module.Job(func(s *Service) jobs.Job { return jobs.Handle(s.unassign) }),
	module.Job(func(s *Service) jobs.Job { return jobs.Every("tasks.history", time.Hour, s.store.purgeHistory) }),
	module.Job(func(s *Service) jobs.Job { return jobs.Every("tasks.idempotency", time.Hour, s.store.purgeKeys) }),
	module.Job(func(s *Service) jobs.Job { return jobs.Every("tasks.refold", refoldEvery, s.store.refold) }),
	module.Job(func(s *Service) jobs.Job { return jobs.Every("tasks.orphans", time.Hour, s.purgeOrphans) }),
	module.Job(func(s *Service) jobs.Job { return jobs.Every("errand.tasks.tidy", time.Hour, s.tidy) }),
	module.Contribute[export.Part](listsPart),
	module.Export(exportPart),
	module.OpenAPI(spec),
	module.OpenAPI(batchSpec),
	module.OpenAPI(listsSpec),
	sharing.OpenAPI(spec, batchSpec, listsSpec),
	web.Add(pages),
	mcp.Add(findTool), mcp.Add(addTool), mcp.Add(updateTool), mcp.Add(deleteTool), mcp.Add(listsTool),
)

func hookPoints(s *Service) (*hook.Point[Event], *hook.Point[WorkspaceEvent]) {
	return s.events, s.workspaceEvents
}

// pageFiles is made once for all the servers of a process, of which tests start hundreds.
var pageFiles = sync.OnceValues(func() (fs.FS, error) { return joined.Files(ui, "ui", "dashboard.js") })

func pages(shared sharing.Optional) (web.Parts, error) {
	const path = "/dashboard"
	files, err := pageFiles()
	return web.Parts{
		Files: files, Home: path, Yields: true,
		Data:  struct{ HasWorkspaces bool }{shared.Workspaces != nil},
		Pages: []web.Page{{Path: path, Title: "Tasks", View: "dashboard", OwnHeading: true, Offline: true}},
		Links: []web.Link{{Label: "Tasks", Path: path}},
	}, err
}
