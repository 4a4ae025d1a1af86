package oauth

import (
	"net/url"
	"slices"
	"strings"

	"github.com/errand-dev/errand/internal/scope"
	"github.com/errand-dev/errand/platform/config"
	"github.com/errand-dev/errand/platform/module"
)

// issuer is this server as clients know it: its addresses, and what they can ask of it.
type issuer struct {
	url string
	// pages is where the consent page is.
	pages     string
	scopes    scope.Declared
	resources []scope.Resource
}

func newIssuer(cfg config.Config, modules module.Set, scopes scope.Declared, resources []scope.Resource) *issuer {
	i := &issuer{url: cfg.PublicURL.String(), pages: cfg.Link(""), scopes: scopes, resources: resources}
	if slices.ContainsFunc(modules, func(m module.Module) bool { return m.Name() == "web" }) {
		i.pages = i.url
	}
	return i
}

// ask is what a client wants.
type ask struct {
	scopes []string
	// resource is [scope.API] or a path, so that a grant outlives a change of PUBLIC_URL.
	resource string
}

func (i *issuer) readAsk(p params) (ask, error) {
	resource, err := i.resourceAt(p.get("resource"))
	if err != nil {
		return ask{}, err
	}
	chosen, ok := i.scopes.Choose(i.meant(p.scopes(), resource))
	if !ok || len(chosen) == 0 {
		return ask{}, errScope.Saying("scope must be one or more of " + strings.Join(i.scopes.Names(), " "))
	}
	return ask{scopes: chosen, resource: resource.Path}, nil
}

// meant makes allowance for the clients of a resource such as the MCP server. They are not written for Errand, and name
// no scope, or other servers'. So names that are unknown are dropped, and a client that is left with none of use gets the resource's.
func (i *issuer) meant(asked []string, resource scope.Resource) []string {
	if resource.Path == scope.API {
		return asked
	}
	known := i.scopes.Among(asked).Names()
	if slices.ContainsFunc(known, func(name string) bool { return slices.Contains(resource.Scopes, name) }) {
		return known
	}
	return append(known, resource.Scopes...)
}

// resourceAt takes no address for the API's. Clients differ on a closing slash, and on the case of the host.
func (i *issuer) resourceAt(address string) (scope.Resource, error) {
	if address == "" {
		address = i.url
	} else if u, err := url.Parse(address); err == nil {
		u.Host = strings.TrimSuffix(strings.ToLower(u.Host), map[string]string{"http": ":80", "https": ":443"}[u.Scheme])
		address = strings.TrimSuffix(u.String(), "/")
	}
	var known []string
	for _, resource := range append([]scope.Resource{{Path: scope.API}}, i.resources...) {
		if known = append(known, i.addressOf(resource.Path)); address == i.addressOf(resource.Path) {
			return resource, nil
		}
	}
	return scope.Resource{}, errTarget.Saying("resource must be " + strings.Join(known, " or "))
}

// resourceOf has no scopes for the API, or for a resource whose module is off.
func (i *issuer) resourceOf(path string) scope.Resource {
	if at := slices.IndexFunc(i.resources, func(r scope.Resource) bool { return r.Path == path }); at >= 0 {
		return i.resources[at]
	}
	return scope.Resource{Path: path}
}

func (i *issuer) addressOf(resource string) string { return i.url + strings.TrimSuffix(resource, "/") }

// answer is where a browser takes a request's result. It keeps the query that the client registered.
func (i *issuer) answer(r request, result url.Values) string {
	if result.Set("iss", i.url); r.state != "" {
		result.Set("state", r.state)
	}
	separator := "?"
	if strings.Contains(r.redirectURI, "?") {
		separator = "&"
	}
	return r.redirectURI + separator + result.Encode()
}
