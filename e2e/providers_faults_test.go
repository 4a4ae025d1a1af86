package e2e

import (
	"io"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

func errorOf(s *rig.Server, callback string) string {
	_, fragment := s.Return(callback)
	return fragment.Get("error")
}

func TestAProvidersWrongAnswerOpensNoSessionAndTheLogSaysWhy(t *testing.T) {
	s, provider := startWithProvider(t, nil)
	visit := func(s *rig.Server) string { return rig.Visit(t, s.StartFlow(rig.Work).URL, "ann") }
	for logged, claims := range map[string]rig.Object{
		"another nonce":      {"nonce": "x"},
		"expected audience":  {"aud": "someone-else"},
		"another client":     {"aud": []string{"errand", "someone-else"}, "azp": "someone-else"},
		"different provider": {"iss": "https://other.example"},
		"expired":            {"exp": time.Now().Add(-time.Minute).Unix()},
		"another subject":    {"sub": "bob"},
		"subject is empty":   {"sub": "", "email": annEmail},
	} {
		provider.Forges(claims)
		assert.Equal(t, "PROVIDER_ERROR", errorOf(s, visit(s)), logged)
		s.Logs(logged)
	}
	provider.Forges(nil)

	mistyped := s.Replica(rig.Env{"OIDC_WORK_CLIENT_SECRET": "not it"})
	assert.Equal(t, "PROVIDER_ERROR", errorOf(mistyped, visit(mistyped)))
	mistyped.Logs("check the client's id and secret")

	callback := visit(s)
	assert.Equal(t, "INVALID_TOKEN", errorOf(s, callback+"x"))
	assert.Empty(t, errorOf(s, callback))
	assert.Equal(t, "INVALID_TOKEN", errorOf(s, callback))
	s.Replica(rig.Env{"DISABLE_MODULES": "web"}).Get(callback).Fails(400, "INVALID_TOKEN")
	assert.Zero(t, s.DB.Count(t, "users"))
}

func TestAFlowEndsOnlyAtAnAddressThatIsListed(t *testing.T) {
	s, _ := startWithProvider(t, rig.Env{"REDIRECT_URLS": "https://app.example/return"})
	for _, redirect := range []string{
		"", "/provider-return", s.ReturnPage() + "/", s.ReturnPage() + "?x", s.ReturnPage() + "#x", "https://app.example/return/../x",
		"https://app.example.evil.test/return", "https://app.example/return@evil.test", "http://app.example/return",
	} {
		s.Post("/auth/providers/work/start", rig.Object{"redirect": redirect, "challenge": letters(43)}).Invalid("redirect")
	}
	s.Post("/auth/providers/work/start", rig.Object{"redirect": s.ReturnPage(), "challenge": "plain"}).Invalid("challenge")
	s.Post("/auth/providers/google/start", rig.Object{}).Fails(404, "NOT_FOUND")
	none := s.Replica(rig.Env{"OIDC_PROVIDERS": ""})
	assert.Contains(t, none.Post("/auth/providers/work/start", rig.Object{}).Fails(503, "NOT_CONFIGURED").Body, "OIDC_PROVIDERS")
	none.Post(exchange, rig.Object{}).Fails(503, "NOT_CONFIGURED")
}

func TestAProviderThatHangsOrIsDownHoldsUpNothingElse(t *testing.T) {
	s, provider := startWithProvider(t, nil)
	s.SignUp(bobEmail)
	const stuck = 30 // More than there are connections to the database.
	var callbacks []string
	for range stuck {
		callbacks = append(callbacks, rig.Visit(t, s.StartFlow(rig.Work).URL, "ann"))
	}
	provider.Hanging.Store(true)
	ended := make(chan []string)
	go func() { ended <- rig.Parallel(stuck, func(i int) string { return errorOf(s, callbacks[i]) }) }()
	rig.Eventually(t, "all wait for the provider", func() bool { return provider.Waiting.Load() >= stuck })
	s.SignIn(bobEmail)
	s.Get("/health/ready").Is(200)
	select {
	case <-ended:
		t.Fatal("the sign-in waited for the callbacks")
	default:
	}
	fresh := s.Replica(nil)
	fresh.Get("/health/ready").Is(200)
	assert.Equal(t, map[string]int{"UNAVAILABLE": stuck}, rig.Tally(<-ended))

	provider.Hanging.Store(false)
	provider.Down.Store(true)
	_, err := fresh.Client(sdk.WithRetry(sdk.RetryPolicy{MaxAttempts: 1})).Providers.Start(t.Context(), rig.Work, s.ReturnPage())
	require.ErrorIs(t, err, sdk.ErrUnavailable)
	provider.Down.Store(false)
	fresh.Arrive("ann").Is(200)
}

func TestBadSettingsOfTheWaysInAreNamed(t *testing.T) {
	t.Parallel()
	base := rig.Env{
		"DATABASE_URL": "postgres://unused", "JWT_SECRET": rig.Secret, "ENCRYPTION_KEY": rig.EncryptionKey, "OIDC_PROVIDERS": "google my-work",
		"OIDC_GOOGLE_CLIENT_ID": "id", "OIDC_GOOGLE_CLIENT_SECRET": "secret", "OIDC_MY_WORK_CLIENT_ID": "id", "OIDC_MY_WORK_CLIENT_SECRET": "secret",
		"OIDC_MY_WORK_ISSUER": "https://id.example/realms/acme/.well-known/openid-configuration",
	}
	_, err := rig.Build(base, io.Discard, nil)
	require.NoError(t, err)
	for setting, values := range map[string][]string{
		"OIDC_PROVIDERS":            {"google,Google", "a/b"},
		"OIDC_GOOGLE_CLIENT_SECRET": {""},
		"OIDC_MY_WORK_ISSUER":       {"", "id.example", "http://id.example", "https://id.example?x", "https://login.microsoftonline.com/common/v2.0"},
		"REDIRECT_URLS":             {"/return", "app.example", "http://app.example/return", "https://*.example/", "https://a.example/#x", "javascript://x"},
		"ENCRYPTION_KEY":            {"short", rig.Secret + ",x"},
		"ENCRYPTION_PREVIOUS_KEYS":  {rig.Secret + ",short"},
	} {
		for _, value := range values {
			_, err := rig.Build(base.With(rig.Env{setting: value}), io.Discard, nil)
			require.ErrorContains(t, err, setting+" ", value)
		}
	}
}
