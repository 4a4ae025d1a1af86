package e2e

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

// auditor reads the log as an administrator.
type auditor struct {
	t    *testing.T
	boss rig.Account
	last string
}

func newAuditor(t *testing.T, s *rig.Server) *auditor {
	a := &auditor{t: t, boss: admin(t, s, bossEmail)}
	a.news()
	return a
}

// news is the entries since the last call, oldest first, each as "action method by whom".
func (a *auditor) news() (lines []string) {
	seen := a.last
	for e, err := range a.boss.Admin.AllActivity(a.t.Context(), sdk.ActivityQuery{Limit: 3}) {
		require.NoError(a.t, err)
		if e.ID == seen {
			break
		}
		a.last = max(a.last, e.ID)
		by := map[string]string{"": "no one", e.UserID: "self", a.boss.ID: "boss"}[e.ActorID]
		lines = append([]string{strings.Join(strings.Fields(e.Action+" "+e.Method+" by "+by), " ")}, lines...)
	}
	return lines
}

func (a *auditor) sees(lines ...string) {
	a.t.Helper()
	require.Equal(a.t, lines, a.news())
}

func TestEachActionLeavesOneEntryThroughEveryContract(t *testing.T) {
	s, _ := startWithProvider(t, nil)
	log := newAuditor(t, s)
	for _, c := range contracts {
		s.Post(c.register, expressBody(c.email(), rig.Password)).Is(201)
		s.Post(c.register, expressBody(c.email(), rig.Password)).Is(c.taken)
		s.Post(c.login, login(c.email(), "a wrong password")).Is(401)
		s.Post(c.login, login("unknown-"+c.email(), "a wrong password")).Is(401)
		bearer := rig.Bearer(s.Post(c.login, login(c.email(), rig.Password)).Is(200).Text(c.token))
		s.Post("/auth/signout", nil, bearer).Is(204)
		log.sees("signup password by self", "signin.failed password by no one", "signin password by self", "signout by self")
	}

	bob := s.Proven(bobEmail)
	log.sees("signup password by self", "email.verified by self")
	same := rig.Object{"currentPassword": rig.Password, "password": rig.Password}
	s.Post("/auth/change-password", same, bob.Bearer()).Is(204)
	s.Patch("/api/users/me", same, bob.Bearer()).Is(200)
	log.sees("password.changed by self", "password.changed by self")
	require.NoError(t, bob.Auth.ChangeEmail(t.Context(), rig.Password, "moved@example.com"))
	verify(s, s.Mail.Take("moved@example.com", "Confirm").Token()).Is(200)
	reset(s, resetToken(t, s, "moved@example.com")).Is(204)
	s.Post("/api/users/reset-password", rig.Object{"token": resetToken(t, s, "moved@example.com"), "password": rig.Password}).Is(200)
	log.sees("email.changed by no one", "email.proven by self", "password.reset by self", "password.reset by self")

	ann := s.Holding(s.Arrive("ann"))
	log.sees("signup by self", "provider.added provider:work by self")
	key, app := s.AddPasskey(ann), s.Enrol(ann)
	usePasskey(s, key).Is(200)
	challenge := s.Arrive("ann").Is(403).Text("error.challenge")
	answer(s, challenge, app.WrongCode()).Is(403)
	answer(s, challenge, app.Code()).Is(200)
	log.sees("passkey.added passkey by self", "totp.added totp by self", "signin passkey by self", "signin.failed totp by no one", "signin provider:work by self")
	token, err := ann.APITokens.Create(t.Context(), sdk.NewAPIToken{Name: "x", Scope: sdk.ScopeRead})
	require.NoError(t, err)
	require.NoError(t, ann.APITokens.Revoke(t.Context(), token.ID))
	require.NoError(t, ann.Providers.Unlink(t.Context(), "", s.Get("/auth/identities", ann.Bearer()).Text("data.0.id")))
	require.NoError(t, ann.TOTP.Disable(t.Context(), "", app.Code()))
	require.NoError(t, ann.Users.Delete(t.Context(), ""))
	log.sees("api_token.added api_token by self", "api_token.removed api_token by self", "provider.removed provider:work by self",
		"totp.removed totp by self", "deleted by self")
}

