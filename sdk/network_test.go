package sdk_test

import (
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/errand-dev/errand/sdk"
)

func through(transport *http.Transport) sdk.Option {
	return sdk.WithHTTPClient(&http.Client{Transport: transport})
}

func TestATimeoutIsUnavailableUnlessItIsTheCallersOwn(t *testing.T) {
	silent := func(_ http.ResponseWriter, r *http.Request, _ int64) { <-r.Context().Done() }
	for name, option := range map[string]sdk.Option{
		"dial":    through(&http.Transport{DialContext: (&net.Dialer{Timeout: time.Nanosecond}).DialContext}),
		"headers": through(&http.Transport{ResponseHeaderTimeout: 10 * time.Millisecond}),
		"client":  sdk.WithHTTPClient(&http.Client{Timeout: 10 * time.Millisecond}),
	} {
		client, _ := clientOf(t, silent, option)
		if _, err := client.Users.Me(t.Context()); !errors.Is(err, sdk.ErrUnavailable) {
			t.Errorf("%s: got %v", name, err)
		}
	}

	client, _ := clientOf(t, silent)
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
	defer cancel()
	if _, err := client.Users.Me(ctx); !errors.Is(err, context.DeadlineExceeded) || errors.Is(err, sdk.ErrUnavailable) {
		t.Errorf("the caller's deadline: got %v", err)
	}
}

func TestARedirectToAnotherHostIsNamedAndGetsNoPassword(t *testing.T) {
	var reached atomic.Int64
	target := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { reached.Add(1) }))
	defer target.Close()
	redirectedTo := func(base string) (signIn, me error) {
		client, _ := clientOf(t, func(w http.ResponseWriter, r *http.Request, _ int64) {
			http.Redirect(w, r, base+r.URL.Path, http.StatusPermanentRedirect)
		}, sdk.WithTokens(sdk.Tokens{Access: "token"}))
		_, me = client.Users.Me(t.Context())
		_, signIn = client.Auth.SignIn(t.Context(), "ann@example.com", "secret")
		return signIn, me
	}

	elsewhere := strings.Replace(target.URL, "127.0.0.1", "localhost", 1)
	signIn, me := redirectedTo(elsewhere)
	for _, err := range []error{signIn, me} {
		if err == nil || !strings.Contains(err.Error(), "redirects to "+elsewhere) || reached.Load() != 0 {
			t.Errorf("%d requests reached it, %v", reached.Load(), err)
		}
	}
	if signIn, me = redirectedTo(target.URL); signIn != nil || me != nil {
		t.Errorf("another port of the same host keeps the token, but got %v and %v", signIn, me)
	}
}

func TestASignInThatAProxyTurnedAwayIsRetried(t *testing.T) {
	gone := httptest.NewServer(nil)
	gone.Close()
	busy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusBadGateway) }))
	defer busy.Close()
	for name, proxy := range map[string]string{"no connection": gone.URL, "no tunnel": busy.URL} {
		attempts := 0
		client, err := sdk.New(strings.Replace(gone.URL, "http:", "https:", 1),
			sdk.WithRetry(sdk.RetryPolicy{MaxAttempts: 3, BaseDelay: time.Millisecond}),
			through(&http.Transport{Proxy: func(*http.Request) (*url.URL, error) {
				attempts++
				return url.Parse(proxy)
			}}))
		if err != nil {
			t.Fatal(err)
		}
		if _, err := client.Auth.SignIn(t.Context(), "ann@example.com", "secret"); !errors.Is(err, sdk.ErrUnavailable) || attempts != 3 {
			t.Errorf("%s: %d attempts, %v", name, attempts, err)
		}
	}
}

func TestOneKeyServesEveryAttemptAtOneRefreshAndNoOther(t *testing.T) {
	keys := make(chan string, 5)
	client, _ := clientOf(t, func(w http.ResponseWriter, r *http.Request, call int64) {
		if keys <- r.Header.Get("Idempotency-Key"); call <= 3 {
			w.WriteHeader(http.StatusBadGateway)
		}
		_, _ = io.WriteString(w, `{"data":{"refreshToken":"new"}}`)
	}, sdk.WithTokens(sdk.Tokens{Refresh: "old"}))
	for _, works := range []bool{false, true, true} {
		if _, err := client.Auth.Refresh(t.Context()); (err == nil) != works {
			t.Fatalf("got %v", err)
		}
	}
	first := <-keys
	if len(first) < 20 || <-keys != first || <-keys != first || <-keys != first || <-keys == first {
		t.Errorf("the first key was %q", first)
	}
}
