package e2e

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"golang.org/x/oauth2"

	"github.com/errand-dev/errand/e2e/rig"
)

// gitHub is a stand-in, made from the replies in GitHub's documentation. Whoever comes has already agreed.
type gitHub struct {
	mu           sync.Mutex
	user, emails string
	asked        url.Values
}

func (g *gitHub) has(user, emails string) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.user, g.emails = user, emails
}

func (g *gitHub) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	const code, token = "4f3c2b1a", "gho_aTokenOfTheStandIn"
	g.mu.Lock()
	defer g.mu.Unlock()
	switch route := r.Method + " " + r.URL.Path; {
	case route == "GET /login/oauth/authorize":
		g.asked = r.URL.Query()
		http.Redirect(w, r, g.asked.Get("redirect_uri")+"?code="+code+"&state="+g.asked.Get("state"), http.StatusFound)
	case route == "POST /login/oauth/access_token": // A form by default, and 200 even for a refusal.
		w.Header().Set("Content-Type", "application/x-www-form-urlencoded; charset=utf-8")
		answer := url.Values{"access_token": {token}, "scope": {g.asked.Get("scope")}, "token_type": {"bearer"}}
		if r.FormValue("client_secret") != rig.ProviderSecret {
			answer = url.Values{"error": {"incorrect_client_credentials"}}
		} else if r.FormValue("code") != code || oauth2.S256ChallengeFromVerifier(r.FormValue("code_verifier")) != g.asked.Get("code_challenge") {
			answer = url.Values{"error": {"bad_verification_code"}}
		}
		_, _ = fmt.Fprint(w, answer.Encode())
	case r.Header.Get("Authorization") != "Bearer "+token:
		http.Error(w, `{"message": "Requires authentication"}`, http.StatusUnauthorized)
	case route == "GET /api/v3/user":
		_, _ = fmt.Fprint(w, g.user)
	case route == "GET /api/v3/user/emails" && g.asked.Get("scope") == "user:email":
		_, _ = fmt.Fprint(w, g.emails)
	default:
		http.Error(w, `{"message": "Not Found"}`, http.StatusNotFound)
	}
}

func TestGitHubIsKnownByItsNumericIDAndItsPrimaryVerifiedEmail(t *testing.T) {
	hub := &gitHub{}
	standIn := httptest.NewServer(hub)
	t.Cleanup(standIn.Close)
	s := start(t, rig.Env{
		"OIDC_PROVIDERS": "github", "OIDC_GITHUB_ISSUER": standIn.URL, "OIDC_GITHUB_CLIENT_ID": "id", "OIDC_GITHUB_CLIENT_SECRET": rig.ProviderSecret,
	})
	assert.Equal(t, "GitHub", s.Get("/auth/methods").Text("data.providers.0.label"))
	arrive := func() rig.Response { return s.Post(exchange, s.Complete(s.StartFlow("github"), "")) }
	emails := func(primaryIsVerified bool) string {
		return fmt.Sprintf(`[{"email": "old@example.com", "primary": false, "verified": true, "visibility": null},
			{"email": "Ann@Example.com", "primary": true, "verified": %t, "visibility": "private"}]`, primaryIsVerified)
	}

	hub.has(`{"login": "ann", "id": 9007199254740993, "name": null, "email": "shown@example.com"}`, emails(false))
	arrive().Fails(403, "EMAIL_REQUIRED")
	hub.has(`{"login": "ann", "id": 9007199254740993, "name": null, "email": "shown@example.com"}`, emails(true))
	first := arrive().Is(200)
	assert.Equal(t, `["ann@example.com",true,null]`, first.At("data.user.[email,emailVerified,name]").Raw)

	hub.has(`{"login": "renamed", "id": 9007199254740993, "name": "Ann", "email": null}`, `[]`)
	assert.Equal(t, first.Text("data.user.id"), arrive().Is(200).Text("data.user.id"))
	hub.has(`{"login": "ann", "id": 9007199254740992, "name": "Not Ann", "email": null}`, emails(true))
	arrive().Fails(409, "USER_ALREADY_EXISTS")
	assert.NotContains(t, s.DB.Dump(t), "gho_")

	hub.has(`{"message": "something else"}`, `[]`)
	assert.Equal(t, "PROVIDER_ERROR", errorOf(s, rig.Visit(t, s.StartFlow("github").URL, "")))
	mistyped := s.Replica(rig.Env{"OIDC_GITHUB_CLIENT_SECRET": "not it"})
	assert.Equal(t, "PROVIDER_ERROR", errorOf(mistyped, rig.Visit(t, mistyped.StartFlow("github").URL, "")))
	mistyped.Logs("incorrect_client_credentials")
}
