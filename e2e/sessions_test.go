package e2e

import (
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

func refresh(s *rig.Server, token string) rig.Response {
	return s.Post("/auth/refresh", rig.Object{"refreshToken": token})
}

func passGrace(t *testing.T, s *rig.Server) {
	t.Helper()
	s.DB.Must(t, `UPDATE auth_refresh_tokens SET retired_at = retired_at - interval '11 seconds'`)
}

func TestReusingARefreshTokenAfterItsGraceEndsTheSession(t *testing.T) {
	s := start(t)
	ann, other := s.SignUp(annEmail), s.SignIn(annEmail)
	old := ann.Tokens().Refresh
	next := refresh(s, old).Is(200)
	assert.NotEqual(t, old, next.Text("data.refreshToken"))
	refresh(s, old).Is(200)

	passGrace(t, s)
	refresh(s, old).Fails(401, "UNAUTHORIZED")
	refresh(s, next.Text("data.refreshToken")).Fails(401, "UNAUTHORIZED")
	s.Get("/users/me", rig.Bearer(next.Text("data.token"))).Fails(401, "UNAUTHORIZED")
	s.Get("/users/me", ann.Bearer()).Fails(401, "UNAUTHORIZED")
	s.Get("/users/me", other.Bearer()).Is(200)

	for _, bad := range []string{"", "nonsense", other.Tokens().Access} {
		refresh(s, bad).Fails(401, "UNAUTHORIZED")
	}
}

func TestParallelRefreshesStaySignedInWhicheverAnswerIsKept(t *testing.T) {
	s := start(t)
	s.SignUp(annEmail)
	for kept := range 5 {
		token := s.SignIn(annEmail).Tokens().Refresh
		answers := rig.Parallel(5, func(int) rig.Response { return refresh(s, token) })
		for _, answer := range answers {
			s.Get("/users/me", rig.Bearer(answer.Is(200).Text("data.token"))).Is(200)
		}
		passGrace(t, s)
		next := refresh(s, answers[kept].Text("data.refreshToken")).Is(200)

		sibling := answers[(kept+1)%5].Text("data.refreshToken")
		refresh(s, sibling).Is(200)
		passGrace(t, s)
		refresh(s, sibling).Is(401)
		s.Get("/users/me", rig.Bearer(next.Text("data.token"))).Is(401)
	}
}

func TestASessionEndsAfterThirtyDaysWithoutARefresh(t *testing.T) {
	s := start(t, rig.Env{"JWT_EXPIRY_HOURS": "8760"})
	ann, idle := s.SignUp(annEmail), s.SignIn(annEmail)
	s.DB.Must(t, `UPDATE auth_sessions SET last_used_at = now() - interval '29 days'`)
	grant, err := ann.Auth.Refresh(t.Context())
	require.NoError(t, err)
	assert.Equal(t, grant.Tokens, ann.Tokens())

	s.DB.Must(t, `UPDATE auth_sessions SET last_used_at = last_used_at - interval '2 days'`)
	assert.Len(t, s.Get("/auth/sessions", ann.Bearer()).List("data"), 1)
	s.RunJobs("auth.sessions")
	s.Get("/users/me", idle.Bearer()).Is(401)
	s.Get("/users/me", ann.Bearer()).Is(200)

	s.DB.Must(t, `UPDATE auth_sessions SET last_used_at = now() - interval '31 days'`)
	refresh(s, ann.Tokens().Refresh).Fails(401, "UNAUTHORIZED")
}

func TestSessionsAreListedAndEnded(t *testing.T) {
	s := start(t)
	ann, bob := s.SignUp(annEmail), s.SignUp(bobEmail)
	tablet := s.SignIn(annEmail)
	phone := rig.Bearer(s.Post("/auth/signin", login(annEmail, rig.Password), "User-Agent: Phone <b>", "X-Forwarded-For: 203.0.113.7").Text("data.token"))

	sessions, err := ann.Auth.Sessions(t.Context())
	require.NoError(t, err)
	require.Len(t, sessions, 3)
	assert.Equal(t, []string{"Phone <b>", "127.0.0.1"}, []string{sessions[0].UserAgent, sessions[0].IP})
	assert.Equal(t, []bool{false, false, true}, []bool{sessions[0].Current, sessions[1].Current, sessions[2].Current})

	require.ErrorIs(t, bob.Auth.EndSession(t.Context(), sessions[0].ID), sdk.ErrNotFound)
	s.Get("/users/me", phone).Is(200)
	require.NoError(t, ann.Auth.EndSession(t.Context(), sessions[0].ID))
	s.Get("/users/me", phone).Is(401)
	s.Get("/users/me", tablet.Bearer()).Is(200)
	require.NoError(t, ann.Auth.EndOtherSessions(t.Context()))
	s.Get("/users/me", tablet.Bearer()).Is(401)
	s.Get("/users/me", ann.Bearer()).Is(200)
	s.Get("/users/me", bob.Bearer()).Is(200)
}

func TestTheSDKRefreshesOnceForAnyNumberOfGoroutines(t *testing.T) {
	s := start(t)
	stored := s.SignUp(annEmail).Tokens()
	stored.Access = "expired long ago"
	var saves atomic.Int64
	client := s.Client(sdk.WithTokens(stored), sdk.OnTokens(func(tokens sdk.Tokens) {
		stored = tokens
		saves.Add(1)
	}))
	for _, err := range rig.Parallel(30, func(int) error {
		_, err := client.Tasks.Create(t.Context(), sdk.NewTask{Title: "x"})
		return err
	}) {
		require.NoError(t, err)
	}
	assert.Equal(t, 1, strings.Count(s.Log.String(), `"route":"/auth/refresh"`))
	assert.EqualValues(t, 1, saves.Load())
	assert.Equal(t, 30, s.DB.Count(t, "tasks"))

	require.NoError(t, s.Client(sdk.WithTokens(stored)).Auth.SignOut(t.Context()))
	_, err := client.Users.Me(t.Context())
	require.ErrorIs(t, err, sdk.ErrUnauthorized)
	assert.Zero(t, stored, "the store is told that the session has ended")
}

// Not parallel: it holds the product to a deadline.
func TestARevokedTokenIsRefusedOnEveryReplica(t *testing.T) {
	here := rig.Start(t, nil)
	there := here.Replica(nil)
	root := admin(t, here, "root@example.com")
	setAccess := func(patch sdk.AccessPatch) func(rig.Account) error {
		return func(a rig.Account) error {
			_, err := root.Admin.UpdateUser(t.Context(), a.ID, patch)
			return err
		}
	}
	var revoked []string
	for name, revoke := range map[string]func(rig.Account) error{
		"signout": func(a rig.Account) error { return a.Auth.SignOut(t.Context()) },
		"reset": func(a rig.Account) error {
			return a.Auth.ResetPassword(t.Context(), resetToken(t, here, a.Email), rig.Password)
		},
		"password": func(a rig.Account) error {
			return here.SignIn(a.Email).Auth.ChangePassword(t.Context(), rig.Password, rig.Password)
		},
		"disable":  setAccess(sdk.AccessPatch{IsActive: sdk.Set(false)}),
		"role":     setAccess(sdk.AccessPatch{Role: sdk.Set(sdk.RoleAdmin)}),
		"deletion": func(a rig.Account) error { return a.Users.Delete(t.Context(), rig.Password) },
	} {
		account := here.SignUp(name + "@example.com")
		bearer, refreshToken := account.Bearer(), account.Tokens().Refresh
		there.Get("/tasks", bearer).Is(200)

		require.NoError(t, revoke(account), name)
		here.Get("/tasks", bearer).Fails(401, "UNAUTHORIZED")
		if name == "reset" {
			there.Get("/tasks", here.SignIn(account.Email).Bearer()).Is(200)
		}
		rig.Within(t, time.Second, name+" reaches the other replica", func() bool { return there.Get("/tasks", bearer).Status == 401 })
		refresh(there, refreshToken).Is(401)
		revoked = append(revoked, bearer)
	}

	later := here.Replica(nil)
	for _, bearer := range revoked {
		later.Get("/tasks", bearer).Fails(401, "UNAUTHORIZED")
	}
	later.Get("/tasks", root.Bearer()).Is(200)
}

func TestARevocationThatCommitsLateIsNotMissed(t *testing.T) {
	here := start(t)
	there := here.Replica(nil)
	slow, fast := here.SignUp(annEmail), here.SignUp(bobEmail)
	tx, err := here.DB.Begin(t.Context())
	require.NoError(t, err)
	defer func() { _ = tx.Rollback(t.Context()) }()
	_, err = tx.Exec(t.Context(), `INSERT INTO revocations SELECT id, access_expires_at FROM auth_sessions WHERE user_id = $1`, slow.ID)
	require.NoError(t, err)

	fastBearer := fast.Bearer()
	require.NoError(t, fast.Auth.SignOut(t.Context()))
	rig.Eventually(t, "the later revocation is seen", func() bool { return there.Get("/tasks", fastBearer).Status == 401 })
	require.NoError(t, tx.Commit(t.Context()))
	rig.Eventually(t, "the earlier one is seen too", func() bool { return there.Get("/tasks", slow.Bearer()).Status == 401 })
}

func TestSecretsRotateWithoutSigningAnyoneOut(t *testing.T) {
	old := start(t)
	ann := old.SignUp(annEmail)
	newSecret := letters(40)
	rotated := old.Replica(rig.Env{"JWT_SECRET": newSecret, "JWT_PREVIOUS_SECRETS": rig.Secret})
	rotated.Get("/users/me", ann.Bearer()).Is(200)
	old.Get("/users/me", rotated.SignIn(annEmail).Bearer()).Is(401)

	finished := old.Replica(rig.Env{"JWT_SECRET": newSecret})
	finished.Get("/users/me", ann.Bearer()).Is(401)
	_, err := finished.Client(sdk.WithTokens(ann.Tokens())).Users.Me(t.Context())
	require.NoError(t, err, "a refresh token does not depend on the secret")
}
