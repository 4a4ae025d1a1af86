package browser

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/webauthn"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
)

// plugInAuthenticator gives the tab Chromium's virtual one. That picks a passkey from
// the email field's autofill at once, so autofill is off until the test sets localStorage.autofill.
func (p tab) plugInAuthenticator() {
	p.t.Helper()
	_, err := chromedp.Call(p.ctx, webauthn.Enable, webauthn.EnableParams{})
	require.NoError(p.t, err)
	_, err = chromedp.Call(p.ctx, webauthn.AddVirtualAuthenticator, webauthn.AddVirtualAuthenticatorParams{
		Options: &webauthn.VirtualAuthenticatorOptions{
			Protocol: webauthn.AuthenticatorProtocolCtap2, Transport: webauthn.AuthenticatorTransportInternal,
			HasResidentKey: true, HasUserVerification: true, IsUserVerified: true, AutomaticPresenceSimulation: true,
		},
	})
	require.NoError(p.t, err)
	p.onEachLoad(`if (!localStorage.autofill) PublicKeyCredential.isConditionalMediationAvailable = async () => false;`)
}

// assertion has the authenticator answer a new challenge, on whatever page the tab is.
func (p tab) assertion(s *rig.Server) rig.Object {
	p.t.Helper()
	options := s.Post("/auth/passkey-signin/options", nil).Is(200).At("data").Raw
	return rig.Object{"credential": json.RawMessage(eval[string](p, fmt.Sprintf(
		`navigator.credentials.get({publicKey: PublicKeyCredential.parseRequestOptionsFromJSON(%s)}).then(JSON.stringify)`, options)))}
}

func TestAPasskeyIsAddedUsedAndRemovedInChromium(t *testing.T) {
	const name = `<b>Ann's</b> laptop`
	t.Parallel()
	s := rig.Start(t, nil)
	s.Proven(annEmail)
	p := launch(t, s.Origin())
	p.open("/login")
	p.plugInAuthenticator()
	p.press("Log in with a passkey")
	p.shows("No passkey was used")
	p.inspect("login-passkey")
	p.logIn(annEmail, rig.Password)
	p.isAt("/dashboard")

	addPasskey := func() {
		p.press("Add a passkey")
		p.fill("#passkey-name", name)
		p.fill("#passkey-current", rig.Password+"\r")
	}
	p.open("/account")
	addPasskey()
	p.shows("The passkey is added")
	p.shows(name)
	addPasskey()
	p.shows("already has a passkey")
	p.logOut()

	p.press("Log in with a passkey")
	p.isAt("/dashboard")
	p.logOut()
	assert.Equal(t, "username webauthn", eval[string](p, `document.querySelector("#email").getAttribute("autocomplete")`))
	eval[string](p, `localStorage.autofill = "on"`)
	p.open("/login")
	p.isAt("/dashboard")
	eval[bool](p, `delete localStorage.autofill`)

	answered := p.assertion(s)
	s.Post("/auth/passkey-signin", answered).Is(200)
	s.Post("/auth/passkey-signin", answered).Fails(401, "INVALID_CREDENTIALS")

	// Another port is another origin of the same domain, so the browser lets it use the passkey.
	elsewhere := p
	elsewhere.base = strings.Replace(rig.NewLink(t, s.URL).URL, "127.0.0.1", "localhost", 1)
	elsewhere.open("/login")
	elsewhere.press("Log in with a passkey")
	elsewhere.shows("The passkey was refused: Error validating origin")
	elsewhere.base = s.URL
	elsewhere.open("/login")
	elsewhere.press("Log in with a passkey")
	elsewhere.shows("Passkeys work only at " + s.Origin())

	p.open("/account")
	p.shows("last used")
	p.press("Remove " + name)
	p.inspect("passkey-removal")
	p.fill("#passkey-remove-current", rig.Password+"\r")
	p.shows("The passkey is removed")
	p.logOut()
	p.press("Log in with a passkey")
	p.shows("it may have been removed")
}

// passwordManager stands between the page and the authenticator as an extension does. It returns plain
// objects on the native prototypes, whose methods and other getters throw "Illegal invocation".
const passwordManager = `{
	const copy = (from, names) => Object.setPrototypeOf(Object.fromEntries(names.map((n) => [n, from[n]])), Object.getPrototypeOf(from));
	const wrap = (method, names) => {
		const native = navigator.credentials[method].bind(navigator.credentials);
		navigator.credentials[method] = async (options) => {
			if (localStorage.manager === "cancels") return null;
			const real = await native(options);
			const response = copy(real.response, localStorage.manager === "breaks" ? [] : ["clientDataJSON", ...names]);
			return Object.defineProperty(copy(real, ["id", "rawId", "type"]), "response", {value: response});
		};
	};
	wrap("create", ["attestationObject"]);
	wrap("get", ["authenticatorData", "signature", "userHandle"]);
}`

func TestAPasskeyWorksThroughAPasswordManagerAndNoFailureIsSilent(t *testing.T) {
	t.Parallel()
	s := rig.Start(t, nil)
	s.Proven(annEmail)
	p := launch(t, s.Origin())
	p.open("/login")
	p.plugInAuthenticator()
	p.onEachLoad(passwordManager)
	p.logIn(annEmail, rig.Password)
	p.isAt("/dashboard")
	p.open("/account")
	p.press("Add a passkey")
	p.paste("#passkey-name", "Vault")
	p.paste("#passkey-current", rig.Password)
	p.press("Create passkey")
	p.shows("The passkey is added")
	p.logOut()
	p.press("Log in with a passkey")
	p.isAt("/dashboard")
	p.logOut()

	eval[string](p, `localStorage.manager = "cancels"`)
	p.press("Log in with a passkey")
	p.shows("No passkey was used")

	// These failures belong in the console, where they would fail the test.
	eval[string](p, `console.error = (error) => { window.logged = error.message; };
		addEventListener("unhandledrejection", (event) => event.preventDefault());
		localStorage.manager = "breaks"`)
	p.press("Log in with a passkey")
	p.until(`document.querySelector("#passkey-login [data-alert]").innerText.includes("Something went wrong")`)
	assert.Contains(t, eval[string](p, `window.logged`), "Illegal invocation")

	// The email field's autofill belongs to no form.
	eval[bool](p, `PublicKeyCredential.isConditionalMediationAvailable = async () => true; document.dispatchEvent(new Event("visibilitychange"))`)
	p.until(`document.querySelector("main > [role=alert]")?.innerText.includes("Something went wrong")`)
	p.inspect("unexpected-failure")
}

func TestAnOldSessionIsAskedForACodeBeforeItAddsAPasskey(t *testing.T) {
	t.Parallel()
	s := rig.Start(t, nil)
	app := s.Enrol(s.Proven(annEmail))
	p := launch(t, s.Origin())
	p.open("/login")
	p.plugInAuthenticator()
	p.logIn(annEmail, rig.Password)
	p.paste("#code", app.Code())
	p.press("Login")
	p.isAt("/dashboard")
	s.DB.Must(t, `UPDATE auth_sessions SET created_at = now() - interval '1 day'`)

	p.open("/account")
	p.press("Add a passkey")
	p.paste("#passkey-name", "Laptop")
	p.paste("#passkey-current", rig.Password)
	p.press("Create passkey")
	p.shows("needs a code of your second factor")
	p.fill("#passkey-code", app.WrongCode()+"\r")
	p.showsUnder("#passkey-code", "That code is wrong")
	p.fill("#passkey-code", app.Code()+"\r")
	p.shows("The passkey is added")
}
