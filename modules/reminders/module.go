// Package reminders tells people of a task's reminders, and of being assigned one: by Web Push, or else by mail.
// The planner follows the change feed and notes who is to hear of what, and when. The sender does that when it is due.
package reminders

import (
	"embed"
	"time"

	"go.uber.org/fx"

	"github.com/errand-dev/errand/internal/yielding"
	"github.com/errand-dev/errand/modules/auth"
	"github.com/errand-dev/errand/modules/internal/sharing"
	"github.com/errand-dev/errand/modules/web"
	"github.com/errand-dev/errand/platform/jobs"
	"github.com/errand-dev/errand/platform/module"
)

var (
	//go:embed openapi.yaml
	spec []byte
	//go:embed ui worker/push-worker.js
	ui embed.FS
)

// Module serves /push, /users/me/notifications and /unsubscribe, and sends reminders.
var Module = module.New("reminders",
	module.Needs("users", "auth", "tasks"),
	module.Yields(),
	yielding.AsWhole(unsubscribePath),
	yielding.Tables("reminders"),
	fx.Provide(newPlanner, newDevices, newUnsubscribing, newMailing),
	fx.Invoke(startSender),
	module.Routes(routes),
	module.On((*planner).forgetAccount),
	module.Job(func(p *planner) jobs.Job { return jobs.Every("errand.reminders.sent", time.Hour, p.forgetSent) }),
	module.Export(exportPart),
	module.OpenAPI(spec),
	auth.Notice(ReminderMail, reminderWording),
	auth.Notice(AssignedMail, assignedWording),
	web.Add(pages),
)

func pages(shared sharing.Optional) web.Parts {
	section := web.Section{Title: "Notifications", Hint: "They come to your devices or, if none is on, by mail.", View: "notifications"}
	return web.Parts{
		Files: ui, Data: struct{ HasWorkspaces bool }{shared.Workspaces != nil},
		Pages:           []web.Page{{Path: unsubscribePath, Title: "Turn off these messages", View: "unsubscribe", Public: true}},
		Links:           []web.Link{{Label: "Choose where they reach you.", Path: "/account", Menu: "reminders"}},
		AccountSections: []web.Section{section},
	}
}
