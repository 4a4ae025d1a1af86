package oauth

import (
	"github.com/errand-dev/errand/modules/internal/sharing"
	"github.com/errand-dev/errand/platform/server"
)

func protocolRoutes(p protocol) server.Table {
	return server.Table{Errors: writeError, Routes: []server.Route{
		server.Post(tokenPath, server.Public, p.forClient(p.token)),
		server.Post(devicePath, server.Public, p.forClient(p.device)),
		server.Post(revokePath, server.Public, p.forClient(p.revoke)),
		server.Post(registerPath, server.Public, p.register),
	}}
}

func browserRoutes(p protocol) server.Table {
	return server.Table{Errors: writeErrorPage, Routes: []server.Route{server.Get(authorizePath, server.Public, p.authorize)}}
}

func accountRoutes(consent *consent, grants *grants, shared sharing.Optional) server.Table {
	h := handler{consent: consent, grants: grants, shared: shared}
	return server.NewTable(
		server.Get("/oauth/requests/:request", server.Session, h.showRequest),
		server.Post("/oauth/requests/:request", server.Session, h.decide),
		server.Get("/auth/apps", server.Session, h.listApps),
		server.Delete("/auth/apps/:id", server.Session, h.disconnect),
	)
}
