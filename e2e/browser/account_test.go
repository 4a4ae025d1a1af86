package browser

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	cdpbrowser "github.com/chromedp/cdproto/browser"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/errand-dev/errand/e2e/rig"
)

func pathOf(mail rig.Mail) string { return mail.Link()[strings.LastIndex(mail.Link(), "/"):] }

func TestFromRegistrationToLogout(t *testing.T) {
	t.Parallel()
	s := rig.Start(t, nil)
	s.SignUp("taken@example.com")
	p := launch(t, s.URL)
	p.open("/dashboard")
	p.isAt("/login")
	p.press("Don't have an account? Register here")
	p.isAt("/register")
	p.shows("Already have an account? Login here")

	p.fill("#password", "1234567")
	p.press("Register")
	p.showsUnder("#email", "Email is required")
	p.showsUnder("#password", "at least 8 characters")
	assert.Equal(t, 1, strings.Count(s.Log.String(), "/auth/signup"), "the form was not sent")
	p.fill("#password", rig.Password)
	p.fill("#email", "ann@localhost\r")
	p.showsUnder("#email", "Email must be an email address")
	p.fill("#email", "taken@example.com\r")
	p.showsUnder("#email", "Email already registered")
	p.fill("#email", "Ann@bücher.example\r")
	p.isAt("/login")
	p.shows("Account created! Please log in.")
	const email, mailbox = "ann@bücher.example", "ann@xn--bcher-kva.example"

	link := pathOf(s.Mail.Take(mailbox, "Verify"))
	p.open(link)
	assert.False(t, s.SignIn(email).EmailVerified, "opening the link spends nothing")
	p.press("Verify email")
	p.shows(email + " is verified")

	for _, wrong := range []string{"x", "wrong password", strings.Repeat("x", 129)} {
		p.open("/")
		p.logIn(email, wrong)
		p.shows("Invalid credentials")
	}
	p.open(link)
	p.press("Verify email")
	p.shows("Send a new link")

	p.open("/login")
	p.press("Forgot your password?")
	p.isAt("/forgot-password")
	p.fill("#email", email+"\r")
	p.shows("a link is on its way")
	p.open(pathOf(s.Mail.Take(mailbox, "Reset")))
	p.fill("#password", "another password\r")
	p.isAt("/login")
	p.shows("Your password has been changed")

	p.logIn(email, "another password")
	p.isAt("/dashboard")
	p.shows("No open tasks")
	bearer := rig.Bearer(eval[string](p, `localStorage.token`))
	s.Get("/users/me", bearer).Is(200)
	other := p.another()
	other.open("/")
	other.isAt("/dashboard")

	p.front()
	p.press("Logout")
	p.isAt("/login")
	other.isAt("/login")
	assert.Zero(t, eval[int](p, `localStorage.length`))
	s.Get("/users/me", bearer).Is(401)
}

func TestAnExpiredTokenIsRenewedAndAnEndedSessionGoesToLogin(t *testing.T) {
	t.Parallel()
	s := rig.Start(t, rig.Env{"JWT_EXPIRY_HOURS": "0.000833"})
	ann := s.SignUp(annEmail)
	p := launch(t, s.URL)
	p.open("/login")
	p.logIn(annEmail, rig.Password)
	p.isAt("/dashboard")
	p.open("/forgot-password")
	first := eval[string](p, `localStorage.token`)
	rig.Eventually(t, "the token expires", func() bool { return s.Get("/users/me", rig.Bearer(first)).Status == 401 })

	p.open("/dashboard")
	p.fill("#new-title", "Still here\r")
	p.lists("Still here")
	p.isSynced()
	assert.NotEqual(t, first, eval[string](p, `localStorage.token`))

	require.NoError(t, ann.Auth.EndOtherSessions(t.Context()))
	p.isAt("/login")
	assert.Zero(t, eval[int](p, `localStorage.length`))
}

func TestTheAccountPage(t *testing.T) {
	p, s, ann, _ := signedIn(t, nil)
	p.press("Account")
	p.isAt("/account")
	p.fill("#name", "<b>Ann</b>\r")
	p.shows("<b>Ann</b> · " + annEmail)

	s.Mail.Take(annEmail, "Verify")
	p.press("Send the link again")
	s.Mail.Take(annEmail, "Verify")

	p.press("End the session of errand-go-sdk")
	p.shows("Logged out there")
	s.Get("/users/me", ann.Bearer()).Is(401)

	downloads := t.TempDir()
	_, err := chromedp.CallBrowser(p.ctx, cdpbrowser.SetDownloadBehavior, cdpbrowser.SetDownloadBehaviorParams{
		Behavior: "allow", DownloadPath: downloads, BrowserContextID: chromedp.FromContext(p.ctx).BrowserContextID,
	})
	require.NoError(t, err)
	p.press("Download my data")
	rig.Eventually(t, "the export is saved", func() bool {
		saved, _ := os.ReadFile(filepath.Join(downloads, "errand-export.json"))
		return gjson.GetBytes(saved, "data.user.name").String() == "<b>Ann</b>"
	})

	p.fill("#password-current", "wrong")
	p.fill("#password", "another password\r")
	p.showsUnder("#password-current", "wrong")
	p.fill("#password-current", rig.Password+"\r")
	p.shows("Your password is changed")

	p.fill("#email", "new@example.com")
	p.fill("#email-current", "another password\r")
	p.open(pathOf(s.Mail.Take("new@example.com", "Confirm")))
	p.press("Verify email")
	p.shows("new@example.com is verified")

	p.open("/account")
	p.fill("#delete-current", "another password\r")
	p.isAt("/login")
	p.shows("Your account has been deleted")
	assert.Zero(t, s.DB.Count(t, "users"))
}

func TestTheAPIBrowserWorksOffline(t *testing.T) {
	t.Parallel()
	p := launch(t, rig.Start(t, nil).URL)
	p.open("/docs")
	p.shows("Follow changes live")
	p.click("#operations-Health-live button")
	p.press("Try it out")
	p.press("Execute")
	p.until(`document.querySelector(".live-responses-table")?.innerText.includes('"ok": true')`)
}
