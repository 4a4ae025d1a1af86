package browser

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/errand-dev/errand/e2e/rig"
)

func TestAnAPITokenIsMadeShownOnceAndRevoked(t *testing.T) {
	const name = `<img src=x onerror=alert(1)>`
	p, s, _, _ := signedIn(t, nil)
	p.open("/account")
	p.shows("This device")
	p.click("#token-new summary")
	assert.True(t, eval[bool](p, `document.querySelector("#token-scope [value=admin]").hidden`))
	p.fill("#token-name", name)
	p.fill("#token-current", "a wrong password\r")
	p.showsUnder("#token-current", "password")
	p.inspect("account-token-form")
	p.fill("#token-current", rig.Password+"\r")
	p.shows("Copy it now")
	p.shows(name)
	p.inspect("account-token-made")
	bearer := rig.Bearer(p.value("#token-secret"))
	s.Get("/tasks", bearer).Is(200)
	s.Post("/tasks", rig.Object{"title": "x"}, bearer).Is(403)

	p.open("/account")
	p.shows(name)
	assert.Empty(t, p.value("#token-secret"))
	p.press("Revoke " + name)
	p.until(`document.querySelectorAll("#tokens li").length === 0`)
	s.Get("/tasks", bearer).Is(401)
}

func TestAnAPITokenIsLimitedToTheScopesAndWorkspacesThatAreTicked(t *testing.T) {
	p, s, ann, _ := signedIn(t, nil)
	home := s.Post("/workspaces", rig.Object{"name": "Home"}, ann.Bearer()).Text("data.id")
	p.open("/account")
	p.shows("This device")
	p.click("#token-new summary")
	p.fill("#token-name", "Report")
	eval[bool](p, `((s) => { s.value = "limited"; return s.dispatchEvent(new Event("change")); })(document.querySelector("#token-scope"))`)
	p.click("#token-workspaces input")
	p.fill("#token-current", rig.Password+"\r")
	p.shows("Choose at least one")
	p.click(`#token-scopes [value="tasks:read"]`)
	p.inspect("account-token-scopes")
	p.press("Create token")
	p.shows("tasks:read · workspaces: 1")
	bearer := rig.Bearer(p.value("#token-secret"))
	s.Get("/workspaces/"+home+"/tasks", bearer).Is(200)
	s.Get("/users/me", bearer).Is(403)
}
