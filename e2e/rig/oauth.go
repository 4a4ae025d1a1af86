package rig

import (
	"net/http"
	"net/url"
	"strings"

	"github.com/stretchr/testify/require"
	"golang.org/x/oauth2"

	"github.com/errand-dev/errand/sdk"
)

// The redirect URI and the PKCE verifier of an [OAuthApp]. Nothing is sent to the first.
const (
	Callback = "https://app.example.com/callback"
	Verifier = "a-verifier-for-tests-0123456789-abcdefghijklmnop"
)

// OAuthApp is a client that goes through OAuth by hand, so that a test can get any step wrong.
type OAuthApp struct {
	*API
	ID, Secret string
}

// Register makes a client with the redirect URI [Callback].
func (a *API) Register(authMethod string) OAuthApp {
	a.t.Helper()
	made := a.Post("/oauth/register", Object{"client_name": "Planner", "redirect_uris": []string{Callback}, "token_endpoint_auth_method": authMethod}).Is(201)
	return OAuthApp{API: a, ID: made.Text("client_id"), Secret: made.Text("client_secret")}
}

// CreateClient makes one of the operator's clients, with the redirect URI [Callback].
func (s *Server) CreateClient(flags ...string) OAuthApp {
	s.t.Helper()
	printed := NewShell(s.t, BaseEnv(s.DB)).OK(append([]string{"oauth", "clients", "create", "--name", "Errand CLI", "--redirect-uri", Callback}, flags...)...)
	values, err := url.ParseQuery(strings.ReplaceAll(printed, "\n", "&"))
	require.NoError(s.t, err)
	return OAuthApp{API: s.API, ID: values.Get("client_id"), Secret: values.Get("client_secret")}
}

// Via is the same client at another replica.
func (c OAuthApp) Via(replica *API) OAuthApp {
	c.API = replica
	return c
}

// encode sets parameters that are each written "name=value", the later over the earlier. An empty value takes one out.
func encode(params []string) string {
	values := url.Values{}
	for _, param := range params {
		name, value, _ := strings.Cut(param, "=")
		if values.Set(name, value); value == "" {
			values.Del(name)
		}
	}
	return values.Encode()
}

// Authorize asks for the two scopes of tasks, unless params say otherwise. It follows no redirect.
func (c OAuthApp) Authorize(params ...string) Response {
	c.t.Helper()
	return c.Stay().Get("/oauth/authorize?" + encode(append([]string{
		"response_type=code", "client_id=" + c.ID, "redirect_uri=" + Callback, "scope=tasks:read tasks:write", "state=xyz",
		"code_challenge_method=S256", "code_challenge=" + oauth2.S256ChallengeFromVerifier(Verifier),
	}, params...)))
}

// Stay is the same API, for a caller who follows no redirect.
func (a *API) Stay() *API {
	stays := *a
	stays.HTTP = &http.Client{Transport: a.HTTP.Transport, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	return &stays
}

// RequestID is the one in a redirect to the consent page.
func (r Response) RequestID() string {
	r.t.Helper()
	_, id, ok := strings.Cut(r.Is(302).Header.Get("Location"), "/consent#request=")
	require.True(r.t, ok, r.Header.Get("Location"))
	return id
}

// Approve returns the query that the account's approval of a request sends to the client.
func (a *API) Approve(account Account, request string, workspaceIDs ...string) url.Values {
	a.t.Helper()
	redirect, err := a.Client(sdk.WithTokens(account.Tokens())).Apps.Decide(a.t.Context(), request, sdk.Decision{Approve: true, WorkspaceIDs: workspaceIDs})
	require.NoError(a.t, err)
	u, err := url.Parse(redirect)
	require.NoError(a.t, err)
	return u.Query()
}

// Code is [OAuthApp.Authorize] and [API.Approve].
func (c OAuthApp) Code(account Account, params ...string) string {
	c.t.Helper()
	return c.Approve(account, c.Authorize(params...).RequestID()).Get("code")
}

// Form posts parameters, after the client's own credentials.
func (c OAuthApp) Form(path string, params ...string) Response {
	c.t.Helper()
	body := encode(append([]string{"client_id=" + c.ID, "client_secret=" + c.Secret}, params...))
	return c.Send(http.MethodPost, path, body, "Content-Type: application/x-www-form-urlencoded")
}

// Redeem exchanges a code.
func (c OAuthApp) Redeem(code string, params ...string) Response {
	c.t.Helper()
	return c.Form("/oauth/token", append([]string{"grant_type=authorization_code", "code=" + code, "redirect_uri=" + Callback, "code_verifier=" + Verifier}, params...)...)
}

// Connect goes through the whole code flow, and returns the answer with the tokens.
func (c OAuthApp) Connect(account Account, params ...string) Response {
	c.t.Helper()
	return c.Redeem(c.Code(account, params...)).Is(200)
}

// Refresh exchanges the refresh token of an earlier answer.
func (c OAuthApp) Refresh(tokens Response, params ...string) Response {
	c.t.Helper()
	return c.Form("/oauth/token", append([]string{"grant_type=refresh_token", "refresh_token=" + tokens.Text("refresh_token")}, params...)...)
}

// Bearer is the header that carries an answer's access token.
func (r Response) Bearer() string { return Bearer(r.Text("access_token")) }

// Refuses requires an error in OAuth's form.
func (r Response) Refuses(status int, code string) Response {
	r.t.Helper()
	require.Equal(r.t, code, r.Is(status).Text("error"), r.Body)
	require.Regexp(r.t, `^[ !#-\[\]-~]+$`, r.Text("error_description"), "RFC 6749 allows only these characters")
	return r
}
