package e2e

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

const bossEmail = "boss@example.com"

func TestAnInvitationWorksForSevenDaysWhereSignUpIsClosed(t *testing.T) {
	open := start(t)
	admin(t, open, bossEmail)
	s := open.Replica(rig.Env{"ALLOW_SIGNUP": "false", "REQUIRE_VERIFIED_EMAIL": "true"})
	s.DB.Must(t, `UPDATE users SET email_verified = true`)
	boss := s.SignIn(bossEmail)
	invited, err := boss.Admin.Invite(t.Context(), sdk.Invitation{Email: annEmail, Name: "Ann"})
	require.NoError(t, err)
	assert.Equal(t, []any{sdk.RoleUser, false, false}, []any{invited.Role, invited.HasPassword, invited.EmailVerified})
	_, err = boss.Admin.Invite(t.Context(), sdk.Invitation{Email: annEmail})
	require.ErrorIs(t, err, sdk.ErrUserAlreadyExists)

	mail := s.Mail.Take(annEmail, "invited")
	assert.Contains(t, mail.Link(), "/reset-password#token=")
	assert.Equal(t, 1, s.DB.Count(t, `auth_mail WHERE user_id = $1 AND expires_at - now() BETWEEN '167 hours' AND '168 hours'`, invited.ID))
	reset(s, mail.Token()).Is(204)
	reset(s, mail.Token()).Is(400)
	s.Post("/auth/signin", login(annEmail, newPassword)).Is(200)

	s.Replica(rig.Env{"SMTP_URL": ""}).Post("/admin/users", rig.Object{"email": bobEmail}, boss.Bearer()).Fails(503, "MAIL_NOT_CONFIGURED")
	s.Post("/admin/users", rig.Object{"email": "bob", "role": "root"}, boss.Bearer()).Invalid("email", "role")
	assert.Equal(t, 2, s.DB.Count(t, "users"))
}

func TestAnAdministratorWithNoWayInIsNotTheLastOne(t *testing.T) {
	s, _ := startWithProvider(t, nil)
	boss := admin(t, s, bossEmail)
	invitation := rig.Object{"email": bobEmail, "role": "admin"}
	s.Post("/admin/users", invitation, boss.Bearer()).Invalid("currentPassword")
	invitation["currentPassword"] = "not it"
	s.Post("/admin/users", invitation, boss.Bearer()).Fails(403, "WRONG_PASSWORD")
	invitation["currentPassword"] = rig.Password
	s.Post("/admin/users", invitation, boss.Bearer()).Is(201)
	require.ErrorIs(t, boss.Users.Delete(t.Context(), rig.Password), sdk.ErrForbidden)

	s.Patch("/admin/users/"+s.Holding(s.Arrive("ann")).ID, rig.Object{"role": "admin"}, boss.Bearer()).Is(200)
	require.NoError(t, boss.Users.Delete(t.Context(), rig.Password), "a provider is a way in")
	require.ErrorIs(t, s.Holding(s.Arrive("ann")).Users.Delete(t.Context(), ""), sdk.ErrForbidden)
}

func TestAnAdministratorSeesHelpsAndRemovesAnotherAccount(t *testing.T) {
	s := start(t)
	boss, ann, bob := admin(t, s, bossEmail), s.Proven(annEmail), s.SignUp(bobEmail)
	add(t, ann, sdk.NewTask{Title: "hers"})
	s.AddPasskey(ann)
	s.Enrol(ann)
	details, err := boss.Admin.GetUser(t.Context(), ann.ID)
	require.NoError(t, err)
	require.Len(t, details.Ways, 2)
	assert.Equal(t, []any{annEmail, true, "totp", "passkey"}, []any{details.Email, details.EmailProven, details.Ways[0].Method, details.Ways[1].Method})

	body := rig.Object{"currentPassword": rig.Password}.String()
	for _, part := range []string{"", "/sessions", "/totp"} {
		s.Send("DELETE", "/admin/users/"+ann.ID+part, body, bob.Bearer()).Fails(403, "FORBIDDEN")
		s.Send("DELETE", "/admin/users/"+boss.ID+part, body, boss.Bearer()).Fails(403, "FORBIDDEN")
		s.Send("DELETE", "/admin/users/"+noSuchID+part, body, boss.Bearer()).Fails(404, "NOT_FOUND")
	}

	require.NoError(t, boss.Admin.EndSessions(t.Context(), ann.ID))
	s.Get("/tasks", ann.Bearer()).Is(401)
	require.ErrorIs(t, boss.Admin.RemoveSecondFactor(t.Context(), "not it", ann.ID), sdk.ErrWrongPassword)
	require.NoError(t, boss.Admin.RemoveSecondFactor(t.Context(), rig.Password, ann.ID))
	s.Mail.Take(annEmail, "turned off")
	require.ErrorIs(t, boss.Admin.RemoveSecondFactor(t.Context(), rig.Password, ann.ID), sdk.ErrNotFound)
	assert.Equal(t, []string{"passkey"}, s.Get("/admin/users/"+ann.ID, boss.Bearer()).List("data.ways.#.method"))

	ann = s.SignIn(annEmail)
	require.NoError(t, boss.Admin.DeleteUser(t.Context(), ann.ID))
	s.Get("/tasks", ann.Bearer()).Is(401)
	assert.Zero(t, s.DB.Count(t, "tasks"))
}

func TestTheOperatorRecoversAnAccountWithNoMail(t *testing.T) {
	s := start(t, rig.Env{"SMTP_URL": ""})
	shell := operator(t, s)
	ann := s.SignUp(annEmail)
	s.Enrol(ann)
	token := rig.Bearer(apiToken(t, ann, sdk.ScopeRead).Token)
	shell.Stdin = "short\n"
	assert.Contains(t, shell.Fails("users", "password", annEmail), "password must be at least 6")
	shell.Stdin = rig.Password + "\r\n"
	assert.Contains(t, shell.OK("users", "password", "Ann@Example.com"), "Removed its totp")
	for _, bearer := range []string{ann.Bearer(), token} {
		rig.Eventually(t, "the server learns of it", func() bool { return s.Get("/tasks", bearer).Status == 401 })
	}
	ann = s.SignIn(annEmail)
	assert.False(t, ann.EmailVerified)

	shell.OK("users", "verify", annEmail)
	s.Enrol(ann)
	assert.NotContains(t, shell.OK("users", "password", annEmail), "Removed")
	challengeFor(t, s, annEmail, rig.Password)
	shell.OK("users", "remove-totp", annEmail)
	assert.Contains(t, shell.Fails("users", "remove-totp", annEmail), "no second factor")
	assert.True(t, s.SignIn(annEmail).EmailVerified)

	for _, shell.Stdin = range []string{"", "n\n"} {
		assert.Contains(t, shell.Fails("users", "delete", annEmail), "nothing was deleted")
	}
	shell.Stdin = " Yes\r\n"
	shell.OK("users", "delete", annEmail)
	s.SignUp(bobEmail)
	shell.Stdin = ""
	shell.OK("users", "delete", "--yes", bobEmail)
	assert.JSONEq(t, "[]", shell.OK("users", "list", "--json"))
}
