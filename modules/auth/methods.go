package auth

import (
	_ "embed"
	"slices"

	"github.com/gofiber/fiber/v2"

	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/server"
)

//go:embed methods.yaml
var methodsSpec []byte

// Offers is the methods that a module has set up. It adds them with module.Contribute.
type Offers []Offer

// Offer is a method that works on this server.
type Offer struct {
	Method Method
	// Realm is what its ways are tied to, such as an issuer. One that was added under another no longer counts as a way in.
	Realm string
	// SecondFactor has the gate challenge every account that has a [Way] of this method.
	SecondFactor bool
	// Provider, if it has a name, is listed for login pages.
	Provider Provider
}

// Provider is another service that people can sign in with.
type Provider struct {
	Name  string `json:"name"`
	Label string `json:"label"`
}

type methodsView struct {
	AppName           string     `json:"appName"`
	SignUp            bool       `json:"signup"`
	Mail              bool       `json:"mail"`
	PasswordMinLength int        `json:"passwordMinLength"`
	Passkeys          bool       `json:"passkeys"`
	Providers         []Provider `json:"providers"`
}

// methodsRoutes tells a login page what to show.
func methodsRoutes(s *Service, offers []Offers) server.Table {
	view := methodsView{
		AppName: s.cfg.AppName, SignUp: s.admitSignUp(false) == nil, Mail: s.outbox.ready() == nil,
		PasswordMinLength: s.users.NewPasswordRule(users.PasswordLength).Min, Providers: []Provider{},
	}
	for _, offer := range slices.Concat(offers...) {
		view.Passkeys = view.Passkeys || offer.Method == Passkey
		if offer.Provider.Name != "" {
			view.Providers = append(view.Providers, offer.Provider)
		}
	}
	return server.Table{Yields: true, Routes: []server.Route{
		server.Get("/auth/methods", server.Public, func(c *fiber.Ctx) error { return server.Data(c, view) }),
	}}
}
