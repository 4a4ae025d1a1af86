package browser

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
)

func TestAProgramWithNoTasksHasItsOwnHomeAndAllTheAccountPages(t *testing.T) {
	t.Parallel()
	db, box := rig.EmptyDatabase(t), rig.NewMailbox(t, rig.SMTPOptions{})
	shell := rig.NewShell(t, rig.BaseEnv(db).With(rig.Env{"SMTP_URL": box.URL}))
	shell.Program = filepath.Join(t.TempDir(), "product")
	require.NoError(t, rig.BuildProgram(t.Context(), "e2e/guide/boards/product", shell.Program))
	s := &rig.Server{API: shell.Serve("serve").API, DB: db, Mail: box}
	assert.Zero(t, db.Count(t, "pg_tables WHERE tablename LIKE 'task%'"))

	p := launch(t, s.URL)
	p.open("/register")
	p.enter(annEmail, rig.Password, "Register")
	p.shows("Account created")
	p.press("Forgot your password?")
	p.fill("#email", annEmail+"\r")
	p.open(pathOf(box.Take(annEmail, "Reset")))
	p.fill("#password", rig.Password+"\r")
	p.shows("Your password has been changed")
	shell.OK("users", "role", annEmail, "admin")
	p.logIn(annEmail, rig.Password)
	p.isAt("/home")
	p.shows("Your boards will be here")
	assert.Equal(t, []string{"Boards", "Workspaces", "Admin", "Account"}, p.texts("nav a"))
	p.open("/")
	p.isAt("/home")

	p.press("Account")
	p.fill("#email", bobEmail)
	p.fill("#email-current", rig.Password+"\r")
	p.open(pathOf(box.Take(bobEmail, "Confirm")))
	p.press("Verify email")
	p.shows(bobEmail + " is verified")
	p.press("Continue to Errand")
	p.isAt("/home")

	p.press("Account")
	p.press("Set up an authenticator app")
	p.fill("#totp-current", rig.Password+"\r")
	p.until(`document.querySelector("#totp-qr").naturalWidth > 0`)
	app := s.AppFor(s.SignIn(bobEmail), strings.ReplaceAll(eval[string](p, `document.querySelector("#totp-secret").textContent`), " ", ""))
	p.fill("#totp-first", app.Code()+"\r")
	p.shows("Save these recovery codes")
	p.logOut()

	p.open("/admin?from=mail")
	p.isAt("/login")
	p.logIn(bobEmail, rig.Password)
	p.fill("#code", app.Code()+"\r")
	p.isAt("/admin")
	assert.Equal(t, "?from=mail", eval[string](p, `location.search`))
	p.press("Invite")
	p.fill("#invite-email", "cy@example.com\r")
	p.shows("An invitation is on its way")
	p.logOut()

	eval[string](p, `sessionStorage.returnTo = location.origin + ".other.example/"`)
	p.open(pathOf(box.Take("cy@example.com", "invited")))
	p.shows("Choose a password for your new account")
	p.lacks("logs you out")
	p.fill("#password", rig.Password+"\r")
	p.shows("Your account is ready")
	p.logIn("cy@example.com", rig.Password)
	p.isAt("/home")
	p.press("Account")
	p.fill("#delete-current", rig.Password+"\r")
	p.shows("Your account has been deleted")
}
