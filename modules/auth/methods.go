package auth

import (
	"context"
	_ "embed"
	"maps"
	"slices"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/database"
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
	// RemovedMail is a second factor's [Notice] for [Service.RemoveSecondFactor].
	RemovedMail MailKind
	// Provider, if it has a name, is listed for login pages.
	Provider Provider
	// ByMail means that it needs no [Way]: every account with a proven address has it.
	ByMail bool
}

// Provider is another service that people can sign in with.
type Provider struct {
	Name  string `json:"name"`
	Label string `json:"label"`
}

type offered map[Method]Offer

func newOffered(offers []Offers) offered {
	all := offered{}
	for _, offer := range slices.Concat(offers...) {
		all[offer.Method] = offer
	}
	return all
}

// signsIn reports whether a way can begin a sign-in on this server, as it is set up now.
func (o offered) signsIn(way Way) bool {
	for _, offer := range o {
		if !offer.SecondFactor && offer.Realm == way.realm && (offer.Realm != "" || offer.Method == way.Method) {
			return true
		}
	}
	return false
}

func (o offered) byMail() bool {
	return slices.ContainsFunc(slices.Collect(maps.Values(o)), func(offer Offer) bool { return offer.ByMail })
}

func (o offered) hasWayIn(ctx context.Context, tx *database.Tx, owner uuid.UUID) (bool, error) {
	ways, err := listWays(ctx, tx, owner)
	return slices.ContainsFunc(ways, o.signsIn), err
}

type methodsView struct {
	AppName           string     `json:"appName"`
	SignUp            bool       `json:"signup"`
	Mail              bool       `json:"mail"`
	PasswordMinLength int        `json:"passwordMinLength"`
	Passkeys          bool       `json:"passkeys"`
	EmailCodes        bool       `json:"emailCodes"`
	Providers         []Provider `json:"providers"`
}

// methodsRoutes tells a login page what to show.
func methodsRoutes(s *Service, offers []Offers) server.Table {
	view := methodsView{
		AppName: s.cfg.AppName, SignUp: s.admitSignUp(applicant{}) == nil, Mail: s.outbox.Ready() == nil,
		PasswordMinLength: s.users.NewPasswordRule(users.PasswordLength).Min, Providers: []Provider{},
	}
	for _, offer := range slices.Concat(offers...) {
		view.Passkeys = view.Passkeys || offer.Method == Passkey
		view.EmailCodes = view.EmailCodes || offer.Method == EmailCode
		if offer.Provider.Name != "" {
			view.Providers = append(view.Providers, offer.Provider)
		}
	}
	return server.Table{Yields: true, Routes: []server.Route{
		server.Get("/auth/methods", server.Public, func(c *fiber.Ctx) error { return server.Data(c, view) }),
	}}
}
