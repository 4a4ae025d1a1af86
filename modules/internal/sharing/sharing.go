// Package sharing is where workspaces meet the standard modules whose rows an account or a workspace can own.
// Neither side imports the other, and each works without it.
package sharing

import (
	"context"
	"encoding/json"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"
	"go.uber.org/fx"

	"github.com/errand-dev/errand/internal/scope"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/server"
	"github.com/errand-dev/errand/platform/token"
)

// Need is what a caller wants of a workspace.
type Need int

// The needs. A viewer may read, a member write, and an admin manage.
const (
	Read Need = iota
	Write
	Manage
)

// Workspaces is what the module of that name provides. Its refusals are 404 for someone who is no member, and 403 for too low a role.
type Workspaces interface {
	// Require guards a route under [Prefix].
	Require(need Need, next func(c *fiber.Ctx, workspace uuid.UUID) error) fiber.Handler
	// Admit is the same guard, for a workspace that is named elsewhere than in the path.
	Admit(ctx context.Context, caller token.Identity, workspace uuid.UUID, need Need) error
	// ReachedBy lists a caller's workspaces. Only these first three know a token's limit.
	ReachedBy(ctx context.Context, caller token.Identity) ([]Place, error)
	// Check as a rule makes no query, and CheckAnew always does. Neither is for use within a transaction.
	Check(ctx context.Context, workspace, account uuid.UUID, need Need) error
	CheckAnew(ctx context.Context, workspace, account uuid.UUID, need Need) error
	// Lock holds off every change to a workspace and its members until tx ends. It fails if there is no such workspace.
	Lock(ctx context.Context, tx *database.Tx, workspace uuid.UUID) error
	// LockAs is Lock for a member, whose role it then reads.
	LockAs(ctx context.Context, tx *database.Tx, workspace, account uuid.UUID, need Need) error
	// Members returns those of some accounts that are in a workspace.
	Members(ctx context.Context, q database.Querier, workspace uuid.UUID, accounts []uuid.UUID) ([]uuid.UUID, error)
	// Missing returns those of some ids that no workspace has.
	Missing(ctx context.Context, ids []uuid.UUID) ([]uuid.UUID, error)
	// These add hooks, at start-up. Each runs while the workspace is locked.
	OnMemberChange(hook func(ctx context.Context, tx *database.Tx, change MemberChange) error)
	OnRemoval(hook func(ctx context.Context, tx *database.Tx, workspace, account uuid.UUID) error)
	OnDeletion(hook func(ctx context.Context, tx *database.Tx, workspace uuid.UUID) error)
}

// The events of a [MemberChange].
const (
	MemberAdded   = "member.added"
	MemberChanged = "member.changed"
	MemberRemoved = "member.removed"
)

// MemberChange is someone who has joined, left or got another role.
type MemberChange struct {
	Workspace, Account uuid.UUID
	Event              string
	MayManage          bool
	// Member reads them as the API shows them. It is not for one who has left.
	Member func() (json.RawMessage, error)
}

// Optional is a parameter for fx. Workspaces is nil in a program that has none.
type Optional struct {
	fx.In
	Workspaces Workspaces `optional:"true"`
}

// Owner is whose rows a request is about.
type Owner struct {
	ID uuid.UUID
	// Member is the caller if the owner is a workspace, and zero if it is the caller's own account.
	Member uuid.UUID
}

// IsWorkspace tells a workspace from an account.
func (o Owner) IsWorkspace() bool { return o.Member != uuid.Nil }

// Path is a route's path for this owner.
func (o Owner) Path(path string) string {
	if o.IsWorkspace() {
		return "/workspaces/" + o.ID.String() + path
	}
	return path
}

// Check is [Workspaces.Check] for any owner. An account may do everything with its own.
func (o Optional) Check(ctx context.Context, owner Owner, need Need) error {
	if !owner.IsWorkspace() {
		return nil
	}
	return o.Workspaces.Check(ctx, owner.ID, owner.Member, need)
}

// Prefix is where a [Route] is served for a workspace.
const Prefix = "/workspaces/:workspaceId"

// Handler serves a request for either kind of owner.
type Handler func(*fiber.Ctx, Owner) error

// Route is served for the caller's own account, and for a workspace in which they have what it needs.
type Route struct {
	Method, Path string
	Need         Need
	Handler      Handler
	// Scope is the named scope that reaches it, if any does.
	Scope string
}

func (r Route) at(prefix string, handler fiber.Handler) server.Route {
	return server.Route{Method: r.Method, Path: prefix + r.Path, Access: server.SignedIn, Handler: handler, Scope: r.Scope}
}

// OfTasks gives routes their named scope: a GET reads tasks, and any other method writes them.
func OfTasks(routes ...Route) []Route {
	for i := range routes {
		if routes[i].Scope = scope.WriteTasks; routes[i].Method == fiber.MethodGet {
			routes[i].Scope = scope.ReadTasks
		}
	}
	return routes
}

// Own serves routes for the caller's account.
func Own(routes ...Route) (served []server.Route) {
	for _, route := range routes {
		served = append(served, route.at("", func(c *fiber.Ctx) error {
			return route.Handler(c, Owner{ID: server.Caller(c).UserID})
		}))
	}
	return served
}

// Shared serves routes under [Prefix], if there are workspaces.
func (o Optional) Shared(routes ...Route) (served []server.Route) {
	if o.Workspaces == nil {
		return nil
	}
	for _, route := range routes {
		handler := o.Workspaces.Require(route.Need, func(c *fiber.Ctx, workspace uuid.UUID) error {
			return route.Handler(c, Owner{ID: workspace, Member: server.Caller(c).UserID})
		})
		served = append(served, route.at(Prefix, handler))
	}
	return served
}

// Both is [Own] and [Optional.Shared].
func (o Optional) Both(routes ...Route) []server.Route {
	return append(Own(routes...), o.Shared(routes...)...)
}
