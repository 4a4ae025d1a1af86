package token_test

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/x509"
	"encoding/base64"
	"encoding/json"
	"encoding/pem"
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/config"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/token"
)

func signerOf(secret, algorithm string, alsoAccept ...string) *token.Signer {
	return token.NewSigner(config.Config{JWTSecret: secret, JWTAlgorithm: algorithm, JWTAlsoAccept: alsoAccept, JWTExpiry: time.Hour})
}

// The vector was computed apart from this code, with Python's hmac and OpenSSL.
func TestTheKeyOfASecretNeverChanges(t *testing.T) {
	want := []token.JWK{{
		Type: "EC", Curve: "P-256", Use: "sig", Algorithm: "ES256",
		X:  "xmMMqSP6XZqe8XNY-Lw2JkDwNfKvoPskmBF5NdnnqGI",
		Y:  "TAxGoHbvm0M_xlVNBrU1r-zXImKCZFEK_shdVSMLf-8",
		ID: "nUJq4moLbmZJO_N5E1jDy-B7fGamOgTKVwkUQ45PD00",
	}}
	if got := signerOf("0123456789abcdef0123456789abcdef", "ES256").PublicKeys(); !slices.Equal(got, want) {
		t.Errorf("got %+v", got)
	}
}

// spellings are the usual ways to write a public key as bytes.
func spellings(t *testing.T, key token.JWK) [][]byte {
	x, errX := base64.RawURLEncoding.DecodeString(key.X)
	y, errY := base64.RawURLEncoding.DecodeString(key.Y)
	point := slices.Concat([]byte{4}, x, y)
	public, errPoint := ecdsa.ParseUncompressedPublicKey(elliptic.P256(), point)
	der, errDER := x509.MarshalPKIXPublicKey(public)
	asJSON, errJSON := json.Marshal(key)
	if err := errors.Join(errX, errY, errPoint, errDER, errJSON); err != nil {
		t.Fatal(err)
	}
	return [][]byte{point, der, asJSON, pem.EncodeToMemory(&pem.Block{Type: "PUBLIC KEY", Bytes: der})}
}

func TestAnHMACOverThePublicKeyIsRefused(t *testing.T) {
	both := signerOf(secret, "ES256", "HS256")
	genuine := must(both.Issue(both.Identify(uuid.New(), uuid.New(), token.RoleAdmin), "ann@example.com"))
	withHMAC := func(key []byte) string {
		forged, _, _ := jwt.NewParser().ParseUnverified(genuine, jwt.MapClaims{})
		forged.Method, forged.Header["alg"] = jwt.SigningMethodHS256, "HS256"
		return must(forged.SignedString(key))
	}
	if _, err := both.Read(withHMAC([]byte(secret))); err != nil {
		t.Fatalf("with the real secret: %v", err)
	}
	for _, reader := range []*token.Signer{both, signerOf(secret, "ES256"), signerOf(secret, "HS256", "ES256")} {
		for _, key := range spellings(t, both.PublicKeys()[0]) {
			if _, err := reader.Read(withHMAC(key)); !errors.Is(err, fault.ErrUnauthorized) {
				t.Errorf("with the key as %q: %v", key, err)
			}
		}
	}
	for _, reader := range []*token.Signer{signer, signerOf(secret+"!", "ES256")} {
		if _, err := reader.Read(genuine); !errors.Is(err, fault.ErrUnauthorized) {
			t.Errorf("without the algorithm or the secret: %v", err)
		}
	}
}

func TestTheSignerRefusesAScopedCaller(t *testing.T) {
	scoped := signer.Identify(uuid.New(), uuid.New(), token.RoleUser)
	scoped.Scope = token.ScopeWrite
	rebuilt := signer.Identify(uuid.New(), token.NewScopedID(), token.RoleUser)
	for _, id := range []token.Identity{scoped, rebuilt} {
		_, native := signer.Issue(id, "ann@example.com")
		_, custom := signer.IssueWith(id, token.Claims{"who": "7"})
		if !errors.Is(native, fault.ErrForbidden) || !errors.Is(custom, fault.ErrForbidden) {
			t.Errorf("%+v: %v, %v", id, native, custom)
		}
	}
}
