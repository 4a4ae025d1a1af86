package server

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"

	"github.com/gofiber/fiber/v2"
)

// Access is who may call a route.
type Access int

// The zero value needs a token, so a route is never public by omission.
const (
	SignedIn Access = iota
	Public
	Admin
)

// Route is one method on one Fiber path.
type Route struct {
	Method  string
	Path    string
	Access  Access
	Handler fiber.Handler
}

// Get is a route for GET, and for HEAD.
func Get(path string, access Access, h fiber.Handler) Route {
	return Route{fiber.MethodGet, path, access, h}
}

// Post is a route for POST.
func Post(path string, access Access, h fiber.Handler) Route {
	return Route{fiber.MethodPost, path, access, h}
}

// Put is a route for PUT.
func Put(path string, access Access, h fiber.Handler) Route {
	return Route{Method: fiber.MethodPut, Path: path, Access: access, Handler: h}
}

// Patch is a route for PATCH.
func Patch(path string, access Access, h fiber.Handler) Route {
	return Route{fiber.MethodPatch, path, access, h}
}

// Delete is a route for DELETE.
func Delete(path string, access Access, h fiber.Handler) Route {
	return Route{fiber.MethodDelete, path, access, h}
}

// Table is routes that share an error form.
type Table struct {
	Routes []Route
	// Errors is how failures appear on these paths. Nil is [NativeErrors].
	Errors ErrorForm
	// NotFound is the page that a browser gets for an unknown path. The last table's wins.
	NotFound *Asset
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
	// shape is the path with each parameter as "~", which sorts after fixed text.
	shape string
}

var parameter = regexp.MustCompile(`:[^/]+|[*+]`)

// arrange orders the routes so that /tasks/changes is tried before /tasks/:id,
// whichever modules they come from, and refuses a route that is claimed twice.
func arrange(tables []Table) ([]*endpoint, error) {
	var all []*endpoint
	for _, table := range tables {
		if table.Errors == nil {
			table.Errors = NativeErrors
		}
		for _, route := range table.Routes {
			all = append(all, &endpoint{route, table.Errors, table.Module, parameter.ReplaceAllString(plainPath(route.Path), "~")})
		}
	}
	slices.SortStableFunc(all, func(a, b *endpoint) int {
		return cmp.Or(cmp.Compare(a.shape, b.shape), cmp.Compare(a.Method, b.Method))
	})
	for i := 1; i < len(all); i++ {
		if a, b := all[i-1], all[i]; a.shape == b.shape && a.Method == b.Method {
			return nil, fmt.Errorf("the modules %s and %s both claim the route %s %s", a.module, b.module, b.Method, b.Path)
		}
	}
	return all, nil
}
