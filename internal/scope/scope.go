// Package scope has named scopes, and the limit of a token that has them. API tokens, OAuth and MCP share it.
package scope

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/google/uuid"
)

// The scopes of Errand's own routes.
const (
	Profile    = "profile"
	ReadTasks  = "tasks:read"
	WriteTasks = "tasks:write"
)

// Any is for a route that takes every token, whatever its scope and method. Its handler must then decide.
// It is for Errand's own routes, and so is nothing that an author would guess.
const Any = "(any scope)"

// Limit is all that a token with named scopes reaches. It is shared between requests, and never changed.
type Limit struct {
	Scopes       []string
	WorkspaceIDs []uuid.UUID
	// Resource is where an OAuth token works: [API], or the path of a [Resource]. It is empty for an API token, which works in both.
	Resource string
}

// API is the resource of an OAuth token for the ordinary routes.
const API = "/"

// Named is a scope that a module has declared.
type Named struct {
	Name        string `json:"name"`
	Description string `json:"description"`
}

// Declared is the scopes of all modules, in the modules' order.
type Declared []Named

var nameForm = regexp.MustCompile(`^[a-z][a-z0-9_.:-]{0,49}$`)

// reserved already mean something, to an API token or to OAuth's clients.
var reserved = []string{"read", "write", "admin", "limited", "openid", "offline_access"}

// Declare checks the modules' scopes.
func Declare(all []Named) (Declared, error) {
	for i, s := range all {
		switch {
		case !nameForm.MatchString(s.Name) || slices.Contains(reserved, s.Name):
			return nil, fmt.Errorf("the scope %q must be named like boards:read, and be none of %s", s.Name, strings.Join(reserved, ", "))
		case Declared(all[:i]).Has(s.Name):
			return nil, fmt.Errorf("the scope %s is declared twice", s.Name)
		case strings.TrimSpace(s.Description) == "":
			return nil, fmt.Errorf("the scope %s needs a sentence that tells people what it allows", s.Name)
		}
	}
	return all, nil
}

// Has reports whether a scope is declared.
func (d Declared) Has(name string) bool {
	return slices.ContainsFunc(d, func(s Named) bool { return s.Name == name })
}

// Among returns those that have one of some names, each once.
func (d Declared) Among(names []string) Declared {
	return slices.DeleteFunc(append(Declared{}, d...), func(s Named) bool { return !slices.Contains(names, s.Name) })
}

// Names is never nil.
func (d Declared) Names() []string {
	names := make([]string, len(d))
	for i, s := range d {
		names[i] = s.Name
	}
	return names
}

// Choose returns the names in their declared order and each once, and whether all of them are declared.
func (d Declared) Choose(names []string) (chosen []string, ok bool) {
	return d.Among(names).Names(), !slices.ContainsFunc(names, func(name string) bool { return !d.Has(name) })
}

// Require is for start-up. It fails if something names a scope that no module declares.
func (d Declared) Require(name, namedBy string) error {
	if name == "" || name == Any || d.Has(name) {
		return nil
	}
	return fmt.Errorf("%s needs the scope %q, which no module declares with module.Scope", namedBy, name)
}
