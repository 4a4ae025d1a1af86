package webhooks

import (
	"context"
	"fmt"
	"regexp"
	"slices"

	"github.com/google/uuid"
	"go.uber.org/fx"

	"github.com/errand-dev/errand/modules/internal/following"
	"github.com/errand-dev/errand/modules/internal/sharing"
	"github.com/errand-dev/errand/modules/tasks"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/module"
	"github.com/errand-dev/errand/platform/wire"
)

// Scope is a kind of owner that webhooks can have. It is stored, so a value never changes.
type Scope string

// The scopes.
const (
	Account   Scope = "account"
	Workspace Scope = "workspace" // Its admins manage them.
	Server    Scope = "server"    // Administrators manage them. Their owner is [uuid.Nil].
)

// Errand's own events.
const (
	taskChanged, taskCompleted, taskDeleted = "task.changed", "task.completed", "task.deleted"
	userCreated, userChanged, userDeleted   = "user.created", "user.changed", "user.deleted"
	testEvent                               = "webhook.test"
)

var taskEvents = []string{taskChanged, taskCompleted, taskDeleted}

const maxData = 32 << 10

var eventForm = regexp.MustCompile(`^[a-z][a-z0-9_]*(?:\.[a-z][a-z0-9_]*)+$`)

func checkEvent(name string) error {
	if len(name) > 100 || !eventForm.MatchString(name) {
		return fmt.Errorf("a webhook's event must be like note.created, in at most 100 characters, not %.120q", name)
	}
	return nil
}

// Declare is an option for module.New. It lets the webhooks of a scope subscribe to events, such as "note.created".
func Declare(scope Scope, events ...string) fx.Option {
	return module.Contribute[declaration](func() declaration { return declaration{scope: scope, events: events} })
}

type declaration struct {
	scope  Scope
	events []string
}

// Publish sends an event to those of an owner's webhooks that subscribe to it, if tx commits.
// The owner is an account, a workspace, or [uuid.Nil] for the server. data has at most 32 KiB as JSON.
func Publish[T any](ctx context.Context, tx *database.Tx, owner uuid.UUID, event string, data T) error {
	if err := checkEvent(event); err != nil {
		return err
	}
	encoded, err := wire.Append(nil, data)
	if err != nil {
		return err
	}
	if len(encoded) > maxData {
		return fmt.Errorf("the data of the event %s has more than 32 KiB", event)
	}
	return store{tx}.publish(ctx, owner, event, encoded, nil)
}

// catalog is the events that each scope can subscribe to.
type catalog map[Scope][]string

func newCatalog(declared []declaration, followed following.Optional[tasks.Task], shared sharing.Optional) (catalog, error) {
	c := catalog{
		Workspace: {sharing.MemberAdded, sharing.MemberChanged, sharing.MemberRemoved},
		Server:    {userCreated, userChanged, userDeleted},
	}
	if followed.Feed != nil {
		c[Account], c[Workspace] = slices.Clone(taskEvents), slices.Concat(taskEvents, c[Workspace])
	}
	for _, d := range declared {
		for _, event := range d.events {
			if err := checkEvent(event); err != nil {
				return nil, err
			}
			if !slices.Contains(c[d.scope], event) {
				c[d.scope] = append(c[d.scope], event)
			}
		}
	}
	if shared.Workspaces == nil {
		delete(c, Workspace)
	}
	return c, nil
}

// reference is the data of a deletion, and of a test.
type reference struct {
	ID uuid.UUID `json:"id"`
}
