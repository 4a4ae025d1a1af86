package oauth

import "github.com/errand-dev/errand/platform/config"

type settings struct {
	// openClients lets in the clients that register themselves, or have a metadata document.
	openClients bool
}

func readSettings(r *config.Reader) settings {
	return settings{openClients: r.Bool("OAUTH_OPEN_CLIENTS", true)}
}

func (s settings) allows(a app) bool { return a.byOperator || s.openClients }
