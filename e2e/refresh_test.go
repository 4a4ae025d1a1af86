package e2e

import (
	"encoding/hex"
	"errors"
	"net/http"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

const refreshKey = "6f1c0b7e-a-random-key"

func refreshWith(s *rig.Server, token, key string) rig.Response {
	return s.Post("/auth/refresh", rig.Object{"refreshToken": token}, "Idempotency-Key: "+key)
}

func TestARefreshWhoseAnswerWasLostWorksAgainWithItsKey(t *testing.T) {
	s := start(t)
	other := s.Replica(nil)
	old := s.SignUp(annEmail).Tokens().Refresh
	refreshWith(s, old, refreshKey).Is(200)
	s.DB.Must(t, `UPDATE auth_refresh_tokens SET retired_at = retired_at - interval '20 days'`)

	refreshWith(other, old, refreshKey).Is(200)
	kept := refreshWith(s, old, refreshKey).Is(200)
	s.Get("/users/me", rig.Bearer(kept.Text("data.token"))).Is(200)
	next := refreshWith(s, kept.Text("data.refreshToken"), "the next key").Is(200)
	dump := s.DB.Dump(t)
	assert.NotContains(t, dump, refreshKey)
	assert.NotContains(t, dump, hex.EncodeToString([]byte(refreshKey)))

	refreshWith(s, old, refreshKey).Fails(401, "UNAUTHORIZED")
	s.Get("/users/me", rig.Bearer(next.Text("data.token"))).Is(401)
}

func TestOnlyTheSameTokenAndKeyWithNoSuccessorUsedIsARetry(t *testing.T) {
	s := start(t)
	s.SignUp(annEmail)
	for name, replay := range map[string]func(old, successor string) (token, key string){
		"another key": func(old, _ string) (string, string) { return old, "another" },
		"no key":      func(old, _ string) (string, string) { return old, "" },
		"a successor was used, though the key came again within the grace": func(old, successor string) (string, string) {
			refresh(s, successor).Is(200)
			refreshWith(s, old, refreshKey).Is(200)
			return old, refreshKey
		},
		"the key is that of a later refresh": func(old, successor string) (string, string) {
			refreshWith(s, successor, "later").Is(200)
			return old, "later"
		},
	} {
		account := s.SignIn(annEmail)
		old := account.Tokens().Refresh
		token, key := replay(old, refreshWith(s, old, refreshKey).Is(200).Text("data.refreshToken"))
		passGrace(t, s)
		assert.Equal(t, 401, refreshWith(s, token, key).Status, name)
		assert.Equal(t, 401, s.Get("/users/me", account.Bearer()).Status, name)
	}
}

// tunnel lets requests out, and no answer in.
type tunnel struct {
	next   http.RoundTripper
	inside atomic.Bool
}

func (l *tunnel) RoundTrip(request *http.Request) (*http.Response, error) {
	response, err := l.next.RoundTrip(request)
	if err == nil && l.inside.Load() {
		return nil, errors.Join(errors.New("the answer was lost"), response.Body.Close())
	}
	return response, err
}

func TestTheSDKStaysSignedInThroughALostRefresh(t *testing.T) {
	s := start(t)
	stored := s.SignUp(annEmail).Tokens()
	stored.Access = "expired long ago"
	network := &tunnel{next: s.HTTP.Transport}
	client := s.Client(sdk.WithTokens(stored), sdk.WithHTTPClient(&http.Client{Transport: network}), sdk.WithRetry(sdk.RetryPolicy{MaxAttempts: 1}))

	network.inside.Store(true)
	_, err := client.Auth.Refresh(t.Context())
	require.ErrorIs(t, err, sdk.ErrUnavailable)
	passGrace(t, s)
	network.inside.Store(false)
	_, err = client.Users.Me(t.Context())
	require.NoError(t, err)
}
