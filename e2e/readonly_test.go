package e2e

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

func TestReadsWorkOnADatabaseThatIsReadOnly(t *testing.T) {
	s := start(t)
	ann := admin(t, s, annEmail)
	id := add(t, ann, sdk.NewTask{Title: "x"}).ID
	unused, lapsed := rig.Bearer(apiToken(t, ann, sdk.ScopeRead).Token), apiToken(t, ann, sdk.ScopeRead)
	s.Mail.Unread(s.DB)
	s.DB.Must(t, `UPDATE apitokens SET expires_at = now() WHERE id = $1`, lapsed.ID)

	name := rig.Value[string](t, s.DB, `SELECT current_database()`)
	setAndReconnect := func(setting string) {
		s.DB.Must(t, `BEGIN READ WRITE; ALTER DATABASE `+name+` `+setting+`; COMMIT;
			SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()`)
		s.DB.Reset()
	}
	setAndReconnect(`SET default_transaction_read_only = on`)
	defer setAndReconnect(`RESET ALL`) // So that the server can stop cleanly.
	rig.Eventually(t, "it refuses writes", func() bool { return s.Post("/tasks", rig.Object{"title": "y"}, ann.Bearer()).Status == 503 })
	s.Logs("read-only transaction")

	// A statement can still meet a connection that was ended.
	answers := func(status int, path, bearer string) {
		rig.Eventually(t, path+" is answered", func() bool { return s.Get(path, bearer).Status == status })
	}
	answers(200, "/tasks/"+id, unused)
	answers(401, "/tasks", rig.Bearer(lapsed.Token))
	for _, path := range []string{
		"/users/me", "/users/me/export", "/users/me/activity", "/tasks", "/tasks/changes", "/tasks/labels", "/tasks/export?format=ics",
		"/auth/tokens", "/auth/sessions", "/auth/totp", "/auth/passkeys", "/auth/identities", "/admin/users", "/admin/activity",
	} {
		answers(200, path, ann.Bearer())
	}
	assert.Equal(t, 2, s.DB.Count(t, "apitokens WHERE last_used_at IS NULL"))
}
