package e2e

import (
	"encoding/hex"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

func apiToken(t testing.TB, account rig.Account, scope sdk.Scope) sdk.APIToken {
	t.Helper()
	made, err := account.APITokens.Create(t.Context(), sdk.NewAPIToken{Name: "cron", Scope: scope, CurrentPassword: rig.Password})
	require.NoError(t, err)
	return made
}

func TestAnAPITokenIsShownOnceAndOutlivesItsSessionAndTheSecret(t *testing.T) {
	s := start(t)
	ann, bob := s.SignUp(annEmail), s.SignUp(bobEmail)
	made := s.Post("/auth/tokens", rig.Object{"name": " Nightly ", "scope": "write", "expiresInDays": 30, "currentPassword": rig.Password}, ann.Bearer()).Is(201)
	assert.Equal(t, "createdAt expiresAt id lastUsedAt name scope token", made.Keys("data"))
	assert.Equal(t, 30*24*time.Hour, made.At("data.expiresAt").Time().Sub(made.At("data.createdAt").Time()))
	id, secret := made.Text("data.id"), made.Text("data.token")
	assert.Regexp(t, `^errand_[\w-]{43}$`, secret)
	assert.NotContains(t, s.Mail.Take(annEmail, "An API token was created").Text, "Nightly", "mail holds no user's text")

	require.NoError(t, ann.Auth.SignOut(t.Context()))
	s = s.Replica(rig.Env{"JWT_SECRET": "another-" + rig.Secret})
	task, err := s.Client(sdk.WithAPIToken(secret+"\n")).Tasks.Create(t.Context(), sdk.NewTask{Title: "from the script"})
	require.NoError(t, err)
	assert.Equal(t, ann.ID, task.UserID)

	ann, bob = s.SignIn(annEmail), s.SignIn(bob.Email)
	listed, err := ann.APITokens.List(t.Context())
	require.NoError(t, err)
	require.Len(t, listed, 1)
	assert.Equal(t, "Nightly", listed[0].Name)
	assert.NotZero(t, listed[0].LastUsedAt)
	exported := s.Get("/users/me/export", ann.Bearer())
	assert.Equal(t, []string{id}, exported.List("data.apitokens.#.id"))
	random := strings.TrimPrefix(secret, "errand_")
	for _, text := range []string{s.Get("/auth/tokens", ann.Bearer()).Body, exported.Body, s.DB.Dump(t)} {
		assert.False(t, strings.Contains(text, random) || strings.Contains(text, hex.EncodeToString([]byte(random))))
	}

	assert.Empty(t, s.Get("/auth/tokens", bob.Bearer()).Is(200).List("data"))
	require.ErrorIs(t, bob.APITokens.Revoke(t.Context(), id), sdk.ErrNotFound)
	require.NoError(t, ann.APITokens.Revoke(t.Context(), id))
	s.Get("/tasks", rig.Bearer(secret)).Fails(401, "UNAUTHORIZED")
}

func TestAnAPITokenNeedsThePasswordGoodFieldsAndRoom(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	create := func(name, scope string, days int, password string) rig.Response {
		return s.Post("/auth/tokens", rig.Object{"name": name, "scope": scope, "expiresInDays": days, "currentPassword": password}, ann.Bearer())
	}
	create(" ", "all", 0, "").Invalid("name", "scope", "expiresInDays", "currentPassword")
	create(letters(101), "read", 3651, rig.Password).Invalid("name", "expiresInDays")
	create("cron", "read", 1, "a wrong password").Fails(403, "WRONG_PASSWORD")
	create("cron", "admin", 1, rig.Password).Fails(403, "FORBIDDEN")

	for range 47 {
		create(letters(100), "read", 3650, rig.Password).Is(201)
	}
	assert.Equal(t, map[int]int{201: 3, 409: 2}, rig.Tally(rig.Parallel(5, func(int) int { return create("cron", "read", 1, rig.Password).Status })))
	s.DB.Must(t, `UPDATE apitokens SET expires_at = now() WHERE name = 'cron'`)
	assert.Len(t, s.Get("/auth/tokens", ann.Bearer()).List("data"), 47)
	create("an expired one takes no place", "read", 1, rig.Password).Is(201)
}

func TestABadAPITokenIsA401(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	expired, expiring, good := apiToken(t, ann, sdk.ScopeRead), apiToken(t, ann, sdk.ScopeRead), apiToken(t, ann, sdk.ScopeRead).Token
	s.DB.Must(t, `UPDATE apitokens SET expires_at = now() WHERE id = $1`, expired.ID)
	for _, bad := range []string{expired.Token, "errand_", "errand_" + letters(43), "errand_'; --", good + "a", good[:49], strings.ToUpper(good), "errand_" + letters(9000)} {
		s.Get("/tasks", rig.Bearer(bad)).Fails(401, "UNAUTHORIZED")
	}
	s.Post("/auth/refresh", rig.Object{"refreshToken": good}).Is(401)

	s.DB.Must(t, `UPDATE apitokens SET expires_at = now() + interval '3 seconds' WHERE id = $1`, expiring.ID)
	rig.Eventually(t, "a remembered token expires", func() bool { return s.Get("/tasks", rig.Bearer(expiring.Token)).Status == 401 })
}

func TestAFloodOfMadeUpAPITokensLeavesHalfThePool(t *testing.T) {
	s := startJammed(t, behindProxy)
	ann := s.SignUp(annEmail)
	known := rig.Bearer(apiToken(t, ann, sdk.ScopeWrite).Token)
	s.Get("/tasks", known).Is(200)
	s.Mail.Unread(s.DB)

	release := s.lock(`LOCK apitokens`)
	flood := inBackground(60, func(i int) rig.Response {
		return s.Get("/tasks", rig.Bearer(fmt.Sprintf("errand_%043d", i)), fmt.Sprint("X-Forwarded-For: 198.51.100.", i))
	})
	assert.LessOrEqual(t, s.awaitHeld(60), 4)
	add(t, ann, sdk.NewTask{Title: "x"})
	s.Post("/tasks", rig.Object{"title": "y"}, known).Is(201)
	release()
	assert.Equal(t, map[int]int{401: 60}, flood())
}

func TestAReadWithAnAPITokenThatWasSeenIsOneQuery(t *testing.T) {
	s, log := traced(t)
	ann := s.SignUp(annEmail)
	bearer, path := rig.Bearer(apiToken(t, ann, sdk.ScopeRead).Token), "/tasks/"+add(t, ann, sdk.NewTask{Title: "x"}).ID
	s.Mail.Unread(s.DB)
	s.Get(path, bearer).Is(200)
	_, queries := log.during(func() {
		for range 50 {
			s.Get(path, bearer).Is(200)
			s.Get("/auth/check", bearer).Is(200)
		}
	})
	assert.Len(t, queries, 50)
}

func TestTheOperatorMakesListsAndRevokesAPITokens(t *testing.T) {
	s := start(t)
	s.SignUp(annEmail)
	shell := rig.NewShell(t, rig.BaseEnv(s.DB))
	printed := shell.OK("tokens", "create", " Ann@Example.com", "--name", "cron\x1b[2J", "--scope", "read", "--expires-in-days", "7")
	require.Regexp(t, `^errand_\S+\n$`, printed)
	bearer := rig.Bearer(strings.TrimSpace(printed))
	s.Get("/tasks", bearer).Is(200)
	s.Mail.Take(annEmail, "An API token was created") // Though the shell has no SMTP_URL.

	listed := shell.OK("tokens", "list", annEmail)
	assert.Contains(t, listed, `"cron\x1b[2J"`)
	assert.Contains(t, shell.Fails("tokens", "create", annEmail, "--scope", "all"), "scope must be")
	assert.Contains(t, shell.Fails("tokens", "create", annEmail, "--name", "x", "--scope", "admin"), "Only an administrator")
	assert.Contains(t, shell.Fails("tokens", "list", bobEmail), bobEmail)
	assert.Contains(t, shell.Fails("tokens", "revoke", annEmail, noSuchID), "no such API token")

	shell.OK("tokens", "revoke", annEmail, strings.Fields(strings.Split(listed, "\n")[1])[0])
	rig.Eventually(t, "it is refused", func() bool { return s.Get("/tasks", bearer).Status == 401 })
}
