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

const exchange = "/auth/providers/exchange"

// startWithProvider is start, with a provider that knows Ann as "ann" and vouches for her email.
func startWithProvider(t *testing.T, env rig.Env) (*rig.Server, *rig.Provider) {
	t.Helper()
	t.Parallel()
	s, provider := rig.StartWithProvider(t, rig.Setup{Env: env})
	provider.Knows("ann", annEmail, true)
	return s, provider
}

func TestANewIdentitySignsUpAndIsThenKnownByItsSubjectAlone(t *testing.T) {
	const app = "com.example.app:/signed-in"
	s, provider := startWithProvider(t, rig.Env{"REDIRECT_URLS": "https://app.example/return?from=errand, " + app, "OIDC_WORK_LABEL": "Acme"})
	client := s.Client()
	methods, err := client.Auth.Methods(t.Context())
	require.NoError(t, err)
	assert.Equal(t, sdk.SignInMethods{
		AppName: "Errand", SignUp: true, Mail: true, PasswordMinLength: 6, Passkeys: true, Providers: []sdk.Provider{{Name: "work", Label: "Acme"}},
	}, methods)

	flow, err := client.Providers.Start(t.Context(), rig.Work, app)
	require.NoError(t, err)
	asked, err := url.Parse(flow.URL)
	require.NoError(t, err)
	assert.Equal(t, "S256", asked.Query().Get("code_challenge_method"))
	page, fragment := s.Replica(nil).Return(rig.Visit(t, flow.URL, "ann"))
	assert.Equal(t, app, page)
	assert.Zero(t, s.DB.Count(t, "users"), "nothing is made before the exchange")

	grant, err := client.Providers.SignIn(t.Context(), flow, fragment.Get("code"))
	require.NoError(t, err)
	assert.Equal(t, []any{annEmail, "Ann <i>Lee</i>", true, false}, []any{grant.User.Email, grant.User.Name, grant.User.EmailVerified, grant.User.HasPassword})
	assert.Empty(t, s.Mail.Unread(s.DB))

	s.SignUp(bobEmail)
	provider.Knows("ann", bobEmail, true)
	assert.Equal(t, grant.User.ID, s.Arrive("ann").Is(200).Text("data.user.id"))
	identities, err := client.Providers.Identities(t.Context())
	require.NoError(t, err)
	require.Len(t, identities, 1)
	assert.Equal(t, []string{"work", bobEmail}, []string{identities[0].Provider, identities[0].Email})
}

func TestAnEmailNeverLinksByItself(t *testing.T) {
	s, provider := startWithProvider(t, nil)
	ann, bob := s.Proven(annEmail), s.Proven(bobEmail)
	provider.Knows("claimant", strings.ToUpper(annEmail), false)
	for _, subject := range []string{"ann", "claimant"} {
		assert.Contains(t, s.Arrive(subject).Fails(409, "USER_ALREADY_EXISTS").Text("error.message"), "link")
	}
	closed := s.Replica(rig.Env{"ALLOW_SIGNUP": "false"})
	closed.Arrive("ann").Fails(409, "USER_ALREADY_EXISTS")
	closed.Arrive("claimant").Fails(403, "SIGNUP_DISABLED")

	flow := s.StartLink(ann, rig.Work)
	body := s.Complete(flow, "ann")
	s.Post(exchange, body).Fails(401, "UNAUTHORIZED")
	for _, other := range []string{bob.Bearer(), s.SignIn(annEmail).Bearer(), rig.Bearer(apiToken(t, ann, sdk.ScopeWrite).Token)} {
		s.Post(exchange, body, other).Fails(403, "FORBIDDEN")
	}
	assert.Zero(t, s.DB.Count(t, "providers_identities"))
	linked, err := ann.Providers.Link(t.Context(), flow, body["code"].(string))
	require.NoError(t, err)
	s.Mail.Take(annEmail, "was linked")
	assert.Equal(t, ann.ID, s.Arrive("ann").Is(200).Text("data.user.id"))
	assert.Equal(t, linked.ID, s.Link(ann, "ann").Is(200).Text("data.id"))
	s.Link(bob, "ann").Fails(409, "IDENTITY_IN_USE")
	assert.Equal(t, "createdAt email id provider", s.Get("/users/me/export", ann.Bearer()).Keys("data.identities.0"))

	s.Enrol(ann)
	secondFactor := rig.Value[string](t, s.DB, `SELECT way_id::text FROM totp_authenticators`)
	require.ErrorIs(t, ann.Providers.Unlink(t.Context(), rig.Password, secondFactor), sdk.ErrNotFound)
	require.ErrorIs(t, bob.Providers.Unlink(t.Context(), rig.Password, linked.ID), sdk.ErrNotFound)
	require.ErrorIs(t, ann.Providers.Unlink(t.Context(), "not hers", linked.ID), sdk.ErrWrongPassword)
	require.NoError(t, ann.Providers.Unlink(t.Context(), rig.Password, linked.ID))
	s.Mail.Take(annEmail, "was unlinked")
	s.Arrive("ann").Is(409)
}

