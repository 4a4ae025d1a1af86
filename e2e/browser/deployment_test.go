package browser

import (
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
)

func (p tab) lacks(text string) {
	p.t.Helper()
	assert.NotContains(p.t, eval[string](p, `document.body.innerText`), text)
}

func TestPagesDocsAndLinksWorkUnderAPathThatAProxyStrips(t *testing.T) {
	t.Parallel()
	site := http.NewServeMux()
	proxy := httptest.NewServer(site)
	t.Cleanup(proxy.Close)
	s := rig.Start(t, rig.Env{"PUBLIC_URL": proxy.URL + "/apps/errand/"})
	target, err := url.Parse(s.URL)
	require.NoError(t, err)
	site.Handle("/apps/errand/", http.StripPrefix("/apps/errand", httputil.NewSingleHostReverseProxy(target)))
	site.HandleFunc("/", func(_ http.ResponseWriter, r *http.Request) {
		assert.Equal(t, "/favicon.ico", r.URL.Path, "a request left the prefix")
	})

	p := launchWithWorkers(t, proxy.URL)
	p.open("/apps/errand/account")
	p.isAt("/apps/errand/login")
	p.press("Don't have an account? Register here")
	p.isAt("/apps/errand/register")
	p.enter(annEmail, rig.Password, "Register")
	p.shows("Account created")
	p.logIn(annEmail, rig.Password)
	p.isAt("/apps/errand/account")
	p.press("Tasks")
	p.fill("#new-title", "Buy milk\r")
	p.lists("Buy milk")
	p.isInstalled()
	p.isSynced()
	p.press("Account")
	p.shows("This device")

	p.open(strings.TrimPrefix(s.Mail.Take(annEmail, "Verify").Link(), proxy.URL))
	p.press("Verify email")
	p.shows("is verified")
	p.open("/apps/errand/no/such/page")
	p.press("Go to Errand")
	p.isAt("/apps/errand/dashboard")

	p.open("/apps/errand/docs")
	p.click("#operations-Health-live button")
	p.press("Try it out")
	p.press("Execute")
	p.until(`document.querySelector(".live-responses-table")?.innerText.includes('"ok": true')`)

	created := s.Post("/tasks", rig.Object{"title": "x"}, s.SignIn(annEmail).Bearer())
	assert.Equal(t, "/apps/errand/tasks/"+created.Text("data.id"), created.Header.Get("Location"))
}

func TestPagesFollowTheSettings(t *testing.T) {
	t.Parallel()
	open := rig.Start(t, rig.Env{"PASSWORD_MIN_LENGTH": "12"})
	open.SignUp(annEmail)
	closed := open.Replica(rig.Env{"ALLOW_SIGNUP": "false", "SMTP_URL": ""})
	p := launch(t, open.URL)
	p.open("/register")
	p.shows("12 characters or more")
	p.enter("bob@example.com", "only eleven", "Register")
	p.showsUnder("#password", "at least 12")

	p.base = closed.URL
	p.open("/register")
	p.shows("Sign-up is closed")
	p.lacks("Password")
	p.open("/forgot-password")
	p.shows("cannot send mail")
	p.lacks("Send reset link")
	p.open("/login")
	p.lacks("Register")
	p.lacks("Forgot")
	p.logIn(annEmail, rig.Password)
	p.press("Account")
	p.shows("This device")
	p.shows("12 characters or more")
	p.lacks("Change email")
	p.lacks("Verify your email")
}

func TestABrowserGetsAPageForAnUnknownPathAndAProgramGetsJSON(t *testing.T) {
	t.Parallel()
	s := rig.Start(t, nil)
	p := launch(t, s.URL)
	for _, path := range []string{"/docs/nothing", "/no/such/page"} {
		p.open(path)
		p.shows("Page not found")
	}
	p.inspect("not-found")

	const html = "Accept: text/html,*/*;q=0.8"
	assert.Contains(t, s.Get("/nothing", html).Is(404).Header.Get("Content-Type"), "text/html")
	s.Get("/nothing", "Accept: */*").Fails(404, "NOT_FOUND")
	s.Get("/nothing", "Accept: text/html, application/json").Fails(404, "NOT_FOUND")
	s.Get("/nothing", html, rig.Bearer("any")).Fails(404, "NOT_FOUND")
	s.Post("/nothing", nil, html).Fails(404, "NOT_FOUND")
	s.Replica(rig.Env{"DISABLE_MODULES": "web"}).Get("/nothing", html).Fails(404, "NOT_FOUND")
}

func TestWhoeverVerifiesAnAccountThatTheyDidNotMakeIsOfferedAReset(t *testing.T) {
	t.Parallel()
	s := rig.Start(t, nil)
	squatter := s.SignUp(annEmail)
	mail := s.Mail.Take(annEmail, "Verify")
	assert.Regexp(t, "If you did not sign up.*reset the password", mail.Text)

	p := launch(t, s.URL)
	p.open(pathOf(mail))
	p.shows("If you did not sign up")
	p.press("Verify email")
	p.shows("Was it not you who signed up?")
	p.inspect("verify-email-not-me")
	p.press("Reset the password")
	p.open(pathOf(s.Mail.Take(annEmail, "Reset")))
	p.fill("#password", "her own password\r")
	p.isAt("/login")
	s.Get("/users/me", squatter.Bearer()).Is(401)

	s.SignUp("bob@example.com")
	p.logIn("bob@example.com", rig.Password)
	p.isAt("/dashboard")
	p.open(pathOf(s.Mail.Take("bob@example.com", "Verify")))
	p.press("Verify email")
	p.shows("is verified")
	p.lacks("Was it not you")
}
