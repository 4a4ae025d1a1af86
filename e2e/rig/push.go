package rig

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"crypto/ecdh"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"math/big"
	"regexp"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/errand-dev/errand/sdk"
)

// This file is a browser's and a push service's side of Web Push, on the standard library alone. It shares no code with the sender.

// PushKeys is what a browser keeps of a subscription.
type PushKeys struct {
	Private *ecdh.PrivateKey
	Auth    []byte
}

// NewPushKeys makes some.
func NewPushKeys(t testing.TB) PushKeys {
	private, err := ecdh.P256().GenerateKey(rand.Reader)
	require.NoError(t, err)
	return PushKeys{Private: private, Auth: []byte(rand.Text()[:16])}
}

// At is the subscription with these keys at an endpoint.
func (k PushKeys) At(endpoint string) sdk.PushSubscription {
	keys := sdk.PushKeys{P256dh: base64URL(k.Private.PublicKey().Bytes()), Auth: base64URL(k.Auth)}
	return sdk.PushSubscription{Endpoint: endpoint, Keys: keys}
}

// Decrypt opens a message of RFC 8291, which is one record of RFC 8188.
func (k PushKeys) Decrypt(t testing.TB, message []byte) string {
	t.Helper()
	require.LessOrEqual(t, len(message), 4096)
	require.EqualValues(t, 65, message[20], "the length of the sender's key")
	salt, recordSize, senders, record := message[:16], binary.BigEndian.Uint32(message[16:20]), message[21:86], message[86:]
	require.LessOrEqual(t, len(record), int(recordSize))

	sender, err := ecdh.P256().NewPublicKey(senders)
	require.NoError(t, err)
	shared, err := k.Private.ECDH(sender)
	require.NoError(t, err)
	mac := func(key []byte, parts ...[]byte) []byte {
		h := hmac.New(sha256.New, key)
		h.Write(slices.Concat(parts...))
		return h.Sum(nil)
	}
	material := mac(mac(k.Auth, shared), []byte("WebPush: info\x00"), k.Private.PublicKey().Bytes(), senders, []byte{1})
	extracted := mac(salt, material)
	block, err := aes.NewCipher(mac(extracted, []byte("Content-Encoding: aes128gcm\x00\x01"))[:16])
	require.NoError(t, err)
	gcm, err := cipher.NewGCM(block)
	require.NoError(t, err)
	padded, err := gcm.Open(nil, mac(extracted, []byte("Content-Encoding: nonce\x00\x01"))[:12], record, nil)
	require.NoError(t, err)
	plain, isLast := bytes.CutSuffix(bytes.TrimRight(padded, "\x00"), []byte{2})
	require.True(t, isLast, "the record ends as the last one does")
	return string(plain)
}

var vapidForm = regexp.MustCompile(`^vapid t=(([\w-]+)\.([\w-]+))\.([\w-]{86}), ?k=([\w-]+)$`)

// VerifyVAPID checks an Authorization header of RFC 8292, and returns its claims and its key. They are empty if the signature is wrong.
func VerifyVAPID(t testing.TB, header string) (claims gjson.Result, key string) {
	t.Helper()
	parts := vapidForm.FindStringSubmatch(header)
	require.NotNil(t, parts, header)
	decoded := func(i int) []byte {
		raw, err := base64.RawURLEncoding.DecodeString(parts[i])
		require.NoError(t, err)
		return raw
	}
	require.Equal(t, "ES256", gjson.GetBytes(decoded(2), "alg").String())
	public, err := ecdsa.ParseUncompressedPublicKey(elliptic.P256(), decoded(5))
	require.NoError(t, err)
	digest, signature := sha256.Sum256([]byte(parts[1])), decoded(4)
	if !ecdsa.Verify(public, digest[:], new(big.Int).SetBytes(signature[:32]), new(big.Int).SetBytes(signature[32:])) {
		return gjson.Result{}, ""
	}
	return gjson.ParseBytes(decoded(3)), parts[5]
}
