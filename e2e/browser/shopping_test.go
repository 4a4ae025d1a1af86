package browser

import (
	"bytes"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
)

// serveShopping runs the example's own program, and its site from a plain file server on another origin.
func serveShopping(t *testing.T) (origin string, mail *rig.Mailbox, api *rig.API) {
	mail = rig.NewMailbox(t, rig.SMTPOptions{})
	shell := rig.NewShell(t, rig.BaseEnv(rig.EmptyDatabase(t)).With(rig.Env{"SMTP_URL": mail.URL}))
	shell.Program = filepath.Join(t.TempDir(), "shopping")
	require.NoError(t, rig.BuildProgram(t.Context(), "examples/shopping", shell.Program))

	files := http.FileServer(http.Dir(filepath.Join(rig.Root, "examples/shopping/site")))
	site := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		file := httptest.NewRecorder()
		files.ServeHTTP(file, r)
		for _, name := range []string{"Content-Type", "Location"} {
			w.Header()[name] = file.Header()[name]
		}
		w.WriteHeader(file.Code)
		_, _ = w.Write(bytes.ReplaceAll(file.Body.Bytes(), []byte("localhost:3000"), []byte("127.0.0.1:"+shell.Env["PORT"])))
	}))
	t.Cleanup(site.Close)
	origin = strings.Replace(site.URL, "127.0.0.1", "localhost", 1)
	shell.Env["APP_URL"] = origin
	return origin, mail, shell.Serve("serve").API
}

func TestTwoPeopleShareTheExamplesShoppingList(t *testing.T) {
	t.Parallel()
	origin, mail, api := serveShopping(t)
	api.Get("/tasks").Is(404)
	ann, bob := launch(t, origin), launch(t, origin)
	openMail := func(p tab, to, subject string) { p.open(strings.TrimPrefix(mail.Take(to, subject).Link(), origin)) }

	ann.open("/")
	ann.paste("#enter [name=email]", annEmail)
	ann.paste("#enter [name=password]", rig.Password)
	ann.press("Sign up")
	ann.shows("Open the link")
	openMail(ann, annEmail, "Verify")
	ann.press("Confirm my email")
	ann.shows("Your email is confirmed")
	ann.fill("#create input", "Home\r")
	ann.fill("#add input", "<b>Milk</b>\r")
	ann.shows("<b>Milk</b>")
	ann.fill("#invite input", bobEmail+"\r")
	ann.shows("on its way")

	openMail(bob, bobEmail, "invited")
	bob.shows(bobEmail + " is invited to Home as member")
	bob.paste("#enter [name=password]", rig.Password)
	bob.press("Sign up")
	bob.shows("<b>Milk</b>")
	assert.Empty(t, bob.texts("#items button, #invite"), "he may neither delete her item nor invite")

	ann.front()
	ann.until(`document.querySelector("#items select")?.options.length === 2`)
	eval[bool](ann, `((ask) => { ask.selectedIndex = 1; return ask.dispatchEvent(new Event("change")); })(document.querySelector("#items select"))`)
	assert.Contains(t, mail.Take(bobEmail, "Something to buy").Text, annEmail+" asks you to buy “<b>Milk</b>”")
	bob.front()
	bob.click("#items input")
	ann.until(`document.querySelector("#items input")?.checked`)

	owner := api.SignIn(annEmail)
	home := api.Get("/workspaces", owner.Bearer()).Text("data.0.id")
	require.NoError(t, owner.Workspaces.RemoveMember(t.Context(), home, api.SignIn(bobEmail).ID))
	bob.until(`!document.querySelector("#items li") && document.querySelector("#spaces").hidden`)
}
