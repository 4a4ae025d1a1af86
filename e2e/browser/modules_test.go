package browser

import (
	"io"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/guide"
	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/modules/web"
	"github.com/errand-dev/errand/platform/module"
)

func TestTheNotesExampleHasAPageInTheSharedLayout(t *testing.T) {
	t.Parallel()
	shell := rig.NewShell(t, rig.BaseEnv(rig.NewDatabase(t)).With(rig.Env{"NOTES_WELCOME": "Hello!"}))
	shell.Program = filepath.Join(t.TempDir(), "notes")
	require.NoError(t, rig.BuildProgram(t.Context(), "examples/notes", shell.Program))
	s := shell.Serve("serve")
	s.SignUp(annEmail)
	assert.Equal(t, s.Get("/login").Header.Get("Content-Security-Policy"), s.Get("/notebook").Header.Get("Content-Security-Policy"))
	for _, private := range []string{"00001_notes.sql", "notebook.html"} {
		s.Get("/assets/errand/module-notes/" + private).Is(404)
	}

	p := launch(t, s.URL)
	p.open("/login")
	p.logIn(annEmail, rig.Password)
	p.press("Notes")
	p.isAt("/notebook")
	p.shows("Hello!")
	p.press("Add")
	p.showsUnder("#text", "New note is required")
	p.fill("#text", "<b>mine</b>")
	p.press("Add")
	p.shows("<b>mine</b>")
	assert.Equal(t, "Notes", eval[string](p, `document.querySelector("nav [aria-current]").textContent`))
	p.inspect("notes")
	p.press("Logout")
	p.isAt("/login")
	p.open("/notebook")
	p.isAt("/login")
}

func withParts(parts web.Parts) module.Module {
	return module.New("extra", web.Add(func() web.Parts { return parts }))
}

func TestAModuleAddsASectionAChoiceAndItsLook(t *testing.T) {
	t.Parallel()
	s := rig.Boot(t, rig.Setup{Env: rig.Env{"APP_NAME": "Bon Appétit"}, Modules: []module.Module{guide.Module, withParts(web.Parts{
		Files: fstest.MapFS{
			"terms.html": {Data: []byte(`<p class="terms">{{appName}} for {{.}}</p>`)},
			"terms.css":  {Data: []byte(`.terms { font-style: italic; }`)},
		},
		Data:  "<everyone>",
		Pages: []web.Page{{Path: "/legal/terms", Title: "Terms", View: "terms", Public: true}},
		Links: []web.Link{{Label: "Terms", Path: "/legal/terms"}, {Label: "Back office", Path: "/office", AdminOnly: true}},
	})}})
	s.SignUp("demo@example.com")
	p := launch(t, s.URL)
	p.open("/legal/terms")
	p.shows("Bon Appétit for <everyone>")
	assert.Equal(t, "italic", eval[string](p, `getComputedStyle(document.querySelector(".terms")).fontStyle`))

	p.open("/login")
	assert.Equal(t, "rgb(91, 60, 196)", eval[string](p, `getComputedStyle(document.querySelector(".primary")).backgroundColor`))
	p.inspect("branded-login")
	p.press("Try the demo")
	p.press("Account")
	p.fill("#rate-place", strings.Repeat("x", 101)+"\r")
	p.showsUnder("#rate-place", "Place must be at most 100")
	p.fill("#rate-place", "Roma\r")
	p.shows("Your review is saved")
	assert.Equal(t, 5, rig.Value[int](t, s.DB, `SELECT stars FROM reviews`))
	p.lacks("Back office")

	s.DB.Must(t, `UPDATE users SET role = 'admin'`)
	p.press("Logout")
	p.press("Try the demo")
	p.press("Account")
	p.shows("This device")
	p.shows("Back office")
	p.inspect("branded-account")

	s.Replica(rig.Env{"DISABLE_MODULES": "web"}).Get("/legal/terms").Is(404)
}

func TestAMistakeInAModulesPagesIsNamedAtStartUp(t *testing.T) {
	t.Parallel()
	env := rig.BaseEnv(rig.NewDatabase(t))
	for says, parts := range map[string]web.Parts{
		"the pages of the module extra: its Files have no stats.html": {Pages: []web.Page{{Path: "/stats", View: "stats"}}},
		`a link's path must be like /reports, not "stats"`:            {Links: []web.Link{{Path: "stats"}}},
		"two of its files are named a.js":                             {Files: fstest.MapFS{"x/a.js": {}, "y/a.js": {}}},
		`function "nope" not defined`:                                 {Files: fstest.MapFS{"a.html": {Data: []byte("{{nope}}")}}, LoginChoices: []string{"a"}},
	} {
		_, err := rig.Build(env, io.Discard, []module.Module{withParts(parts)})
		assert.ErrorContains(t, err, says)
	}
}

func TestTheAssetsKeepTheirReleasedAddresses(t *testing.T) {
	t.Parallel()
	s := rig.Start(t, nil)
	assert.Contains(t, s.Get("/assets/base.css").Is(200).Body, "--accent")
	assert.Contains(t, s.Get("/assets/api.js").Is(200).Body, "export async function call")
}