func TestEachActionOfAnAdministratorOrACommandLeavesOneEntry(t *testing.T) {
	s := start(t)
	log := newAuditor(t, s)
	boss, ann := log.boss, s.Proven(annEmail)
	key := s.AddPasskey(ann)
	require.NoError(t, ann.Passkeys.Remove(t.Context(), rig.Password, key.ID))
	assert.Contains(t, log.news(), "passkey.removed passkey by self")
	s.Enrol(ann)
	log.news()
	require.NoError(t, boss.Admin.RemoveSecondFactor(t.Context(), rig.Password, ann.ID))
	require.NoError(t, boss.Admin.EndSessions(t.Context(), ann.ID))
	for _, patch := range []rig.Object{{"role": "admin"}, {"role": "admin"}, {"isActive": false}, {"isActive": true}} {
		s.Patch("/admin/users/"+ann.ID, patch, boss.Bearer()).Is(200)
	}
	require.NoError(t, boss.Admin.DeleteUser(t.Context(), ann.ID))
	s.Post("/admin/users", rig.Object{"email": annEmail}, boss.Bearer()).Is(201)
	log.sees("totp.removed totp by boss", "signout by boss", "role.changed by boss", "access.unchanged by boss",
		"disabled by boss", "enabled by boss", "deleted by boss", "signup by boss")

	shell := operator(t, s)
	shell.Stdin = rig.Password
	for _, step := range [][2]string{
		{"create " + bobEmail, "signup password"}, {"password " + bobEmail, "password.reset"}, {"role " + bobEmail + " admin", "role.changed"},
		{"disable " + bobEmail, "disabled"}, {"enable " + bobEmail, "enabled"}, {"verify " + annEmail, "email.verified"},
		{"delete --yes " + bobEmail, "deleted"}, {"import " + saved(t, "email\n"+bobEmail), "signup import"},
	} {
		shell.OK(strings.Fields("users " + step[0])...)
		log.sees(step[1] + " by no one")
	}
	s.DB.Must(t, `UPDATE users SET proven_email = NULL`)
	shell.OK("users", "verify", annEmail)
	log.sees("email.proven by no one")
}

func TestALinkThatAStrangerOpensTellsTheAccountNothingOfThem(t *testing.T) {
	s := start(t, behindProxy)
	squatter, owner := s.SignUp(annEmail), s.SignUp(bobEmail)
	opens := func(link string, headers ...string) string {
		s.Post("/auth/verify-email", rig.Object{"token": link}, append(headers, "User-Agent: Her browser", "X-Forwarded-For: 192.0.2.77")...).Is(200)
		return s.Get("/users/me/activity", squatter.Bearer()).At("data.0.[action,actorId,ip,userAgent]").Raw
	}
	assert.Equal(t, `["email.verified",null,null,null]`, opens(s.Mail.Take(annEmail, "Verify").Token()))
	require.NoError(t, squatter.Auth.ChangeEmail(t.Context(), rig.Password, "hers@example.com"))
	assert.Equal(t, `["email.changed",null,null,null]`, opens(s.Mail.Take("hers@example.com", "Confirm").Token(), owner.Bearer()))
	require.NoError(t, squatter.Auth.ChangeEmail(t.Context(), rig.Password, "own@example.com"))
	assert.Equal(t, `["email.changed","`+squatter.ID+`","192.0.2.77","Her browser"]`, opens(s.Mail.Take("own@example.com", "Confirm").Token(), squatter.Bearer()))
}

func TestAnExpiredAPITokenIsRemovedByNoOne(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	apiToken(t, ann, sdk.ScopeRead)
	log := newAuditor(t, s)
	s.DB.Must(t, `UPDATE apitokens SET expires_at = now()`)
	s.Get("/auth/tokens", ann.Bearer()).Is(200)
	log.sees("api_token.removed api_token by no one")

	stale := apiToken(t, ann, sdk.ScopeRead)
	s.DB.Must(t, `UPDATE apitokens SET expires_at = now()`)
	log.news()
	s.Post("/auth/resend-verification", rig.Object{"email": bobEmail}, "Authorization: Bearer "+stale.Token).Is(202)
	log.sees("api_token.removed api_token by no one")

	apiToken(t, ann, sdk.ScopeRead)
	s.DB.Must(t, `UPDATE apitokens SET expires_at = now() WHERE id = $1`, apiToken(t, ann, sdk.ScopeRead).ID)
	log.news()
	require.NoError(t, ann.Auth.ChangePassword(t.Context(), rig.Password, newPassword))
	assert.ElementsMatch(t, []string{"password.changed by self", "api_token.removed api_token by self", "api_token.removed api_token by no one"}, log.news())
}

