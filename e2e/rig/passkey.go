package rig

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"slices"
	"testing"

	"github.com/go-webauthn/webauthn/protocol"
	"github.com/go-webauthn/webauthn/protocol/webauthncbor"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"
)

// Passkey is an authenticator with one key, which says whatever a test sets. The browser tests use Chromium's.
type Passkey struct {
	// ID is the server's, once the passkey is added.
	ID            string
	Origin, Party string
	Flags         protocol.AuthenticatorFlags
	Counter       uint32
	Credential    []byte
	Handle        string
	Key           *ecdsa.PrivateKey

	t testing.TB
}

// NewPasskey returns a passkey for a server's own pages, which no account has yet.
func (s *Server) NewPasskey() *Passkey {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	require.NoError(s.t, err)
	return &Passkey{
		Origin: s.Origin(), Party: "localhost", Flags: protocol.FlagUserPresent | protocol.FlagUserVerified,
		Credential: []byte(rand.Text()), Key: key, t: s.t,
	}
}

// AddPasskey gives an account a new passkey.
func (s *Server) AddPasskey(account Account) *Passkey {
	s.t.Helper()
	p := s.NewPasskey()
	options, err := account.Passkeys.CreationOptions(s.t.Context(), account.CurrentPassword())
	require.NoError(s.t, err)
	added, err := account.Passkeys.Add(s.t.Context(), "Laptop", p.Create(options))
	require.NoError(s.t, err)
	p.ID = added.ID
	return p
}

// Answer gets a challenge from a server, and returns the body for /auth/passkey-signin.
func (p *Passkey) Answer(s *Server) Object {
	p.t.Helper()
	return Object{"credential": p.Get(json.RawMessage(s.Post("/auth/passkey-signin/options", nil).Is(200).At("data").Raw))}
}

var base64URL = base64.RawURLEncoding.EncodeToString

// Create is navigator.credentials.create.
func (p *Passkey) Create(options json.RawMessage) json.RawMessage {
	p.Handle = gjson.GetBytes(options, "user.id").String()
	point, err := p.Key.PublicKey.Bytes()
	require.NoError(p.t, err)
	cose, err := webauthncbor.Marshal(map[int]any{1: 2, 3: -7, -1: 1, -2: point[1:33], -3: point[33:]}) // EC2, ES256, P-256, x, y.
	require.NoError(p.t, err)
	data := slices.Concat(p.data(protocol.FlagAttestedCredentialData), make([]byte, 16),
		binary.BigEndian.AppendUint16(nil, uint16(len(p.Credential))), p.Credential, cose)
	attestation, err := webauthncbor.Marshal(Object{"fmt": "none", "attStmt": Object{}, "authData": data})
	require.NoError(p.t, err)
	return p.credential(Object{
		"clientDataJSON": base64URL(p.clientData("webauthn.create", options)), "attestationObject": base64URL(attestation),
		"transports": []string{"internal", "\x00"},
	})
}

// Get is navigator.credentials.get.
func (p *Passkey) Get(options json.RawMessage) json.RawMessage {
	clientData, data := p.clientData("webauthn.get", options), p.data(0)
	clientHash := sha256.Sum256(clientData)
	digest := sha256.Sum256(slices.Concat(data, clientHash[:]))
	signature, err := ecdsa.SignASN1(rand.Reader, p.Key, digest[:])
	require.NoError(p.t, err)
	return p.credential(Object{
		"clientDataJSON": base64URL(clientData), "authenticatorData": base64URL(data), "signature": base64URL(signature), "userHandle": p.Handle,
	})
}

func (p *Passkey) clientData(ceremony string, options json.RawMessage) []byte {
	return []byte(Object{"type": ceremony, "challenge": gjson.GetBytes(options, "challenge").String(), "origin": p.Origin}.String())
}

func (p *Passkey) data(more protocol.AuthenticatorFlags) []byte {
	party := sha256.Sum256([]byte(p.Party))
	return binary.BigEndian.AppendUint32(append(party[:], byte(p.Flags|more)), p.Counter)
}

func (p *Passkey) credential(response Object) json.RawMessage {
	id := base64URL(p.Credential)
	unasked := Object{"credProps": Object{"rk": true}}
	return json.RawMessage(Object{"id": id, "rawId": id, "type": "public-key", "response": response, "clientExtensionResults": unasked}.String())
}
