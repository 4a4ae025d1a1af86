package e2e

import (
	"encoding/hex"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

func TestAnAdministratorListsAndDisablesAccounts(t *testing.T) {
	s := start(t)
	root := admin(t, s, "root@example.com")
	ann := s.SignUp(annEmail)
	_, err := ann.Users.Update(t.Context(), sdk.UserPatch{Name: sdk.Set("Änne 100%")})
	require.NoError(t, err)
	s.SignUp(bobEmail)
	emails := func(search string) (found []string) {
		for user, err := range root.Admin.AllUsers(t.Context(), sdk.UserQuery{Search: search, Limit: 1}) {
			require.NoError(t, err)
			found = append(found, user.Email)
		}
		return found
	}
	assert.Equal(t, []string{bobEmail, annEmail, root.Email}, emails(""))
	for _, search := range []string{"ANN@", "äNNE", "%"} {
		assert.Equal(t, []string{annEmail}, emails(search), search)
	}
	s.Get("/admin/users?q=%00&limit=0&cursor=x", root.Bearer()).Invalid("q", "limit", "cursor")
	s.Patch("/admin/users/"+ann.ID, rig.Object{"role": "root", "isActive": "no"}, root.Bearer()).Invalid("role", "isActive")
	s.Patch("/admin/users/"+noSuchID, rig.Object{"role": "user"}, root.Bearer()).Fails(404, "NOT_FOUND")
	s.Get("/admin/users", ann.Bearer()).Fails(403, "FORBIDDEN")
	s.Patch("/admin/users/"+ann.ID, rig.Object{"role": "admin"}, ann.Bearer()).Fails(403, "FORBIDDEN")

	s.Patch("/admin/users/"+ann.ID, rig.Object{"isActive": false}, root.Bearer()).Is(200)
	s.Post("/auth/signin", login(annEmail, "wrong password")).Fails(401, "INVALID_CREDENTIALS")
	s.Post("/auth/signin", login(annEmail, rig.Password)).Fails(403, "ACCOUNT_DISABLED")
	s.Patch("/admin/users/"+ann.ID, rig.Object{"isActive": true}, root.Bearer()).Is(200)
	s.SignIn(annEmail)
}

func TestTheLastActiveAdministratorStays(t *testing.T) {
	s := start(t)
	var admins []rig.Account
	for i := range 6 {
		admins = append(admins, admin(t, s, fmt.Sprintf("admin%d@example.com", i)))
	}
	statuses := rig.Parallel(len(admins), func(i int) int {
		return s.Patch("/admin/users/"+admins[i].ID, rig.Object{"role": "user"}, admins[i].Bearer()).Status
	})
	require.Equal(t, map[int]int{200: 5, 403: 1}, rig.Tally(statuses))

	last := s.SignIn(rig.Value[string](t, s.DB, `SELECT email FROM users WHERE role = 'admin'`))
	s.Patch("/admin/users/"+last.ID, rig.Object{"isActive": false}, last.Bearer()).Fails(403, "FORBIDDEN")
	require.ErrorIs(t, last.Users.Delete(t.Context(), rig.Password), sdk.ErrForbidden)
	s.Get("/admin/users", last.Bearer()).Is(200)
}

func TestAnExportHasEveryModulesPartAndNoSecret(t *testing.T) {
	s := start(t)
	s.Post("/users/register", expressBody(annEmail, rig.Password)).Is(201)
	ann := s.SignIn(annEmail)
	s.DB.FillTasks(t, ann.ID, 1200)
	var export strings.Builder
	require.NoError(t, ann.Users.Export(t.Context(), &export))

	data := gjson.Get(export.String(), "data")
	assert.Equal(t, "activity apitokens calendarFeeds compat connectedApps emailcodes identities lists mail notifications passkeys sessions tasks totp user webhooks workspaces",
		rig.KeysOf(data))
	assert.Equal(t, `["ann@example.com",2,1200,"Mary Ann"]`, data.Get("[user.email,sessions.#,tasks.#,compat.fullname.firstname]").Raw)
	harmless := strings.NewReplacer(`"apitokens":[]`, "", `"hasPassword":true`, "", `"method":"password"`, "")
	assert.NotRegexp(t, `(?i)hash|token|password|\$2a\$`, harmless.Replace(export.String()))
}

func TestADumpHoldsNoSecretAndNothingOfADeletedAccount(t *testing.T) {
	s := start(t)
	ann, bob := s.SignUp(annEmail), s.SignUp(bobEmail)
	add(t, bob, sdk.NewTask{Title: "his task"})
	gone := add(t, ann, sdk.NewTask{Title: "her old task"})
	require.NoError(t, ann.Tasks.Delete(t.Context(), gone.ID))
	add(t, ann, sdk.NewTask{Title: "her task"})
	s.Post("/api/auth/login", login(annEmail, rig.Password)).Is(200)
	s.Post("/auth/signin", login(annEmail, "her mistyped password")).Is(401)
	require.NoError(t, ann.Auth.ChangeEmail(t.Context(), rig.Password, "her-new@example.com"))
	secrets := []string{
		rig.Password, "her mistyped password", ann.Tokens().Access, ann.Tokens().Refresh,
		s.Mail.Take(annEmail, "Verify").Token(), resetToken(t, s, annEmail), s.Mail.Take("her-new@example.com", "Confirm").Token(),
	}
	holdsNone := func(dump string, values ...string) {
		for _, value := range values {
			assert.False(t, strings.Contains(dump, value) || strings.Contains(dump, hex.EncodeToString([]byte(value))), "the dump holds %q", value)
		}
	}
	dump := s.DB.Dump(t)
	require.Contains(t, dump, "her task")
	holdsNone(dump, secrets...)

	s.Mail.Down.Store(true)
	require.NoError(t, ann.Auth.ForgotPassword(t.Context(), annEmail)) // It is still queued at the deletion.
	require.NoError(t, ann.Users.Delete(t.Context(), rig.Password))
	assert.Zero(t, ann.Tokens())
	dump = s.DB.Dump(t)
	require.Contains(t, dump, "his task")
	holdsNone(dump, annEmail, "her-new@example.com", "her task", gone.ID)
	s.DB.Must(t, `DELETE FROM activity_entries`) // The audit log keeps the id, and nothing else does.
	holdsNone(s.DB.Dump(t), ann.ID)
	s.SignUp(annEmail)
}

func TestPeriodicJobsDeleteWhatHasExpiredAndNothingElse(t *testing.T) {
	s := start(t)
	jobs := []string{"platform.revocations", "platform.rate_limits", "auth.links", "auth.sessions", "tasks.idempotency"}
	tables := []string{"revocations", "rate_limits", "auth_mail", "auth_refresh_tokens WHERE retired_at IS NOT NULL", "task_idempotency"}
	ann := s.SignUp(annEmail)
	add(t, ann, sdk.NewTask{Title: "x"})
	require.NoError(t, s.SignIn(annEmail).Auth.SignOut(t.Context()))
	refresh(s, ann.Tokens().Refresh).Is(200)
	s.Mail.Unread(s.DB)
	s.RunJobs(jobs...)
	for _, table := range tables {
		assert.Positive(t, s.DB.Count(t, table), table)
	}

	s.DB.Must(t, `UPDATE revocations SET expires_at = now() - interval '2 minutes';
		UPDATE rate_limits SET resets_at = now(), held_until = now();
		UPDATE auth_mail SET expires_at = now();
		UPDATE auth_refresh_tokens SET retired_at = retired_at - interval '31 days';
		UPDATE task_idempotency SET created_at = now() - interval '25 hours'`)
	s.RunJobs(jobs...)
	for _, table := range tables {
		assert.Zero(t, s.DB.Count(t, table), table)
	}
	assert.Len(t, s.Get("/tasks", ann.Bearer()).Is(200).List("data"), 1)
}
