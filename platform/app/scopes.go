package app

import (
	"fmt"

	"github.com/errand-dev/errand/internal/scope"
	"github.com/errand-dev/errand/platform/server"
)

// checkScopes stops a start at which a route names a scope in vain.
func checkScopes(srv *server.Server, declared scope.Declared) error {
	for _, route := range srv.Routes() {
		name := "the route " + route.Method + " " + route.Path
		if route.Scope != "" && route.Access != server.SignedIn {
			return fmt.Errorf("%s names a scope, so its access must be server.SignedIn", name)
		}
		if err := declared.Require(route.Scope, name); err != nil {
			return err
		}
	}
	return nil
}
