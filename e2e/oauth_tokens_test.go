package e2e

import (
	"context"
	"encoding/hex"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/modules/auth"
	"github.com/errand-dev/errand/modules/oauth"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/module"
	"github.com/errand-dev/errand/sdk"
)

func TestARefreshTokenNeedsItsClientsSecretAndWidensNothing(t *testing.T) {
	s := start(t)
	ann, app, other := s.SignUp(annEmail), s.Register("client_secret_post"), s.Register("none")
	first := app.Connect(ann)
	for _, wrong := range []string{"client_secret=", "client_secret=" + app.Secret + "x", "client_id="} {
		assert.Contains(t, app.Refresh(first, wrong).Refuses(401, "invalid_client").Header.Get("WWW-Authenticate"), "Basic")
	}
	other.Refresh(first).Refuses(400, "invalid_grant")
	other.Form("/oauth/revoke", "token="+first.Text("refresh_token")).Refuses(400, "invalid_grant")
	app.Form("/oauth/revoke", "token="+first.Text("refresh_token"), "client_secret=").Refuses(401, "invalid_client")
	app.Refresh(first, "scope=tasks:read profile").Refuses(400, "invalid_scope")
	app.Refresh(first, "resource="+s.Origin()+"/mcp").Refuses(400, "invalid_target")
	app.Refresh(first, "refresh_token="+first.Text("access_token")).Refuses(400, "invalid_grant")
	s.Get("/tasks", rig.Bearer(first.Text("refresh_token"))).Is(401)
	s.Post("/auth/refresh", rig.Object{"refreshToken": first.Text("refresh_token")}).Is(401)

	narrowed := app.Refresh(first, "scope=tasks:read").Is(200)
	s.Post("/tasks", rig.Object{"title": "x"}, narrowed.Bearer()).Is(403)
	s.Post("/tasks", rig.Object{"title": "x"}, first.Bearer()).Is(201)
	assert.Equal(t, "tasks:read tasks:write", app.Refresh(narrowed).Is(200).Text("scope"))

	forMCP := app.Connect(ann, "resource="+s.Origin()+"/mcp")
	app.Refresh(forMCP, "resource="+s.Origin()).Refuses(400, "invalid_target")
	s.Get("/tasks", app.Refresh(forMCP).Is(200).Bearer()).Is(401)
}

func TestARefreshTokenNeverForks(t *testing.T) {
	s := start(t)
	ann, app := s.SignUp(annEmail), s.Register("none")
	replicas := []rig.OAuthApp{app, app.Via(s.Replica(nil).API)}
	raced := app.Connect(ann)
	won := onlySuccess(t, rig.Parallel(8, func(i int) rig.Response { return replicas[i%2].Refresh(raced) }), 400)
	app.Refresh(won).Refuses(400, "invalid_grant")

	oldest := app.Connect(ann)
	newest := oldest
	for range 12 {
		newest = app.Refresh(newest).Is(200)
	}
	assert.Equal(t, 10, s.DB.Count(t, "errand_oauth_access_tokens"))
	app.Refresh(oldest).Refuses(400, "invalid_grant")
	s.Get("/tasks", newest.Bearer()).Is(401)
	app.Refresh(newest).Refuses(400, "invalid_grant")
}

func TestARefreshWhoseAnswerWasLostCanBeRepeatedWithItsKey(t *testing.T) {
	s := start(t)
	ann, app := s.SignUp(annEmail), s.Register("none")
	refresh := func(tokens rig.Response, key string) rig.Response {
		form := url.Values{"grant_type": {"refresh_token"}, "client_id": {app.ID}, "refresh_token": {tokens.Text("refresh_token")}}
		return s.Send("POST", "/oauth/token", form.Encode(), "Idempotency-Key: "+key)
	}
	first, key := app.Connect(ann), letters(16)
	lost, again := refresh(first, key).Is(200), refresh(first, key).Is(200)
	assert.Equal(t, lost.Text("refresh_token"), again.Text("refresh_token"))
	newest := app.Refresh(again).Is(200)
	refresh(first, key).Refuses(400, "invalid_grant") // It was no lost answer.
	s.Get("/tasks", newest.Bearer()).Is(401)

	for _, keys := range [][2]string{{key, key + "x"}, {"1", "1"}} {
		first = app.Connect(ann)
		refresh(first, keys[0]).Is(200)
		refresh(first, keys[1]).Refuses(400, "invalid_grant")
	}
}

