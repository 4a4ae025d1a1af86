package oauth

import (
	"github.com/gofiber/fiber/v2"

	"github.com/errand-dev/errand/internal/scope"
	"github.com/errand-dev/errand/platform/config"
	"github.com/errand-dev/errand/platform/server"
)

// serverMetadata is that of RFC 8414.
type serverMetadata struct {
	Issuer           string   `json:"issuer"`
	Authorize        string   `json:"authorization_endpoint"`
	Token            string   `json:"token_endpoint"`
	Device           string   `json:"device_authorization_endpoint"`
	Revoke           string   `json:"revocation_endpoint"`
	Register         string   `json:"registration_endpoint,omitempty"`
	Scopes           []string `json:"scopes_supported"`
	ResponseTypes    []string `json:"response_types_supported"`
	ResponseModes    []string `json:"response_modes_supported"`
	GrantTypes       []string `json:"grant_types_supported"`
	TokenAuth        []string `json:"token_endpoint_auth_methods_supported"`
	RevokeAuth       []string `json:"revocation_endpoint_auth_methods_supported"`
	ChallengeMethods []string `json:"code_challenge_methods_supported"`
	SendsIssuer      bool     `json:"authorization_response_iss_parameter_supported"`
	TakesDocuments   bool     `json:"client_id_metadata_document_supported"`
}

// resourceMetadata is that of RFC 9728.
type resourceMetadata struct {
	Resource      string   `json:"resource"`
	Name          string   `json:"resource_name"`
	Servers       []string `json:"authorization_servers"`
	Scopes        []string `json:"scopes_supported"`
	BearerMethods []string `json:"bearer_methods_supported"`
}

func metadataRoutes(cfg config.Config, s settings, i *issuer) server.Table {
	own := serverMetadata{
		Issuer: i.url, Authorize: i.url + authorizePath, Token: i.url + tokenPath, Device: i.url + devicePath, Revoke: i.url + revokePath,
		Scopes: i.scopes.Names(), ResponseTypes: []string{"code"}, ResponseModes: []string{"query"}, GrantTypes: grantTypes,
		TokenAuth: authMethods, RevokeAuth: authMethods, ChallengeMethods: []string{"S256"}, SendsIssuer: true, TakesDocuments: s.openClients,
	}
	if s.openClients {
		own.Register = i.url + registerPath
	}
	routes := wellKnown(cfg, "/.well-known/oauth-authorization-server", "", own)
	for _, resource := range i.resources {
		routes = append(routes, wellKnown(cfg, scope.MetadataRoot, resource.Path, resourceMetadata{
			Resource: i.addressOf(resource.Path), Name: cfg.AppName, Servers: []string{i.url}, Scopes: resource.Scopes, BearerMethods: []string{"header"},
		})...)
	}
	return server.Table{Errors: writeError, Routes: routes}
}

// wellKnown also serves a document where the RFCs put it if PUBLIC_URL has a path: at the host's root, with that path after the well-known part.
func wellKnown[T any](cfg config.Config, root, path string, document T) []server.Route {
	serve := func(c *fiber.Ctx) error { return server.JSON(c, document) }
	routes := []server.Route{server.Get(root+path, server.Public, serve)}
	if cfg.BasePath() != "" {
		routes = append(routes, server.Get(root+cfg.BasePath()+path, server.Public, serve))
	}
	return routes
}
