package server

import (
	"cmp"
	"fmt"
	"log/slog"
	"regexp"
	"slices"
	"strings"

	"github.com/gofiber/fiber/v2"

	"github.com/errand-dev/errand/platform/internal/wiring"
)

// Access is who may call a route.
type Access int

// The zero value needs a token, so a route is never public by omission.
const (
	SignedIn Access = iota // Any token, within its scope.
	Public
	Admin
	// Session and AdminSession take only a person's session, and no API token. They
	// are for what lists or changes credentials, exports or deletes an account, or grants a role.
	Session
	AdminSession
)

// Route is one method on one Fiber path.
type Route struct {
	Method  string
	Path    string
	Access  Access
	Handler fiber.Handler
	// Scope is set by [Route.WithScope].
	Scope string
}

// Get is a route for GET, and for HEAD.
func Get(path string, access Access, h fiber.Handler) Route {
	return Route{Method: fiber.MethodGet, Path: path, Access: access, Handler: h}
}

// Post is a route for POST.
func Post(path string, access Access, h fiber.Handler) Route {
	return Route{Method: fiber.MethodPost, Path: path, Access: access, Handler: h}
}

// Put is a route for PUT.
func Put(path string, access Access, h fiber.Handler) Route {
	return Route{Method: fiber.MethodPut, Path: path, Access: access, Handler: h}
}

// Patch is a route for PATCH.
func Patch(path string, access Access, h fiber.Handler) Route {
	return Route{Method: fiber.MethodPatch, Path: path, Access: access, Handler: h}
}

// Delete is a route for DELETE.
func Delete(path string, access Access, h fiber.Handler) Route {
	return Route{Method: fiber.MethodDelete, Path: path, Access: access, Handler: h}
}

// Table is routes that share an error form.
type Table struct {
	Routes []Route
	// Errors is how failures appear on these paths. Nil is [NativeErrors].
	Errors ErrorForm
	// NotFound is the page that a browser gets for an unknown path. The last table's wins.
	NotFound *Asset
	// Yields gives up a route that another module claims too. It is set for a module that
	// yields, and for the newer routes of Errand's others, since a program may have had its own there first.
	Yields bool
	// Uploads leaves a request's body unread until its caller is let in, and the handler calls [Upload].
	Uploads bool
	// UploadsAtOnce, unless it is zero, is how many of those a replica handles at a time, and then only one of a caller's.
	// Another is refused with 429, or takes the place of one that has stalled.
	UploadsAtOnce int
	// Module is filled in when the table is contributed.
	Module string
}

// NewTable returns a table with the native error form.
func NewTable(routes ...Route) Table { return Table{Routes: routes} }

// endpoint is a route with what its table says of it.
type endpoint struct {
	Route
	errors ErrorForm
	module string
	yields bool
	upload bool
	places *places
	// shape is the path with each parameter as "~", which sorts after fixed text.
	shape string
}

func (e *endpoint) isAt(path string) bool {
	matches := func(want, got string) bool { return want == got || want == "~" }
	return slices.EqualFunc(strings.Split(e.shape, "/"), strings.Split(plainPath(path), "/"), matches)
}

var parameter = regexp.MustCompile(`:[^/]+|[*+]`)

func shapeOf(path string) string { return parameter.ReplaceAllString(plainPath(path), "~") }

// arrange orders the routes so that /tasks/changes is tried before /tasks/:id,
// whichever modules they come from, and refuses a route that is claimed twice.
func arrange(tables []Table, log *slog.Logger) (served []*endpoint, lost wiring.Losses, err error) {
	var all []*endpoint
	for _, table := range tables {
		if table.Errors == nil {
			table.Errors = NativeErrors
		}
		var limit *places
		if table.UploadsAtOnce > 0 {
			limit = &places{most: table.UploadsAtOnce}
		}
		for _, route := range table.Routes {
			all = append(all, &endpoint{
				Route: route, errors: table.Errors, module: table.Module, yields: table.Yields, upload: table.Uploads,
				places: limit, shape: shapeOf(route.Path),
			})
		}
	}
	slices.SortStableFunc(all, func(a, b *endpoint) int {
		return cmp.Or(cmp.Compare(a.shape, b.shape), cmp.Compare(a.Method, b.Method))
	})
	for _, e := range all {
		last := len(served) - 1
		if last < 0 || served[last].shape != e.shape || served[last].Method != e.Method {
			served = append(served, e)
			continue
		}
		winner, loser := served[last], e
		if winner.yields == loser.yields {
			return nil, nil, fmt.Errorf("the modules %s and %s both claim the route %s %s", winner.module, e.module, e.Method, e.Path)
		}
		if winner.yields {
			winner, loser = loser, winner
		}
		served[last] = winner
		lost = append(lost, wiring.Loss{Module: loser.module, Path: loser.Path})
		log.Warn("a module has taken one of Errand's routes", "route", e.Method+" "+loser.Path, "module", winner.module, "from", loser.module)
	}
	return served, append(lost, shadowed(served)...), nil
}