// Not parallel: it holds the product to a deadline.
func TestAGrantEndsOnEveryReplicaWithinASecond(t *testing.T) {
	one := rig.Start(t, nil)
	two := one.Replica(nil)
	boss, app, ctx := admin(t, one, "boss@example.com"), one.CreateClient(), t.Context()
	setAccess := func(a rig.Account, change rig.Object) { one.Patch("/admin/users/"+a.ID, change, boss.Bearer()).Is(200) }
	ends := func(name string, end func(rig.Account, rig.Response)) {
		account := one.SignUp(name + "@example.com")
		tokens := app.Connect(account)
		live := scriptOf(t, two, sdk.APIToken{Token: tokens.Text("access_token")})
		end(account, tokens)
		assert.Empty(t, receive(t, live.frames, time.Second), name)
		two.Get("/tasks", tokens.Bearer()).Is(401)
		assert.Contains(t, []string{"invalid_grant", "invalid_client"}, app.Refresh(tokens).Text("error"), name)
		assert.Zero(t, one.DB.Count(t, "errand_oauth_grants"), name)
	}
	ends("disconnected", func(a rig.Account, _ rig.Response) {
		require.NoError(t, a.Apps.Disconnect(ctx, one.Get("/auth/apps", a.Bearer()).Text("data.0.id")))
	})
	for _, kind := range []string{"access_token", "refresh_token"} {
		ends(kind, func(_ rig.Account, tokens rig.Response) {
			app.Form("/oauth/revoke", "token="+tokens.Text(kind)).Is(200)
			app.Form("/oauth/revoke", "token="+tokens.Text(kind)).Is(200)
		})
	}
	ends("password", func(a rig.Account, _ rig.Response) {
		require.NoError(t, a.Auth.ChangePassword(ctx, rig.Password, "a new one"))
	})
	ends("reset", func(a rig.Account, _ rig.Response) {
		require.NoError(t, a.Auth.ResetPassword(ctx, resetToken(t, one, a.Email), "a new one"))
	})
	ends("role", func(a rig.Account, _ rig.Response) { setAccess(a, rig.Object{"role": "admin"}) })
	ends("disabled", func(a rig.Account, _ rig.Response) { setAccess(a, rig.Object{"isActive": false}) })
	ends("deleted", func(a rig.Account, _ rig.Response) { require.NoError(t, a.Users.Delete(ctx, rig.Password)) })
	ends("client", func(rig.Account, rig.Response) {
		rig.NewShell(t, rig.BaseEnv(one.DB)).OK("oauth", "clients", "delete", app.ID)
	})
}

func TestAWarmAccessTokenNeedsNoQueryAndAnExpiredOrLapsedOneIsRefused(t *testing.T) {
	s := start(t)
	ann, app := s.SignUp(annEmail), s.Register("none")
	warm, expired, idle, lapsed := app.Connect(ann), app.Connect(ann), app.Connect(ann), app.Connect(ann)
	s.Get("/tasks", warm.Bearer()).Is(200)
	s.DB.Must(t, `ALTER TABLE errand_oauth_access_tokens RENAME TO away`)
	s.Get("/tasks", warm.Bearer()).Is(200)
	s.DB.Must(t, `ALTER TABLE away RENAME TO errand_oauth_access_tokens`)

	s.DB.Must(t, `UPDATE errand_oauth_access_tokens SET expires_at = expires_at - interval '1 hour' WHERE hash = sha256($1)`, []byte(expired.Text("access_token")))
	s.Get("/tasks", expired.Bearer()).Is(401)
	s.Get("/tasks", app.Refresh(expired).Is(200).Bearer()).Is(200)

	s.DB.Must(t, `UPDATE errand_oauth_grants SET expires_at = expires_at - interval '2160 hours' WHERE refresh_hash = sha256($1)`, []byte(idle.Text("refresh_token")))
	app.Refresh(idle).Refuses(400, "invalid_grant")

	s.DB.Must(t, `UPDATE users SET is_active = false`) // No hook sees it.
	s.Get("/tasks", lapsed.Bearer()).Is(401)
	s.DB.Must(t, `UPDATE users SET is_active = true`)
	app.Refresh(lapsed).Refuses(400, "invalid_grant")
}

