// Package sdk is the Go client of Errand. It needs only the standard library.
//
// A [Client] acts for one account at a time. It keeps the tokens of a sign-up or
// a sign-in and refreshes them by itself, and it retries the calls that are safe
// to repeat. It is safe for concurrent use.
package sdk

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"time"
)

// Client calls one Errand server.
type Client struct {
	Auth   *AuthService
	Users  *UsersService
	Admin  *AdminService
	Tasks  *TasksService
	Lists  *ListsService
	Health *HealthService
	// Each of these needs a server that has the module of its name.
	APITokens  *APITokensService
	TOTP       *TOTPService
	Passkeys   *PasskeysService
	Providers  *ProvidersService
	EmailCodes *EmailCodesService
	Workspaces *WorkspacesService
	Webhooks   *WebhooksService
	// These need the modules calendar and reminders.
	CalendarFeeds *CalendarFeedsService
	Notifications *NotificationsService
	// These need the module oauth.
	OAuth *OAuthService
	Apps  *AppsService

	baseURL      string
	zone         string
	clientSecret string
	http         *http.Client
	retry        RetryPolicy
	session      session
	checks       *checks
}

// Option configures a [Client].
type Option func(*Client)

// WithHTTPClient sends requests through client. A Timeout on it also cuts off
// exports and event streams, so prefer a deadline on each call's context.
func WithHTTPClient(client *http.Client) Option { return func(c *Client) { c.http = client } }

// WithRetry replaces the default [RetryPolicy].
func WithRetry(policy RetryPolicy) Option { return func(c *Client) { c.retry = policy } }

// WithTokens resumes a session from stored tokens.
func WithTokens(tokens Tokens) Option { return func(c *Client) { c.session.tokens = tokens } }

// OnTokens has store called, one call at a time, whenever the tokens change:
// with the zero value when the session has ended. Each refresh retires the
// refresh token before it, so a program that resumes sessions must store them all.
// store must not make calls through the client.
func OnTokens(store func(Tokens)) Option { return func(c *Client) { c.session.store = store } }

// New returns a client of the server at baseURL, such as "http://localhost:3000".
func New(baseURL string, options ...Option) (*Client, error) {
	baseURL = strings.TrimRight(strings.TrimSpace(baseURL), "/")
	u, err := url.Parse(baseURL)
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Host == "" || strings.ContainsAny(baseURL, "?#") {
		return nil, fmt.Errorf("errand: the base URL must look like http://localhost:3000, not %q", baseURL)
	}
	c := &Client{baseURL: baseURL, http: defaultHTTPClient, checks: &checks{}}
	c.Auth, c.Users, c.Admin = &AuthService{c}, &UsersService{c}, &AdminService{c}
	c.Tasks, c.Lists = &TasksService{client: c}, &ListsService{client: c}
	c.Health, c.APITokens = &HealthService{c}, &APITokensService{c}
	c.TOTP, c.Passkeys, c.Providers = &TOTPService{c}, &PasskeysService{c}, &ProvidersService{c}
	c.EmailCodes, c.Workspaces = &EmailCodesService{c}, &WorkspacesService{c}
	c.Webhooks, c.CalendarFeeds = &WebhooksService{client: c, path: "/webhooks"}, &CalendarFeedsService{c}
	c.Notifications, c.OAuth, c.Apps = &NotificationsService{c}, &OAuthService{c}, &AppsService{c}
	for _, option := range options {
		option(c)
	}
	c.http = guardingRedirects(c.http)
	return c, nil
}

// defaultHTTPClient gives up on a silent server, but not on a long answer.
var defaultHTTPClient = &http.Client{Transport: func() http.RoundTripper {
	transport, ok := http.DefaultTransport.(*http.Transport)
	if !ok {
		return http.DefaultTransport
	}
	transport = transport.Clone()
	transport.ResponseHeaderTimeout = time.Minute
	transport.MaxIdleConnsPerHost = 64
	return transport
}()}
