// Package modules is the standard bundle.
package modules

import (
	"slices"

	"github.com/errand-dev/errand/modules/activity"
	"github.com/errand-dev/errand/modules/admin"
	"github.com/errand-dev/errand/modules/apidocs"
	"github.com/errand-dev/errand/modules/apitokens"
	"github.com/errand-dev/errand/modules/auth"
	"github.com/errand-dev/errand/modules/calendar"
	"github.com/errand-dev/errand/modules/client"
	"github.com/errand-dev/errand/modules/compat"
	"github.com/errand-dev/errand/modules/emailcodes"
	"github.com/errand-dev/errand/modules/events"
	"github.com/errand-dev/errand/modules/health"
	"github.com/errand-dev/errand/modules/idempotency"
	"github.com/errand-dev/errand/modules/mcp"
	"github.com/errand-dev/errand/modules/oauth"
	"github.com/errand-dev/errand/modules/passkeys"
	"github.com/errand-dev/errand/modules/providers"
	"github.com/errand-dev/errand/modules/reminders"
	"github.com/errand-dev/errand/modules/tasks"
	"github.com/errand-dev/errand/modules/totp"
	"github.com/errand-dev/errand/modules/transfer"
	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/modules/web"
	"github.com/errand-dev/errand/modules/webhooks"
	"github.com/errand-dev/errand/modules/workspaces"
	"github.com/errand-dev/errand/platform/module"
)

// Without returns the standard modules, less those of some names.
func Without(names ...string) []module.Module {
	return slices.DeleteFunc(Standard(), func(m module.Module) bool { return slices.Contains(names, m.Name()) })
}

// Standard returns the modules of the errand binary. The OpenAPI document follows their order.
func Standard() []module.Module {
	return []module.Module{
		auth.Module, users.Module, tasks.Module, transfer.Module, totp.Module, passkeys.Module, providers.Module, emailcodes.Module,
		apitokens.Module, activity.Module, workspaces.Module, admin.Module, events.Module, idempotency.Module,
		reminders.Module, calendar.Module, webhooks.Module, oauth.Module, mcp.Module,
		health.Module, apidocs.Module, client.Module, web.Module, compat.Module,
	}
}
