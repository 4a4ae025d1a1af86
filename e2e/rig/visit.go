package rig

import (
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/sdk"
)

// Work is the name of the provider in [StartWithProvider].
const Work = "work"

// StartWithProvider boots a server that has a [Provider]. Its replicas share its PUBLIC_URL.
func StartWithProvider(t testing.TB, setup Setup) (*Server, *Provider) {
	p := NewProvider(t)
	setup.Env = p.Env(Work).With(Env{"OIDC_PROVIDERS": Work}).With(setup.Env)
	s := Boot(t, setup)
	s.setup.Env = s.setup.Env.With(Env{"PUBLIC_URL": s.Origin()})
	p.Register(s, Work)
	return s, p
}

// ReturnPage is Errand's own redirect address.
func (s *Server) ReturnPage() string { return s.Origin() + "/provider-return" }

// Visit is a browser that logs in at a provider. It returns the callback's path and query, and does not go there.
func Visit(t testing.TB, address, subject string) (callback string) {
	t.Helper()
	isCallback := func(u *url.URL) bool { return strings.HasPrefix(u.Path, "/auth/providers/") }
	browser := &http.Client{CheckRedirect: func(next *http.Request, _ []*http.Request) error {
		if isCallback(next.URL) {
			return http.ErrUseLastResponse
		}
		return nil
	}}
	send := func(method, address string, form url.Values) (at *url.URL) {
		request, err := http.NewRequestWithContext(t.Context(), method, address, strings.NewReader(form.Encode()))
		require.NoError(t, err)
		request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
		response, err := browser.Do(request)
		require.NoError(t, err)
		require.NoError(t, response.Body.Close())
		if next, err := response.Location(); err == nil {
			return next
		}
		require.Equal(t, http.StatusOK, response.StatusCode, "at the provider")
		return response.Request.URL
	}
	at := send(http.MethodGet, address, nil)
	if !isCallback(at) {
		at = send(http.MethodPost, at.String(), url.Values{"id": {at.Query().Get("authRequestID")}, "username": {subject}, "password": {Password}})
	}
	return at.RequestURI()
}

// Return follows a callback, and returns where that leads and what its fragment says.
func (a *API) Return(callback string) (page string, fragment url.Values) {
	a.t.Helper()
	staying := *a
	staying.HTTP = &http.Client{Transport: a.HTTP.Transport, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	page, rest, _ := strings.Cut(staying.Get(callback).Is(http.StatusFound).Header.Get("Location"), "#")
	fragment, err := url.ParseQuery(rest)
	require.NoError(a.t, err)
	return page, fragment
}

// Complete takes a flow through the provider and the callback, and returns the body for the exchange.
func (a *API) Complete(flow sdk.Flow, subject string) Object {
	a.t.Helper()
	_, fragment := a.Return(Visit(a.t, flow.URL, subject))
	require.Empty(a.t, fragment.Get("error"))
	return Object{"code": fragment.Get("code"), "verifier": flow.Verifier}
}

// StartFlow begins a sign-in that ends on Errand's own page.
func (s *Server) StartFlow(provider string) sdk.Flow {
	s.t.Helper()
	flow, err := s.Client().Providers.Start(s.t.Context(), provider, s.ReturnPage())
	require.NoError(s.t, err)
	return flow
}

// StartLink is [Server.StartFlow] for a link.
func (s *Server) StartLink(account Account, provider string) sdk.Flow {
	s.t.Helper()
	flow, err := account.Providers.StartLink(s.t.Context(), account.CurrentPassword(), provider, s.ReturnPage())
	require.NoError(s.t, err)
	return flow
}

// Arrive is a whole sign-in at [Work].
func (s *Server) Arrive(subject string) Response {
	s.t.Helper()
	return s.Post("/auth/providers/exchange", s.Complete(s.StartFlow(Work), subject))
}

// Link is a whole link at [Work].
func (s *Server) Link(account Account, subject string) Response {
	s.t.Helper()
	return s.Post("/auth/providers/exchange", s.Complete(s.StartLink(account, Work), subject), account.Bearer())
}

// Holding is the account of a grant.
func (a *API) Holding(grant Response) Account {
	a.t.Helper()
	client := a.Client(sdk.WithTokens(sdk.Tokens{Access: grant.Is(http.StatusOK).Text("data.token"), Refresh: grant.Text("data.refreshToken")}))
	user, err := client.Users.Me(a.t.Context())
	require.NoError(a.t, err)
	return Account{Client: client, User: user}
}
