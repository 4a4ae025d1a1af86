package e2e

import (
	"context"
	"encoding/json"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

const deviceGrant = "urn:ietf:params:oauth:grant-type:device_code"

func poll(app rig.OAuthApp, began rig.Response) rig.Response {
	return app.Form("/oauth/token", "grant_type="+deviceGrant, "device_code="+began.Text("device_code"))
}

func TestADeviceIsApprovedOnlyByAndForWhoeverEnteredItsCode(t *testing.T) {
	s := start(t)
	ann, bob, app, other := s.SignUp(annEmail), s.SignUp(bobEmail), s.CreateClient(), s.CreateClient()
	began := app.Form("/oauth/device", "scope=profile").Is(200)
	code := began.Text("user_code")
	assert.Regexp(t, `^[B-Z]{4}-[B-Z]{4}$`, code)
	assert.Equal(t, s.Origin()+"/device#code="+code, began.Text("verification_uri_complete"))
	poll(app, began).Refuses(400, "authorization_pending")
	s.DB.Must(t, `UPDATE errand_oauth_requests SET polled_at = now() + interval '1 hour'`) // However slow this machine is.
	poll(app, began).Refuses(400, "slow_down")
	s.DB.Must(t, `UPDATE errand_oauth_requests SET polled_at = now() - interval '5 seconds'`)
	poll(app, began).Refuses(400, "authorization_pending")

	for _, typed := range []string{strings.ToLower(code), " " + strings.Replace(code, "-", " – ", 1), strings.Replace(code, "-", "", 1)} {
		shown := s.Get("/oauth/requests/"+url.PathEscape(typed), ann.Bearer()).Is(200)
		assert.Equal(t, `["`+code+`",null,true]`, shown.At("data.[userCode,redirectUri,client.byOperator]").Raw)
	}
	s.Get("/oauth/requests/"+began.Text("device_code"), ann.Bearer()).Is(404)
	s.Get("/oauth/requests/"+code, bob.Bearer()).Is(404)
	for _, approves := range []bool{true, false} {
		s.Post("/oauth/requests/"+code, rig.Object{"approve": approves}, bob.Bearer()).Is(404)
	}
	assert.Equal(t, "null", s.Post("/oauth/requests/"+code, rig.Object{"approve": true, "userId": bob.ID}, ann.Bearer()).Is(200).At("data.redirect").Raw)

	poll(other, began).Refuses(400, "invalid_grant")
	app.Redeem(began.Text("device_code"), "redirect_uri=").Refuses(400, "invalid_grant")
	assert.Equal(t, annEmail, s.Get("/users/me", poll(app, began).Is(200).Bearer()).Text("data.email"))
	poll(app, began).Refuses(400, "invalid_grant")
}

func TestGuessingUserCodesIsLimited(t *testing.T) {
	s := start(t)
	ann, code := s.SignUp(annEmail), s.CreateClient().Form("/oauth/device", "scope=profile").Text("user_code")
	statuses := rig.Parallel(20, func(int) int { return s.Get("/oauth/requests/AAAA-%00%ff", ann.Bearer()).Status })
	assert.Equal(t, map[int]int{404: 10, 429: 10}, rig.Tally(statuses))
	s.Post("/oauth/requests/"+code, rig.Object{"approve": true}, ann.Bearer()).Fails(429, "RATE_LIMITED")
	s.Get("/oauth/requests/"+code, s.SignUp(bobEmail).Bearer()).Is(200)
}

func TestTheSDKLogsADeviceInAndKeepsItsGrantFresh(t *testing.T) {
	s := start(t)
	ann, app, ctx := s.SignUp(annEmail), s.CreateClient("--confidential"), t.Context()
	var stored []byte
	options := []sdk.Option{sdk.WithClientSecret(app.Secret), sdk.OnTokens(func(tokens sdk.Tokens) { stored, _ = json.Marshal(tokens) })}
	device := s.Client(options...)
	login, err := device.OAuth.StartDeviceLogin(ctx, app.ID, "tasks:read")
	require.NoError(t, err)
	done := make(chan error, 1)
	go func() {
		_, err := device.OAuth.AwaitDeviceLogin(ctx, login)
		done <- err
	}()
	rig.Eventually(t, "the device has polled", func() bool { return s.DB.Count(t, "errand_oauth_requests WHERE polled_at IS NOT NULL") == 1 })
	s.Approve(ann, login.UserCode)
	require.NoError(t, <-done)

	var resumed sdk.Tokens
	require.NoError(t, json.Unmarshal(stored, &resumed))
	s.DB.Must(t, `UPDATE errand_oauth_access_tokens SET expires_at = now()`)
	device = s.Client(append(options, sdk.WithTokens(resumed))...)
	read := func(int) error { return device.Do(ctx, sdk.Request{Path: "/tasks"}, nil) }
	assert.Equal(t, map[error]int{nil: 8}, rig.Tally(rig.Parallel(8, read)))
	assert.Equal(t, 2, s.DB.Count(t, "errand_oauth_access_tokens"), "they shared one refresh")
	assert.Contains(t, string(stored), device.Tokens().Refresh)

	kept := device.Tokens()
	require.NoError(t, device.Auth.SignOut(ctx))
	assert.Zero(t, device.Tokens())
	device.SetTokens(kept)
	require.ErrorIs(t, read(0), sdk.ErrUnauthorized)
	assert.Zero(t, device.Tokens(), "an ended grant is forgotten")
}

func TestTheSDKSaysWhyADevicesLoginFailed(t *testing.T) {
	s := start(t)
	ann, app, device, ctx := s.SignUp(annEmail), s.CreateClient(), s.Client(), t.Context()
	_, err := device.OAuth.StartDeviceLogin(ctx, app.ID, "everything")
	require.ErrorContains(t, err, "invalid_scope: scope must be one or more of profile")

	gone, cancel := context.WithCancel(ctx)
	cancel()
	for _, c := range []struct {
		want   error
		happen func(sdk.DeviceLogin) context.Context
	}{
		{sdk.ErrAccessDenied, func(login sdk.DeviceLogin) context.Context {
			s.Post("/oauth/requests/"+login.UserCode, rig.Object{"approve": false}, ann.Bearer()).Is(200)
			return ctx
		}},
		{sdk.ErrDeviceCodeExpired, func(login sdk.DeviceLogin) context.Context {
			s.DB.Must(t, `UPDATE errand_oauth_requests SET expires_at = expires_at - interval '10 minutes'`)
			s.Get("/oauth/requests/"+login.UserCode, ann.Bearer()).Is(404)
			return ctx
		}},
		{context.Canceled, func(sdk.DeviceLogin) context.Context { return gone }},
	} {
		login, err := device.OAuth.StartDeviceLogin(ctx, app.ID, "profile")
		require.NoError(t, err)
		_, err = device.OAuth.AwaitDeviceLogin(c.happen(login), login)
		assert.ErrorIs(t, err, c.want)
	}
}
