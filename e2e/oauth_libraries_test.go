package e2e

import (
	"bytes"
	"context"
	"io"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"
	"golang.org/x/oauth2"

	"github.com/errand-dev/errand/e2e/rig"
)

func TestGosOAuth2PackageDoesTheCodeAndDeviceFlows(t *testing.T) {
	s := start(t)
	ann, app := s.SignUp(annEmail), s.CreateClient("--confidential")
	ctx, metadata := context.WithValue(t.Context(), oauth2.HTTPClient, s.HTTP), s.Get("/.well-known/oauth-authorization-server")
	config := oauth2.Config{
		ClientID: app.ID, ClientSecret: app.Secret, RedirectURL: rig.Callback, Scopes: []string{"profile"},
		Endpoint: oauth2.Endpoint{
			AuthURL: metadata.Text("authorization_endpoint"), TokenURL: metadata.Text("token_endpoint"),
			DeviceAuthURL: metadata.Text("device_authorization_endpoint"),
		},
	}
	isAnns := func(token *oauth2.Token, err error) *oauth2.Token {
		t.Helper()
		require.NoError(t, err)
		assert.WithinDuration(t, time.Now().Add(time.Hour), token.Expiry, time.Minute)
		assert.Equal(t, annEmail, s.Get("/users/me", rig.Bearer(token.AccessToken)).Text("data.email"))
		return token
	}

	verifier := oauth2.GenerateVerifier()
	request := s.Stay().Get(strings.TrimPrefix(config.AuthCodeURL("xyz", oauth2.S256ChallengeOption(verifier)), s.Origin())).RequestID()
	first := isAnns(config.Exchange(ctx, s.Approve(ann, request).Get("code"), oauth2.VerifierOption(verifier)))
	assert.NotEqual(t, first.RefreshToken, isAnns(config.TokenSource(ctx, &oauth2.Token{RefreshToken: first.RefreshToken}).Token()).RefreshToken)

	config.ClientID, config.ClientSecret = s.CreateClient().ID, ""
	device, err := config.DeviceAuth(ctx)
	require.NoError(t, err)
	device.Interval = 1
	var polls []string
	watching := roundTripper(func(request *http.Request) (*http.Response, error) {
		response, err := s.HTTP.Transport.RoundTrip(request)
		if err != nil {
			return nil, err
		}
		body, err := io.ReadAll(response.Body)
		response.Body = io.NopCloser(bytes.NewReader(body))
		if polls = append(polls, gjson.GetBytes(body, "error").String()); len(polls) == 2 {
			s.Approve(ann, device.UserCode)
		}
		return response, err
	})
	isAnns(config.DeviceAccessToken(context.WithValue(ctx, oauth2.HTTPClient, &http.Client{Transport: watching}), device))
	assert.Equal(t, []string{"authorization_pending", "authorization_pending", ""}, polls, "it sends a poll twice, and is not slowed for that")
}

type roundTripper func(*http.Request) (*http.Response, error)

func (send roundTripper) RoundTrip(request *http.Request) (*http.Response, error) {
	return send(request)
}

func TestAuthlibDoesTheCodeFlowARefreshAndARevocation(t *testing.T) {
	const python = "/usr/bin/python3" // Debian's, which has Debian's packages.
	if exec.CommandContext(t.Context(), python, "-c", "import authlib, requests").Run() != nil {
		require.False(t, rig.Required("authlib"), "python3-authlib and python3-requests are not installed")
		t.Skip("python3-authlib and python3-requests are not installed")
	}
	s := start(t)
	script := exec.CommandContext(t.Context(), python, "testdata/authlib_client.py", s.URL, s.SignUp(annEmail).Tokens().Access)
	script.Env = append(os.Environ(), "no_proxy=*")
	out, err := script.CombinedOutput()
	require.NoError(t, err, "%s", out)
	assert.Equal(t, "code 200\nrefresh 200 True\nrevocation 401\n", string(out))
}