func TestADeletedAccountLeavesOnlyItsIDEvenWithTheModuleOff(t *testing.T) {
	s := start(t, behindProxy)
	log := newAuditor(t, s)
	bob := s.SignUp(bobEmail)
	from := []string{"User-Agent: Her browser", "X-Forwarded-For: 192.0.2.77"}
	s.Post("/auth/signup", rig.Object{"email": annEmail, "password": rig.Password, "name": "Her name"}, from...).Is(201)
	s.Post("/auth/signin", login(annEmail, "a wrong password"), from...).Is(401)
	s.DB.Must(t, `UPDATE users SET role = 'admin' WHERE email = $1`, annEmail)
	ann := s.Holding(s.Post("/auth/signin", login(annEmail, rig.Password), from...))
	s.Patch("/admin/users/"+bob.ID, rig.Object{"role": "admin"}, append(from, ann.Bearer())...).Is(200)

	const shown = "data.0.[action,actorId,ip,userAgent]"
	assert.Equal(t, `["role.changed","`+ann.ID+`","192.0.2.77","Her browser"]`, s.Get("/admin/activity?userId="+bob.ID, ann.Bearer()).At(shown).Raw)
	own := s.Get("/users/me/activity?action=role.changed&userId="+ann.ID, s.SignIn(bobEmail).Bearer())
	assert.Equal(t, `["role.changed","`+ann.ID+`",null,null]`, own.At(shown).Raw)
	page, err := ann.Users.ActivityPage(t.Context(), sdk.ActivityQuery{})
	require.NoError(t, err)
	assert.Len(t, page.Items, 3)

	s.Replica(rig.Env{"DISABLE_MODULES": "activity"}).Send("DELETE", "/admin/users/"+ann.ID, "", log.boss.Bearer()).Is(204)
	assert.NotRegexp(t, `Her browser|Her name|192\.0\.2\.77|ann@`, s.DB.Dump(t))
	assert.Equal(t, []string{"signin", "signin.failed", "signup"}, s.Get("/admin/activity?userId="+ann.ID, log.boss.Bearer()).List("data.#.action"))
	s.Get("/admin/activity?userId=ann&cursor=x", log.boss.Bearer()).Invalid("userId", "cursor")
}

func TestFailuresAreBoundedAndOldEntriesGo(t *testing.T) {
	s := start(t, rig.Env{"RATE_LIMIT": "off", "ACTIVITY_DAYS": "7"})
	s.SignUp(annEmail)
	for i := range 110 {
		s.Post("/auth/signin", login(annEmail, "a wrong password"), fmt.Sprint("User-Agent: try ", i)).Is(401)
	}
	assert.Equal(t, 101, s.DB.Count(t, "activity_entries"))
	assert.Equal(t, 1, s.DB.Count(t, "activity_clients WHERE user_agent IN ('try 9', 'try 109')"))

	s.DB.Must(t, `UPDATE activity_entries SET at = at - CASE action WHEN 'signup' THEN interval '169 hours' ELSE interval '167 hours' END`)
	s.RunJobs("activity.entries")
	rig.Eventually(t, "the old entry is gone", func() bool { return s.DB.Count(t, "activity_entries WHERE action = 'signup'") == 0 })
	assert.Equal(t, 100, s.DB.Count(t, "activity_entries"))
}

func TestAnEntryCommitsWithItsChangeOrNotAtAll(t *testing.T) {
	s := startWatched(t)
	ann := s.SignUp(annEmail)
	s.refuses.Store(new("password.changed"))
	require.Error(t, ann.Auth.ChangePassword(t.Context(), rig.Password, newPassword))
	assert.Equal(t, []string{"signup"}, s.Get("/users/me/activity", ann.Bearer()).List("data.#.action"))
}
