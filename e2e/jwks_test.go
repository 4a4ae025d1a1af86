package e2e

import (
	"testing"

	"github.com/MicahParks/keyfunc/v3"
	"github.com/golang-jwt/jwt/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
)

const (
	jwksPath = "/.well-known/jwks.json"
	issuer   = "https://errand.example"
)

// verifyByJWKS checks a token as another service would: with a JWKS client that knows nothing of Errand.
func verifyByJWKS(t *testing.T, s *rig.Server, signed string) error {
	keys, err := keyfunc.NewDefaultCtx(t.Context(), []string{s.URL + jwksPath})
	require.NoError(t, err)
	_, err = jwt.Parse(signed, keys.Keyfunc,
		jwt.WithValidMethods([]string{"ES256"}), jwt.WithIssuer(issuer), jwt.WithAudience("shop"), jwt.WithExpirationRequired())
	return err
}

func TestAJWKSClientVerifiesTokensAtEveryStepOfARotation(t *testing.T) {
	const next = "the-next-" + rig.Secret
	before := start(t, rig.Env{"JWT_ALGORITHM": "ES256", "JWT_AUDIENCE": "shop", "PUBLIC_URL": issuer + "/"})
	first := before.SignUp(annEmail).Tokens().Access
	assert.Equal(t, "aud email exp iat iss role sid sub", rig.KeysOf(payloadOf(t, first)))
	assert.Equal(t, "alg crv kid kty use x y", before.Get(jwksPath).Keys("keys.0"))

	for _, step := range []rig.Env{
		{"JWT_SECRET": rig.Secret, "JWT_PREVIOUS_SECRETS": next},
		{"JWT_SECRET": next, "JWT_PREVIOUS_SECRETS": rig.Secret},
		{"JWT_SECRET": next, "JWT_PREVIOUS_SECRETS": ""},
	} {
		after := before.Replica(step)
		for _, signer := range []*rig.Server{before, after} { // During a rollout, both are serving.
			signed := signer.SignIn(annEmail).Tokens().Access
			for _, asked := range []*rig.Server{before, after} {
				require.NoError(t, verifyByJWKS(t, asked, signed), step)
				asked.Get("/auth/me", rig.Bearer(signed)).Is(200)
			}
		}
		before.Stop()
		before = after
	}
	require.ErrorIs(t, verifyByJWKS(t, before, first), jwt.ErrTokenUnverifiable)
	before.Get("/auth/me", rig.Bearer(first)).Is(401)
}

func TestASwitchFromHS256SignsNoOneOut(t *testing.T) {
	hmac := start(t, rig.Env{"JWT_AUDIENCE": "shop", "PUBLIC_URL": issuer})
	ann := hmac.SignUp(annEmail)
	old := ann.Bearer()
	assert.JSONEq(t, `{"keys":[]}`, hmac.Get(jwksPath).Is(200).Body)
	assert.Equal(t, "email exp iat role sub", rig.KeysOf(payloadOf(t, ann.Tokens().Access)))

	prepared := hmac.Replica(rig.Env{"JWT_ALSO_ACCEPT": "es256"})
	hmac.Get("/auth/me", prepared.SignIn(annEmail).Bearer()).Is(200)

	swapped := hmac.Replica(rig.Env{"JWT_ALGORITHM": "ES256", "JWT_ALSO_ACCEPT": "HS256"})
	swapped.Get("/auth/me", old).Is(200)
	signed := swapped.SignIn(annEmail).Tokens().Access
	compatible := swapped.Post("/api/auth/login", login(annEmail, rig.Password)).Is(200).Text("access_token")
	require.NoError(t, verifyByJWKS(t, prepared, signed))
	done := hmac.Replica(rig.Env{"JWT_ALGORITHM": "ES256"})
	for _, s := range []*rig.Server{prepared, swapped, done} {
		s.Get("/auth/me", rig.Bearer(signed)).Is(200)
		s.Get("/auth/me", rig.Bearer(compatible)).Is(200)
	}

	done.Get("/auth/me", old).Is(401)
	renewed := done.Post("/auth/refresh", rig.Object{"refreshToken": ann.Tokens().Refresh}).Is(200)
	require.NoError(t, verifyByJWKS(t, done, renewed.Text("data.token")))
}
