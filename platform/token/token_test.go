package token_test

import (
	"errors"
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/config"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/token"
)

var (
	secret = strings.Repeat("s", 32)
	signer = token.NewSigner(config.Config{JWTSecret: secret, JWTAlgorithm: "HS256", JWTExpiry: time.Hour})
)

func must(signed string, err error) string {
	if err != nil {
		panic(err)
	}
	return signed
}

// resign changes a token as only a holder of the secret could.
func resign(signed string, change func(t *jwt.Token, claims jwt.MapClaims)) string {
	claims := jwt.MapClaims{}
	t, _, _ := jwt.NewParser().ParseUnverified(signed, claims)
	change(t, claims)
	t.Header["alg"] = t.Method.Alg()
	if t.Method == jwt.SigningMethodNone {
		return must(t.SignedString(jwt.UnsafeAllowNoneSignatureType))
	}
	return must(t.SignedString([]byte(secret)))
}

func TestATokenThatLacksAnyClaimIsRefused(t *testing.T) {
	id := signer.Identify(uuid.New(), uuid.New(), token.RoleAdmin)
	for signed, claims := range map[string]string{
		must(signer.Issue(id, "ann@example.com")):                          "sub email role iat exp",
		must(signer.IssueWith(id, token.Claims{"who": "7", "email": "a"})): "who email iat exp",
	} {
		if got, err := signer.Read(resign(signed, func(*jwt.Token, jwt.MapClaims) {})); err != nil || got != id {
			t.Fatalf("read as %v, %v", got, err)
		}
		for claim := range strings.FieldsSeq(claims) {
			if _, err := signer.Read(resign(signed, func(_ *jwt.Token, c jwt.MapClaims) { delete(c, claim) })); !errors.Is(err, fault.ErrUnauthorized) {
				t.Errorf("without %s of %s: %v", claim, claims, err)
			}
		}
	}
}

func TestTimesAndAlgorithms(t *testing.T) {
	signed := must(signer.Issue(signer.Identify(uuid.New(), uuid.New(), token.RoleUser), "ann@example.com"))
	now := time.Now().Unix()
	for name, c := range map[string]struct {
		change func(*jwt.Token, jwt.MapClaims)
		good   bool
	}{
		"issued a minute ahead":    {func(_ *jwt.Token, c jwt.MapClaims) { c["iat"] = now + 60 }, true},
		"issued two minutes ahead": {func(_ *jwt.Token, c jwt.MapClaims) { c["iat"] = now + 120 }, false},
		"expired this second":      {func(_ *jwt.Token, c jwt.MapClaims) { c["exp"] = now }, false},
		"of no session":            {func(t *jwt.Token, _ jwt.MapClaims) { delete(t.Header, "sid") }, false},
		"in another algorithm":     {func(t *jwt.Token, _ jwt.MapClaims) { t.Method = jwt.SigningMethodHS512 }, false},
		"unsigned":                 {func(t *jwt.Token, _ jwt.MapClaims) { t.Method = jwt.SigningMethodNone }, false},
	} {
		if _, err := signer.Read(resign(signed, c.change)); (err == nil) != c.good {
			t.Errorf("a token %s: %v", name, err)
		}
	}
}

func TestNoTokenHoldsBeforeTheRevocationsAreLoaded(t *testing.T) {
	unstarted := token.NewRevocations(nil, slog.Default())
	if err := unstarted.Check(signer.Identify(uuid.New(), uuid.New(), token.RoleUser)); !errors.Is(err, fault.ErrUnavailable) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkRead(b *testing.B) {
	// The signer remembers no token of a role that it does not know, so each is new to it.
	for name, role := range map[string]token.Role{"first-sight": "auditor", "seen-before": token.RoleUser} {
		b.Run(name, func(b *testing.B) {
			signed := must(signer.Issue(signer.Identify(uuid.New(), uuid.New(), role), "ann@example.com"))
			for b.Loop() {
				if _, err := signer.Read(signed); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
