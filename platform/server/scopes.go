package server

import (
	"github.com/errand-dev/errand/internal/scope"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/token"
)

var (
	errNoScopeReaches = fault.ErrForbidden.Saying("A token with named scopes may not do that")
	errOtherResource  = fault.ErrUnauthorized.Saying("This token was issued for another resource")
)

// WithScope opens a [SignedIn] route to the tokens that have a named scope, which a module declares with module.Scope.
// Without it, no token with named scopes reaches the route. Sessions and other tokens are not affected.
func (r Route) WithScope(name string) Route {
	r.Scope = name
	return r
}

// admitsLimited denies by default.
func (e *endpoint) admitsLimited(caller token.Identity) error {
	switch resource := caller.Limit.Resource; {
	case resource != "" && resource != scope.API && resource != e.Path:
		return errOtherResource
	case e.Scope == "" || e.Access != SignedIn:
		return errNoScopeReaches
	case e.Scope != scope.Any && !caller.HasScope(e.Scope):
		return fault.ErrForbidden.Saying("This token lacks the scope " + e.Scope)
	default:
		return nil
	}
}
