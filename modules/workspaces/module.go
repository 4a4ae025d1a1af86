// Package workspaces lets accounts share: a workspace is a household, a team or a customer, with members, roles and invitations.
// Another module keeps rows that refer to errand_workspaces, and guards its routes with [Service.Require].
package workspaces

import (
	"embed"

	"go.uber.org/fx"

	"github.com/errand-dev/errand/internal/yielding"
	"github.com/errand-dev/errand/modules/auth"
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

const workspacePage, invitationPage = "/my-workspaces", "/invitation"

// Module provides the [Service], and fires [Event], [MemberEvent] and [InvitationEvent].
var Module = module.New("workspaces",
	module.Needs("users", "auth"),
	module.Yields(),
	yielding.AsWhole(workspacePage, invitationPage),
	module.Settings(readSettings),
	fx.Provide(newService, hookPoints, newOwners),
	yielding.Tables("workspaces"),
	module.Routes(routes),
	Topics(membersTopic, Viewer),
	module.On((*Service).onAccount),
	module.Job(func(s *Service) jobs.Job { return jobs.Handle(s.tellHeir) }),
	module.Job(sweepOfInvitations),
	fx.Invoke(startTidying),
	module.Export(exportPart),
	module.OpenAPI(spec),
	auth.Notice(InvitationMail, invitationWording),
	auth.Notice(NewOwnerMail, newOwnerWording),
	web.Add(pages),
)

func pages() web.Parts {
	return web.Parts{
		Files: ui,
		Pages: []web.Page{
			{Path: workspacePage, Title: "Workspaces", View: "workspaces", OwnHeading: true},
			{Path: invitationPage, Title: "An invitation", View: "invitation", Public: true},
		},
		Links: []web.Link{{Label: "Workspaces", Path: workspacePage}},
	}
}