func TestAGrantThatARestoreBringsBackStaysEnded(t *testing.T) {
	s := start(t)
	ann, app := s.SignUp(annEmail), s.Register("none")
	tokens := app.Connect(ann)
	s.DB.Must(t, `CREATE TABLE grants AS TABLE errand_oauth_grants; CREATE TABLE access AS TABLE errand_oauth_access_tokens`)
	app.Form("/oauth/revoke", "token="+tokens.Text("access_token")).Is(200)
	s.DB.Must(t, `INSERT INTO errand_oauth_grants TABLE grants; INSERT INTO errand_oauth_access_tokens TABLE access`)
	s.Get("/tasks", tokens.Bearer()).Is(401)
	app.Refresh(tokens).Refuses(400, "invalid_grant")
}

func TestAHookCanRefuseToConnectAnAppButNotToDisconnectOne(t *testing.T) {
	t.Parallel()
	var refuses atomic.Bool
	strict := module.New("strict", module.On(func(_ *auth.Service, _ context.Context, _ *database.Tx, e auth.WayChanged) error {
		if e.Method == oauth.Method && refuses.Load() {
			return fault.ErrForbidden
		}
		return nil
	}))
	s := rig.Boot(t, rig.Setup{Modules: []module.Module{strict}})
	ann, app := s.SignUp(annEmail), s.Register("none")
	tokens := app.Connect(ann)
	refuses.Store(true)
	s.Post("/oauth/requests/"+app.Authorize().RequestID(), rig.Object{"approve": true}, ann.Bearer()).Fails(403, "FORBIDDEN")
	app.Form("/oauth/revoke", "token="+tokens.Text("access_token")).Is(200)
	s.Get("/tasks", tokens.Bearer()).Is(401)
}

func TestADumpHoldsNoCodeTokenOrSecretOfOAuth(t *testing.T) {
	s := start(t)
	ann, app := s.SignUp(annEmail), s.CreateClient("--confidential")
	tokens := app.Connect(ann)
	family, generation, _ := strings.Cut(tokens.Text("refresh_token"), ".")
	secrets := []string{
		app.Secret, app.Code(ann), app.Authorize().RequestID(), tokens.Text("access_token"), family, generation,
		app.Form("/oauth/device", "scope=profile").Is(200).Text("device_code"),
	}
	dump := s.DB.Dump(t)
	assert.Contains(t, dump, app.ID)
	for _, secret := range secrets {
		tail := secret[len(secret)-43:]
		assert.NotContains(t, dump, tail)
		assert.NotContains(t, dump, hex.EncodeToString([]byte(tail)))
	}
}

func TestOAuthAndNamedScopesWorkInTheQueryModesThatPrepareNothing(t *testing.T) {
	for _, mode := range []string{"exec", "simple_protocol"} {
		t.Run(mode, func(t *testing.T) {
			t.Parallel()
			db := rig.NewDatabase(t)
			w := bootTeam(t, rig.Setup{DB: db, Env: rig.Env{"DATABASE_URL": withParameter(db.DirectURL, "default_query_exec_mode="+mode)}})
			open, own := w.Register("none"), w.CreateClient()
			tokens := open.Refresh(open.Redeem(w.Approve(w.ann, open.Authorize().RequestID(), w.id).Get("code")).Is(200)).Is(200)
			w.Get(w.path+"/tasks", tokens.Bearer()).Is(200)
			w.Get(w.path+"/tasks", rig.Bearer(limitedToken(t, w.ann, "tasks:read", w.id))).Is(200)
			w.Get("/tasks", rig.Bearer(limitedToken(t, w.ann, "tasks:read"))).Is(200)
			w.Get("/tasks", rig.Bearer(apiToken(t, w.ann, sdk.ScopeRead).Token)).Is(200)
			began := own.Form("/oauth/device", "scope=profile").Is(200)
			poll(own, began).Refuses(400, "authorization_pending")
			w.Approve(w.ann, began.Text("user_code"))
			own.Form("/oauth/revoke", "token="+poll(own, began).Is(200).Text("access_token")).Is(200)
			w.RunJobs("errand.oauth.sweep")
		})
	}
}