func TestTheSameSubjectAtAnotherIssuerIsAnotherPerson(t *testing.T) {
	s, _ := startWithProvider(t, nil)
	s.Arrive("ann").Is(200)
	other := rig.NewProvider(t)
	other.Knows("ann", bobEmail, true)
	other.Register(s, "other")
	both := s.Replica(other.Env("other").With(rig.Env{"OIDC_PROVIDERS": "Work, other"}))
	assert.Equal(t, bobEmail, both.Post(exchange, both.Complete(both.StartFlow("other"), "ann")).Is(200).Text("data.user.email"))

	mixedUp := strings.Replace(rig.Visit(t, both.StartFlow(rig.Work).URL, "ann"), "/work/", "/other/", 1)
	_, fragment := both.Return(mixedUp)
	assert.Equal(t, "INVALID_TOKEN", fragment.Get("error"))
}

func TestACodeWorksOnceForAMinuteWithItsVerifier(t *testing.T) {
	s, _ := startWithProvider(t, nil)
	replicas := []*rig.Server{s, s.Replica(nil)}
	ownerless := s.Complete(s.StartFlow(rig.Work), "ann")
	for range 2 { // A sign-up, and then a sign-in.
		body := s.Complete(s.StartFlow(rig.Work), "ann")
		s.Post(exchange, rig.Object{"code": body["code"], "verifier": s.StartFlow(rig.Work).Verifier}).Fails(400, "INVALID_TOKEN")
		statuses := rig.Parallel(8, func(i int) int { return replicas[i%2].Post(exchange, body).Status })
		assert.Equal(t, map[int]int{200: 1, 400: 7}, rig.Tally(statuses))
	}
	s.Post(exchange, ownerless).Fails(400, "INVALID_TOKEN") // No change to the account could void it.
	for _, change := range []string{
		`UPDATE auth_tickets SET expires_at = expires_at - interval '1 minute'`, `UPDATE users SET password_version = password_version + 1`,
	} {
		body := s.Complete(s.StartFlow(rig.Work), "ann")
		s.DB.Must(t, change)
		s.Post(exchange, body).Fails(400, "INVALID_TOKEN")
	}

	s.DB.Must(t, `UPDATE users SET is_active = false`)
	body := s.Complete(s.StartFlow(rig.Work), "ann")
	s.Post(exchange, body).Fails(403, "ACCOUNT_DISABLED")
	s.Post(exchange, body).Fails(400, "INVALID_TOKEN")
}

func TestAnEmailIsVerifiedOnlyIfTheProviderSaysSo(t *testing.T) {
	s, provider := startWithProvider(t, nil)
	for name, c := range map[string]struct {
		said     any
		verified bool
	}{"a": {true, true}, "b": {"true", true}, "c": {false, false}, "d": {"false", false}, "e": {nil, false}, "f": {1, false}} {
		provider.Knows(name, "", false)
		provider.Forges(rig.Object{"email": name + "@example.com", "email_verified": c.said})
		assert.Equal(t, c.verified, s.Arrive(name).Is(200).At("data.user.emailVerified").Bool(), "%#v", c.said)
	}

	provider.Knows("bob", bobEmail, false)
	provider.Forges(rig.Object{"email_verified": true}) // Of no email: that comes from userinfo, which does not vouch.
	strict := s.Replica(rig.Env{"REQUIRE_VERIFIED_EMAIL": "true"})
	strict.Arrive("bob").Fails(403, "EMAIL_NOT_VERIFIED")
	s.Mail.Take(bobEmail, "Verify")
	provider.Knows("bob", bobEmail, true)
	strict.Arrive("bob").Is(200)

	for _, email := range []string{"", "not an address"} {
		provider.Knows("cy", email, true)
		s.Arrive("cy").Fails(403, "EMAIL_REQUIRED")
	}
	assert.Nil(t, s.Link(s.Proven(annEmail), "cy").Is(200).At("data.email").Value())
}
