package e2e

import (
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

// isErrorPage requires that a browser is told of an error, and is sent nowhere.
func isErrorPage(t *testing.T, answer rig.Response, code string) {
	t.Helper()
	assert.Contains(t, answer.Is(400).Header.Get("Content-Type"), "text/html")
	assert.Empty(t, answer.Header.Get("Location"))
	assert.Contains(t, answer.Body, "<code>"+code+"</code>")
}

func TestAnApprovedRequestBecomesAGrantThatIsMailedLoggedAndListed(t *testing.T) {
	w := startTeam(t)
	app, ctx := w.Register("none"), t.Context()
	const state = " a&b=c/é "
	request := app.Authorize("scope=tasks:read offline_access profile", "state="+state).RequestID()
	asked, err := w.ann.Apps.Request(ctx, request)
	require.NoError(t, err)
	assert.Equal(t, sdk.AppClient{ID: app.ID, Name: "Planner"}, asked.Client)
	assert.Equal(t, sdk.NamedScope{Name: "tasks:read", Description: "See your tasks and lists"}, asked.Scopes[1])
	assert.Equal(t, []sdk.Workspace{{ID: w.id, Name: "Home", Role: "owner"}}, asked.Workspaces)

	sent := w.Approve(w.ann, request, w.id)
	assert.Equal(t, []string{state, w.Origin()}, []string{sent.Get("state"), sent.Get("iss")})
	w.Get("/oauth/requests/"+request, w.ann.Bearer()).Fails(404, "NOT_FOUND")
	tokens := app.Redeem(sent.Get("code")).Is(200)
	assert.Equal(t, `["Bearer",3600,"profile tasks:read"]`, tokens.At("[token_type,expires_in,scope]").Raw)
	assert.Equal(t, "no-store", tokens.Header.Get("Cache-Control"))
	w.Get(w.path+"/tasks", tokens.Bearer()).Is(200)

	assert.NotContains(t, w.Mail.Take(annEmail, "An app was connected").Text, "Planner", "mail holds no stranger's text")
	assert.Equal(t, "oauth.added", w.Get("/users/me/activity", w.ann.Bearer()).Text("data.0.action"))
	apps, err := w.ann.Apps.List(ctx)
	require.NoError(t, err)
	require.Len(t, apps, 1)
	assert.Equal(t, asked.AppAccess, apps[0].AppAccess)
	assert.Equal(t, []string{w.id}, apps[0].WorkspaceIDs)
	assert.Contains(t, w.Get("/users/me/export", w.ann.Bearer()).Body, apps[0].ID)

	w.Send("DELETE", "/auth/apps/"+apps[0].ID, "", w.SignUp(bobEmail).Bearer()).Fails(404, "NOT_FOUND")
	w.Get("/tasks", tokens.Bearer()).Is(200)
}

func TestACodeWorksOnceUnderARaceAndItsReuseEndsTheGrant(t *testing.T) {
	s := start(t)
	ann, app := s.SignUp(annEmail), s.Register("none")
	replicas := []rig.OAuthApp{app, app.Via(s.Replica(nil).API)}
	request := app.Authorize().RequestID()
	decisions := rig.Parallel(8, func(i int) rig.Response {
		return replicas[i%2].Post("/oauth/requests/"+request, rig.Object{"approve": true}, ann.Bearer())
	})
	redirect, err := url.Parse(onlySuccess(t, decisions, 404).Text("data.redirect"))
	require.NoError(t, err)

	won := onlySuccess(t, rig.Parallel(8, func(i int) rig.Response { return replicas[i%2].Redeem(redirect.Query().Get("code")) }), 400)
	s.Get("/tasks", won.Bearer()).Is(401)
	app.Refresh(won).Refuses(400, "invalid_grant")
	assert.Contains(t, s.Get("/users/me/activity", ann.Bearer()).List("data.#.action"), "oauth.reused")
}

func onlySuccess(t *testing.T, answers []rig.Response, refusal int) (won rig.Response) {
	t.Helper()
	statuses := map[int]int{}
	for _, answer := range answers {
		if statuses[answer.Status]++; answer.Status == 200 {
			won = answer
		}
	}
	require.Equal(t, map[int]int{200: 1, refusal: len(answers) - 1}, statuses)
	return won
}

func TestACodeIsOnlyForItsClientRedirectVerifierAndResource(t *testing.T) {
	s := start(t)
	ann, app, other := s.SignUp(annEmail), s.CreateClient("--confidential"), s.Register("none")
	code := app.Code(ann)
	other.Redeem(code).Refuses(400, "invalid_grant")
	for _, wrong := range []string{"code_verifier=", "code_verifier=" + rig.Verifier + "x", "redirect_uri=" + rig.Callback + "/", "code=x"} {
		app.Redeem(code, wrong).Refuses(400, "invalid_grant")
	}
	app.Form("/oauth/token", "grant_type="+deviceGrant, "device_code="+code).Refuses(400, "invalid_grant")
	app.Redeem(code, "resource="+s.Origin()+"/mcp").Refuses(400, "invalid_target")
	app.Redeem(code, "scope=profile").Refuses(400, "invalid_scope")
	app.Redeem(code, "client_secret=").Refuses(401, "invalid_client")
	app.Redeem(code, "grant_type=password").Refuses(400, "unsupported_grant_type")
	app.Redeem(code, "code=\x00").Refuses(400, "invalid_request")
	s.Post("/oauth/token", rig.Object{"code": code}).Refuses(400, "invalid_request")
	s.Send("POST", "/oauth/token", "client_id=a&client_id=b").Refuses(400, "invalid_request")
	s.Send("POST", "/oauth/token", "code="+letters(17<<10)).Refuses(400, "invalid_request")

	tokens := app.Redeem(code, "resource="+strings.ToUpper(s.Origin())+"/").Is(200) // None of those has spoiled it.
	app.Redeem(code, "code_verifier="+letters(43)).Refuses(400, "invalid_grant")
	s.Get("/tasks", tokens.Bearer()).Is(200)

	late := app.Code(ann)
	s.DB.Must(t, `UPDATE errand_oauth_grants SET expires_at = expires_at - interval '5 minutes'`)
	app.Redeem(late).Refuses(400, "invalid_grant")
}

func TestOnlyTheOperatorsClientIsSentAnErrorBeforeConsent(t *testing.T) {
	s := start(t)
	own, open := s.CreateClient(), s.Register("none")
	for wrong, code := range map[string]string{
		"code_challenge_method=plain": "invalid_request", "code_challenge_method=": "invalid_request",
		"code_challenge=": "invalid_request", "code_challenge=short": "invalid_request", "response_mode=fragment": "invalid_request",
		"response_type=token": "unsupported_response_type",
		"scope=":              "invalid_scope", "scope=tasks:read admin": "invalid_scope", "scope=*": "invalid_scope",
		"resource=https://example.com/mcp": "invalid_target", "resource=" + s.Origin() + "/mcp#x": "invalid_target",
	} {
		isErrorPage(t, open.Authorize(wrong), code)
		assert.Regexp(t, "^"+rig.Callback+`\?error=`+code+"&.*&iss=http.*&state=xyz$", own.Authorize(wrong).Is(302).Header.Get("Location"), wrong)
	}
	for _, app := range []rig.OAuthApp{own, open} {
		isErrorPage(t, app.Authorize("client_id=<script>"), "invalid_client")
		isErrorPage(t, app.Authorize("state="+letters(2001)), "invalid_request")
		for _, uri := range []string{
			rig.Callback + "/", rig.Callback + "?x=1", rig.Callback + "#x", rig.Callback + "/../other", "https://app.example.com:444/callback",
			"https://APP.example.com/callback", "http://app.example.com/callback", "https://app.example.com.example.org/callback",
		} {
			isErrorPage(t, app.Authorize("redirect_uri="+uri), "invalid_request")
		}
	}
	assert.Zero(t, s.DB.Count(t, "errand_oauth_requests"))

	request := open.Authorize("redirect_uri=").RequestID()
	ann := s.SignUp(annEmail)
	denied := s.Post("/oauth/requests/"+request, rig.Object{"approve": false}, ann.Bearer()).Is(200)
	assert.Regexp(t, "^"+rig.Callback+`\?error=access_denied&.*&state=xyz$`, denied.Text("data.redirect"))
	s.Post("/oauth/requests/"+request, rig.Object{"approve": true}, ann.Bearer()).Fails(404, "NOT_FOUND")
}

func TestApprovingNeedsASessionAndThePasswordUnlessThatIsNew(t *testing.T) {
	w := startTeam(t)
	app := w.Register("none")
	path, granted := "/oauth/requests/"+app.Authorize().RequestID(), app.Connect(w.ann, "scope=profile tasks:read tasks:write")
	for _, bearer := range []string{rig.Bearer(apiToken(t, w.ann, sdk.ScopeWrite).Token), granted.Bearer()} {
		w.Get(path, bearer).Fails(403, "FORBIDDEN")
		w.Post(path, rig.Object{"approve": true, "currentPassword": rig.Password}, bearer).Fails(403, "FORBIDDEN")
	}
	w.Post(path, rig.Object{}, w.ann.Bearer()).Invalid("approve")
	w.Post(path, rig.Object{"approve": true, "workspaceIds": []string{w.id}}, w.SignUp(bobEmail).Bearer()).Invalid("workspaceIds")
	assert.False(t, w.Get(path, w.ann.Bearer()).At("data.needsConfirmation").Bool())

	w.DB.Must(t, `UPDATE auth_sessions SET created_at = created_at - interval '11 minutes'`)
	assert.True(t, w.Get(path, w.ann.Bearer()).At("data.needsConfirmation").Bool())
	w.Post(path, rig.Object{"approve": true}, w.ann.Bearer()).Invalid("currentPassword")
	w.Post(path, rig.Object{"approve": true, "currentPassword": "wrong"}, w.ann.Bearer()).Fails(403, "WRONG_PASSWORD")
	w.Post(path, rig.Object{"approve": true, "currentPassword": rig.Password}, w.ann.Bearer()).Is(200)

	path = "/oauth/requests/" + app.Authorize().RequestID()
	w.DB.Must(t, `UPDATE errand_oauth_requests SET expires_at = expires_at - interval '30 minutes'`)
	w.Get(path, w.ann.Bearer()).Fails(404, "NOT_FOUND")
}

func TestAnAccountHasAtMost50Apps(t *testing.T) {
	s := start(t)
	ann, app := s.SignUp(annEmail), s.Register("none")
	for range 50 {
		app.Code(ann)
	}
	request := app.Authorize().RequestID()
	s.Post("/oauth/requests/"+request, rig.Object{"approve": true}, ann.Bearer()).Fails(409, "LIMIT_REACHED")
	s.DB.Must(t, `UPDATE errand_oauth_grants SET expires_at = now()`) // No code was redeemed.
	s.Approve(ann, request)
	assert.Equal(t, 1, s.DB.Count(t, "errand_oauth_grants"))
}
