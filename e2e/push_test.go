package e2e

import (
	"crypto/ecdh"
	"encoding/base64"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

// phone is a subscription, with the push service that it is at.
type phone struct {
	*rig.Receiver
	id, serverKey string
	keys          rig.PushKeys
	t             testing.TB
}

func newPhone(t testing.TB, account rig.Account) phone {
	t.Helper()
	p := phone{Receiver: rig.NewReceiver(t), keys: rig.NewPushKeys(t), t: t}
	device, err := account.Notifications.Subscribe(t.Context(), p.keys.At(p.URL+"/send/abc"))
	require.NoError(t, err)
	p.id = device.ID
	p.serverKey, err = account.Notifications.PushKey(t.Context())
	require.NoError(t, err)
	return p
}

// next checks a message as a push service does, and opens it as a browser does.
func (p phone) next() gjson.Result {
	p.t.Helper()
	call := p.Next()
	claims, key := rig.VerifyVAPID(p.t, call.Header.Get("Authorization"))
	assert.Equal(p.t, p.serverKey, key)
	assert.Equal(p.t, p.URL+" mailto:errand@errand.test", claims.Get("aud").String()+" "+claims.Get("sub").String())
	assert.WithinRange(p.t, time.Unix(claims.Get("exp").Int(), 0), time.Now(), time.Now().Add(24*time.Hour))
	assert.Equal(p.t, "/send/abc aes128gcm 86400", call.Path+" "+call.Header.Get("Content-Encoding")+" "+call.Header.Get("TTL"))
	return gjson.Parse(p.keys.Decrypt(p.t, call.Body))
}

func TestTheTestsOwnWebPushMatchesTheVectorsOfRFC8291AndRFC8292(t *testing.T) {
	decoded := func(text string) []byte {
		raw, err := base64.RawURLEncoding.DecodeString(text)
		require.NoError(t, err)
		return raw
	}
	private, err := ecdh.P256().NewPrivateKey(decoded("q1dXpw3UpT5VOmu_cf_v6ih07Aems3njxI-JWgLcM94"))
	require.NoError(t, err)
	message := decoded("DGv6ra1nlYgDCS1FRnbzlwAAEABBBP4z9KsN6nGRTbVYI_c7VJSPQTBtkgcy27mlmlMoZIIgDll6e3vCYLocInmYWAmS6TlzAC8wEqKK6PBru3jl7A_" +
		"yl95bQpu6cVPTpK4Mqgkf1CXztLVBSt2Ks3oZwbuwXPXLWyouBWLVWGNWQexSgSxsj_Qulcy4a-fN")
	keys := rig.PushKeys{Private: private, Auth: decoded("BTBZMqHH6r4Tts7J_aSIgg")}
	assert.Equal(t, "When I grow up, I want to be a watermelon", keys.Decrypt(t, message))

	const header = "vapid t=eyJ0eXAiOiJKV1QiLCJhbGciOiJFUzI1NiJ9.eyJhdWQiOiJodHRwczovL3B1c2guZXhhbXBsZS5uZXQiLCJleHAiOjE0NTM1MjM3NjgsInN1YiI6Im1haWx0bzpw" +
		"dXNoQGV4YW1wbGUuY29tIn0.i3CYb7t4xfxCDquptFOepC9GAu_HLGkMlMuCGSK2rpiUfnK9ojFwDXb1JrErtmysazNjjvW2L9OkSSHzvoD1oA, " +
		"k=BA1Hxzyi1RUM1b5wjxsn7nGxAszw2u61m164i3MrAIxHF6YK5h4SDYic-dRuU_RCPCfA5aq9ojSwk5Y2EmClBPs"
	claims, _ := rig.VerifyVAPID(t, header)
	assert.Equal(t, "https://push.example.net", claims.Get("aud").String())
	_, key := rig.VerifyVAPID(t, strings.Replace(header, "i3CY", "i3CZ", 1))
	assert.Empty(t, key)
}

func TestASubscriptionIsCheckedLimitedAndEndsWithItsSession(t *testing.T) {
	s := start(t) // It sends nothing.
	made := rig.Parallel(4, func(int) string { return s.Get("/push/key").Text("data.key") })
	assert.Equal(t, map[string]int{made[0]: 4}, rig.Tally(made))
	assert.Equal(t, made[0], s.Replica(rig.Env{"JWT_SECRET": nextKey}).Get("/push/key").Text("data.key"))

	ann, good := s.SignUp(annEmail), rig.NewPushKeys(t).At("https://push.example.com/0")
	post := func(endpoint, p256dh, auth string) rig.Response {
		return s.Post("/push/subscriptions", rig.Object{"endpoint": endpoint, "expirationTime": nil, "keys": rig.Object{"p256dh": p256dh, "auth": auth}}, ann.Bearer())
	}
	post("http://127.0.0.1/", "BA"+letters(85), "short").Invalid("endpoint", "keys.p256dh", "keys.auth")
	post(good.Endpoint, "not base64!", good.Keys.Auth+"!").Invalid("keys.p256dh", "keys.auth")
	s.Post("/push/subscriptions", rig.Object{}, ann.Bearer()).Invalid("endpoint", "keys")
	id := post(good.Endpoint, good.Keys.P256dh, good.Keys.Auth).Is(201).Text("data.id")
	for i := range 10 {
		post(fmt.Sprint("https://push.example.com/", i), strings.NewReplacer("-", "+", "_", "/").Replace(good.Keys.P256dh)+"=", good.Keys.Auth+"==").Is(201)
	}
	post("https://push.example.com/10", good.Keys.P256dh, good.Keys.Auth).Fails(409, "LIMIT_REACHED")
	require.ErrorIs(t, s.SignUp(bobEmail).Notifications.RemoveDevice(t.Context(), id), sdk.ErrNotFound)
	require.NoError(t, ann.Notifications.RemoveDevice(t.Context(), id))

	other := s.SignIn(annEmail)
	kept, err := other.Notifications.Subscribe(t.Context(), good)
	require.NoError(t, err)
	s.Post("/auth/signout", nil, ann.Bearer())
	left, err := other.Notifications.Devices(t.Context())
	require.NoError(t, err)
	assert.Equal(t, []sdk.PushDevice{kept}, left)
	assert.True(t, kept.Current)
}
