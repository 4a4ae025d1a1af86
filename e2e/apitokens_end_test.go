package e2e

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/internal/timing"
	"github.com/errand-dev/errand/sdk"
)

// scriptOf opens an event stream with an API token.
func scriptOf(t *testing.T, s *rig.Server, made sdk.APIToken) stream {
	t.Helper()
	live, _ := fromNow(t, s.API, rig.Account{Client: s.Client(sdk.WithAPIToken(made.Token))})
	return live
}

// Not parallel: it holds the product to a deadline.
func TestAnAPITokenEndsOnEveryReplicaWithItsStreams(t *testing.T) {
	one := rig.Start(t, nil)
	two := one.Replica(nil)
	boss, ctx := admin(t, one, "boss@example.com"), t.Context()
	setAccess := func(a rig.Account, change rig.Object) error {
		return boss.Do(ctx, sdk.Request{Method: "PATCH", Path: "/admin/users/" + a.ID, Body: change}, nil)
	}
	for name, end := range map[string]func(a rig.Account, id string) error{
		"revoked":  func(a rig.Account, id string) error { return a.APITokens.Revoke(ctx, id) },
		"password": func(a rig.Account, _ string) error { return a.Auth.ChangePassword(ctx, rig.Password, "a new one") },
		"reset": func(a rig.Account, _ string) error {
			return a.Auth.ResetPassword(ctx, resetToken(t, one, a.Email), "a new one")
		},
		"role":     func(a rig.Account, _ string) error { return setAccess(a, rig.Object{"role": "admin"}) },
		"disabled": func(a rig.Account, _ string) error { return setAccess(a, rig.Object{"isActive": false}) },
		"deleted":  func(a rig.Account, _ string) error { return a.Users.Delete(ctx, rig.Password) },
	} {
		account := one.SignUp(name + "@example.com")
		made := apiToken(t, account, sdk.ScopeWrite)
		one.Get("/tasks", rig.Bearer(made.Token)).Is(200)
		live := scriptOf(t, two, made)

		require.NoError(t, end(account, made.ID))
		one.Get("/tasks", rig.Bearer(made.Token)).Is(401)
		assert.Empty(t, receive(t, live.frames, time.Second), name)
		two.Get("/tasks", rig.Bearer(made.Token)).Is(401)
	}
	assert.Zero(t, one.DB.Count(t, "apitokens"))
}

func TestAnAPITokenEndsWithinAMinuteOfAChangeThatItsModuleDidNotSee(t *testing.T) {
	t.Parallel()
	assert.LessOrEqual(t, timing.Standard().RememberToken, time.Minute-time.Second) // A stream looks four times a second.
	const remembered = 2 * time.Second
	with := bootJammed(t, rig.Setup{Timing: func(l *timing.Limits) { l.RememberToken = remembered }})
	without := with.Replica(rig.Env{"DISABLE_MODULES": "apitokens", "METRICS_ADDR": ""})
	changes := []func(a rig.Account){
		func(a rig.Account) { require.NoError(t, a.Auth.ChangePassword(t.Context(), rig.Password, "a new one")) },
		func(a rig.Account) { require.NoError(t, a.Users.Delete(t.Context(), rig.Password)) },
		func(a rig.Account) { with.DB.Must(t, `UPDATE users SET role = 'admin' WHERE id = $1`, a.ID) },
		func(a rig.Account) { with.DB.Must(t, `UPDATE users SET is_active = false WHERE id = $1`, a.ID) },
	}
	ann := with.SignUp(annEmail)
	kept, idle := scriptOf(t, with.Server, apiToken(t, ann, sdk.ScopeRead)), rig.Bearer(apiToken(t, ann, sdk.ScopeRead).Token)
	with.Get("/auth/check", idle).Is(200)
	tokens, streams := make([]sdk.APIToken, len(changes)), make([]stream, len(changes))
	for i, change := range changes {
		account := with.SignUp(fmt.Sprintf("user%d@example.com", i))
		tokens[i] = apiToken(t, account, sdk.ScopeRead)
		streams[i] = scriptOf(t, with.Server, tokens[i])
		change(without.SignIn(account.Email))
	}

	time.Sleep(remembered)
	for i := range changes {
		with.Get("/tasks", rig.Bearer(tokens[i].Token)).Is(401)
		for heartbeats := 0; receive(t, streams[i].frames, 10*time.Second) != ""; heartbeats++ {
			require.Less(t, heartbeats, 5)
		}
	}
	add(t, ann, sdk.NewTask{Title: "still heard"})
	rig.Eventually(t, "a good token's stream goes on", func() bool {
		frame := receive(t, kept.frames, 30*time.Second)
		return frame != "" && frame != ": heartbeat\n\n"
	})

	// A token that is due to be looked up again does not wait behind strangers from its address.
	release := with.lock(`LOCK auth_refresh_tokens`)
	flood := inBackground(10, func(int) rig.Response { return with.Post("/auth/refresh", rig.Object{"refreshToken": "x"}) })
	with.awaitHeld(10)
	with.Get("/auth/check", idle).Is(200)
	// One that has ended does, and not among the requests of its account.
	ended := inBackground(1, func(int) rig.Response { return with.Get("/auth/check", rig.Bearer(tokens[0].Token)) })
	with.awaitHeld(11)
	release()
	assert.Equal(t, map[int]int{401: 1}, ended())
	assert.Equal(t, map[int]int{401: 10}, flood())
}

func TestAnAPITokenThatLookedEndedDoesNotComeBack(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	used, listed := rig.Bearer(apiToken(t, ann, sdk.ScopeRead).Token), rig.Bearer(apiToken(t, ann, sdk.ScopeRead).Token)
	s.DB.Must(t, `UPDATE users SET role = 'admin'`)
	s.Get("/tasks", used).Is(401)
	assert.Equal(t, 1, s.DB.Count(t, "apitokens"))
	assert.Empty(t, s.Get("/auth/tokens", ann.Bearer()).Is(200).List("data"))
	s.DB.Must(t, `UPDATE users SET role = 'user'`)
	s.Get("/tasks", used).Is(401)
	s.Get("/tasks", listed).Is(401)
}
