package token

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/hkdf"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"slices"

	"github.com/golang-jwt/jwt/v5"

	"github.com/errand-dev/errand/platform/config"
)

const (
	es256 = "ES256"
	// keyLabel is part of every key, so it never changes.
	keyLabel = "errand ES256 signing key"
)

// JWK is a public key, in the form of RFC 7517.
type JWK struct {
	Type      string `json:"kty"`
	Curve     string `json:"crv"`
	X         string `json:"x"`
	Y         string `json:"y"`
	ID        string `json:"kid"`
	Use       string `json:"use"`
	Algorithm string `json:"alg"`
}

type keyPair struct {
	private *ecdsa.PrivateKey
	public  JWK
}

// deriveKey makes a secret's P-256 key: the first 32-byte block of its HKDF-SHA-256
// that is a valid scalar. That is the very first for all but one secret in four billion.
func deriveKey(secret string) keyPair {
	const size, blocks = 32, 8
	stream, err := hkdf.Key(sha256.New, []byte(secret), nil, keyLabel, size*blocks)
	if err != nil {
		panic(err) // Only for a length past 255 blocks.
	}
	for block := range slices.Chunk(stream, size) {
		if private, err := ecdsa.ParseRawPrivateKey(elliptic.P256(), block); err == nil {
			return keyPair{private: private, public: describe(&private.PublicKey)}
		}
	}
	panic("no block is a valid scalar")
}

// describe names a key by its thumbprint (RFC 7638), on which all replicas agree.
func describe(key *ecdsa.PublicKey) JWK {
	point, _ := key.Bytes() // 0x04, then X and Y. It fails only for a key that is not valid.
	encode := base64.RawURLEncoding.EncodeToString
	x, y := encode(point[1:33]), encode(point[33:])
	thumbprint := sha256.Sum256(fmt.Appendf(nil, `{"crv":"P-256","kty":"EC","x":%q,"y":%q}`, x, y))
	return JWK{Type: "EC", Curve: "P-256", X: x, Y: y, ID: encode(thumbprint[:]), Use: "sig", Algorithm: es256}
}

// keyring is the keys of the current secret, and then of the previous ones.
type keyring struct {
	secrets jwt.VerificationKeySet
	pairs   []keyPair // None unless ES256 is accepted.
}

func newKeyring(cfg config.Config, algorithms []string) (k keyring) {
	secrets := append([]string{cfg.JWTSecret}, cfg.JWTPreviousSecrets...)
	for i, secret := range secrets {
		if slices.Index(secrets, secret) < i {
			continue
		}
		k.secrets.Keys = append(k.secrets.Keys, []byte(secret))
		if slices.Contains(algorithms, es256) {
			k.pairs = append(k.pairs, deriveKey(secret))
		}
	}
	return k
}

// sign uses the current secret, or its key.
func (k keyring) sign(t *jwt.Token) (string, error) {
	if t.Method.Alg() != es256 {
		return t.SignedString(k.secrets.Keys[0])
	}
	t.Header["kid"] = k.pairs[0].public.ID
	return t.SignedString(k.pairs[0].private)
}

// keyFor goes by the algorithm, so a public key is never taken for an HMAC's secret.
func (k keyring) keyFor(t *jwt.Token) (any, error) {
	if t.Method.Alg() != es256 {
		return k.secrets, nil
	}
	for _, pair := range k.pairs {
		if pair.public.ID == word(t.Header["kid"]) {
			return &pair.private.PublicKey, nil
		}
	}
	return nil, errInvalid
}

// PublicKeys lists the keys that ES256 tokens are checked with. It is empty if none is accepted.
func (s *Signer) PublicKeys() []JWK {
	keys := []JWK{}
	for _, pair := range s.keys.pairs {
		keys = append(keys, pair.public)
	}
	return keys
}
