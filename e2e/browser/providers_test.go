package browser

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/errand-dev/errand/e2e/rig"
)

func withProvider(t *testing.T) (tab, *rig.Server, *rig.Provider) {
	t.Parallel()
	s, provider := rig.StartWithProvider(t, rig.Setup{Env: rig.Env{"OIDC_WORK_LABEL": "<Acme>"}})
	provider.Knows("ann", annEmail, true)
	return launch(t, s.Origin()), s, provider
}

const providerButton = "Continue with <Acme>"

// logInThere fills in the provider's own page.
func (p tab) logInThere(subject string) {
	p.t.Helper()
	p.fill("#username", subject)
	p.fill("#password", rig.Password+"\r")
}

func TestAPersonSignsUpWithAProviderLinksAnotherAndSetsAPassword(t *testing.T) {
	p, s, provider := withProvider(t)
	p.open("/register")
	p.inspect("register-providers")
	p.press(providerButton)
	p.logInThere("ann")
	p.isAt("/dashboard")

	p.open("/account")
	p.shows("Ann <i>Lee</i>")
	p.press("Unlink <Acme> (ann@example.com)")
	p.press("Yes, remove it")
	p.shows("only way to sign in")
	p.inspect("account-no-password")

	provider.Knows("ann-too", "ann@acme.example", true)
	s.DB.Must(t, `UPDATE auth_sessions SET created_at = now() - interval '1 hour'`)
	p.press("Link an account")
	p.press("Go there to link it")
	p.press("Log in again")
	p.isAt("/login")
	p.inspect("login-providers")
	p.press(providerButton)
	p.logInThere("ann")
	p.isAt("/account")
	p.press("Link an account")
	p.press("Go there to link it")
	p.logInThere("ann-too")
	p.shows("That account is linked")
	p.shows("ann@acme.example")

	p.fill("#password", rig.Password+"\r")
	p.shows("Your password is changed")
	p.press("Unlink <Acme> (ann@example.com)")
	p.fill("#identity-remove-current", rig.Password+"\r")
	p.shows("no longer linked")

	app := s.Enrol(s.SignIn(annEmail))
	p.open("/login")
	p.press(providerButton)
	p.logInThere("ann-too")
	p.fill("#code", app.Code()+"\r")
	p.isAt("/dashboard")
}

func TestEachFaultOfAProviderFlowEndsOnAClearMessageWithNoSession(t *testing.T) {
	p, s, provider := withProvider(t)
	goThere := func() {
		p.open("/login")
		p.press(providerButton)
	}
	endsOn := func(message string) {
		t.Helper()
		p.shows(message)
		assert.True(t, eval[bool](p, `localStorage.getItem("token") === null && location.hash === ""`), message)
		assert.Zero(t, s.DB.Count(t, "auth_sessions"), message)
	}

	provider.Down.Store(true)
	goThere()
	endsOn("<Acme> is not answering")
	provider.Down.Store(false)

	for _, claims := range []rig.Object{{"nonce": "another"}, {"aud": "another"}, {"iss": "https://another.example"}} {
		provider.Forges(claims)
		goThere()
		p.logInThere("ann")
		endsOn("The provider's answer could not be accepted")
	}
	provider.Forges(nil)

	provider.Cancelling.Store(true)
	goThere()
	p.logInThere("ann")
	endsOn("It was cancelled at the provider")
	p.inspect("provider-return")
	provider.Cancelling.Store(false)

	// Someone else's callback, as in login CSRF: with a made-up state, and then with one whose verifier is not this tab's.
	for _, spoil := range []string{"x", ""} {
		goThere()
		p.isAt("/login/username")
		p.open(rig.Visit(t, s.StartFlow(rig.Work).URL, "ann") + spoil)
		endsOn("has expired, was already used, or began in another tab")
	}

	callback := rig.Visit(t, s.StartFlow(rig.Work).URL, "ann")
	provider.Down.Store(true)
	p.open(callback)
	endsOn("did not answer")
	provider.Down.Store(false)

	p.base = s.URL // Not PUBLIC_URL, so not a redirect that is allowed.
	goThere()
	endsOn("This page is not at the server's public address")
	assert.Zero(t, s.DB.Count(t, "users"))
}
