package browser

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/errand-dev/errand/e2e/rig"
)

const (
	bobEmail = "bob@example.com"
	markup   = `<img src=x onerror=alert(1)>`
)

func (p tab) listsAccounts(n string) {
	p.t.Helper()
	p.until(`document.querySelector("#accounts").ariaBusy !== "true" && document.querySelectorAll("#accounts li").length === ` + n)
}

func TestAnAdministratorFindsInvitesAndManagesAccounts(t *testing.T) {
	p, s, _, _ := signedIn(t, func(s *rig.Server, _ rig.Account) {
		s.DB.Must(t, `UPDATE users SET role = 'admin'`)
		s.DB.Must(t, `INSERT INTO users (email, name, password_hash, email_verified, is_active, created_at)
			SELECT 'person' || n || '@example.com', 'Person ' || n, '', n % 3 > 0, n % 4 > 0, now() - n * interval '1 day' FROM generate_series(1, 30) n`)
	})
	bob := s.Proven(bobEmail)
	s.Patch("/users/me", rig.Object{"name": markup}, bob.Bearer()).Is(200)
	s.Post("/auth/signin", rig.Object{"email": bobEmail, "password": "a wrong one"}, "User-Agent: <b>"+markup).Is(401)
	s.Enrol(bob)

	p.press("Admin")
	p.listsAccounts("25")
	p.inspect("admin-list")
	p.press("Show more accounts")
	p.listsAccounts("32")
	p.fill("#search", "no one")
	p.shows("No account matches")
	p.fill("#search", "ONERROR")
	p.listsAccounts("1")
	p.shows(markup)

	p.press(bobEmail)
	p.shows("password, second factor")
	p.shows("<b>" + markup)
	assert.Zero(t, eval[int](p, `document.querySelectorAll("main img, main b").length`))
	p.inspect("admin-account")
	p.press("Delete")
	p.press("Cancel")
	p.press("Remove second factor")
	p.fill("#sure-current", "not it\r")
	p.showsUnder("#sure-current", "password is wrong")
	p.inspect("admin-question")
	p.fill("#sure-current", rig.Password+"\r")
	p.shows("Its second factor is removed")
	p.shows("totp.removed")
	for _, step := range [][2]string{
		{"End sessions", "have ended"}, {"Make administrator", "now an administrator"}, {"Disable", "It is disabled"},
		{"Enable", "It is enabled"}, {"Make user", "now a user"}, {"Delete", "The account is deleted"},
	} {
		entries := s.DB.Count(t, "activity_entries")
		p.press(step[0])
		p.shows(step[0] + ": " + bobEmail)
		assert.Equal(t, entries, s.DB.Count(t, "activity_entries"), "it asks first")
		p.press("Yes, " + strings.ToLower(step[0]))
		p.shows(step[1])
		assert.Equal(t, entries+1, s.DB.Count(t, "activity_entries"))
	}

	p.press("Invite")
	p.fill("#invite-email", annEmail+"\r")
	p.showsUnder("#invite-email", "already registered")
	p.fill("#invite-role", "A")
	p.fill("#invite-email", bobEmail+"\r")
	p.showsUnder("#invite-current", "is required")
	p.inspect("admin-invite")
	p.fill("#invite-current", rig.Password+"\r")
	p.shows("An invitation is on its way")
	s.Mail.Take(bobEmail, "invited")
	assert.Equal(t, 2, s.DB.Count(t, "users WHERE role = 'admin'"))
}

func TestAPersonSeesTheirOwnActivityAndNoOneElses(t *testing.T) {
	p, _, _, _ := signedIn(t, func(s *rig.Server, _ rig.Account) {
		for range 4 {
			s.Post("/auth/signin", rig.Object{"email": annEmail, "password": "a wrong one"}, "User-Agent: "+markup).Is(401)
		}
	})
	p.open("/account")
	p.shows("Failed login")
	p.shows(markup)
	p.press("Show older activity")
	p.shows("Account created")
	p.inspect("account-activity")
	assert.False(t, eval[bool](p, `document.querySelector("nav [data-admin-only]").checkVisibility()`))
	p.open("/admin")
	p.shows("Only an administrator")
}
