package sdk

import (
	"context"
	"errors"
	"net/http"
	"net/url"
	"strings"
	"time"
)

// The ways in which a device's login ends without a grant. Errors of OAuth have its own codes, in lower case.
var (
	ErrAccessDenied      = &Error{Code: "access_denied"}
	ErrDeviceCodeExpired = &Error{Code: "expired_token"}
)

var (
	errPending      = &Error{Code: "authorization_pending"}
	errSlowDown     = &Error{Code: "slow_down"}
	errInvalidGrant = &Error{Code: "invalid_grant"}
)

// WithClientSecret is for an OAuth client that was created with --confidential.
func WithClientSecret(secret string) Option {
	return func(c *Client) { c.clientSecret = strings.TrimSpace(secret) }
}

// OAuthService is an app's side of OAuth. With a grant, the client refreshes its tokens as it does a session's.
type OAuthService struct{ client *Client }

// DeviceLogin is a login that waits for a person. Show them its URL and its UserCode.
type DeviceLogin struct {
	UserCode string
	// URL is where they type the code. URLWithCode has it filled in.
	URL, URLWithCode string
	ExpiresAt        time.Time

	clientID, deviceCode string
	interval             time.Duration
}

// StartDeviceLogin asks for named scopes, as a client that the server's operator has created.
func (s *OAuthService) StartDeviceLogin(ctx context.Context, clientID string, scopes ...string) (DeviceLogin, error) {
	var answer struct {
		DeviceCode  string `json:"device_code"`
		UserCode    string `json:"user_code"`
		URL         string `json:"verification_uri"`
		URLWithCode string `json:"verification_uri_complete"`
		ExpiresIn   int    `json:"expires_in"`
		Interval    int    `json:"interval"`
	}
	r := s.request("/oauth/device", clientID, url.Values{"scope": {strings.Join(scopes, " ")}})
	if err := s.client.send(ctx, r, decodeInto(&answer)); err != nil {
		return DeviceLogin{}, err
	}
	return DeviceLogin{
		UserCode: answer.UserCode, URL: answer.URL, URLWithCode: answer.URLWithCode, ExpiresAt: inSeconds(answer.ExpiresIn),
		clientID: clientID, deviceCode: answer.DeviceCode, interval: time.Duration(max(answer.Interval, 1)) * time.Second,
	}, nil
}

// AwaitDeviceLogin waits until the person approves, and the client then has the grant's tokens. It polls on while the server
// is away, but if the answer with the tokens is lost, the login must begin again. It fails with [ErrAccessDenied] or [ErrDeviceCodeExpired], among others.
func (s *OAuthService) AwaitDeviceLogin(ctx context.Context, login DeviceLogin) (Tokens, error) {
	form := url.Values{"grant_type": {"urn:ietf:params:oauth:grant-type:device_code"}, "device_code": {login.deviceCode}}
	poll := s.request("/oauth/token", login.clientID, form)
	poll.Repeatable = false // This loop is the retry, at the server's pace.
	for interval := login.interval; ; {
		tokens, err := s.exchange(ctx, poll)
		switch {
		case err == nil:
			s.client.SetTokens(tokens)
			return tokens, nil
		case errors.Is(err, errSlowDown):
			interval += 5 * time.Second
		case errors.Is(err, errPending):
		case classify(err) == final || time.Now().After(login.ExpiresAt):
			return Tokens{}, err
		}
		if err := sleep(ctx, max(interval, retryAfter(err))); err != nil {
			return Tokens{}, err
		}
	}
}

// Revoke ends the client's grant, and forgets its tokens.
func (s *OAuthService) Revoke(ctx context.Context) error {
	tokens := s.client.Tokens()
	if tokens.ClientID == "" {
		return invalid("token", "the client has no OAuth grant to revoke")
	}
	if err := s.client.send(ctx, s.request("/oauth/revoke", tokens.ClientID, url.Values{"token": {tokens.Refresh}}), discard); err != nil {
		return err
	}
	s.client.SetTokens(Tokens{})
	return nil
}

// refresh can be repeated, since the server answers the same key with the same refresh token.
func (s *OAuthService) refresh(ctx context.Context, old Tokens, key string) (Tokens, error) {
	r := s.request("/oauth/token", old.ClientID, url.Values{"grant_type": {"refresh_token"}, "refresh_token": {old.Refresh}})
	r.Header = http.Header{"Idempotency-Key": {key}}
	tokens, err := s.exchange(ctx, r)
	var refusal *Error
	if errors.As(err, &refusal) && refusal.Is(errInvalidGrant) { // The grant has ended, as a session does.
		ended := *refusal
		ended.Code = ErrUnauthorized.Code
		return Tokens{}, &ended
	}
	return tokens, err
}

func (s *OAuthService) request(path, clientID string, form url.Values) Request {
	form.Set("client_id", strings.TrimSpace(clientID))
	if s.client.clientSecret != "" {
		form.Set("client_secret", s.client.clientSecret)
	}
	return Request{Method: http.MethodPost, Path: path, Public: true, Repeatable: true, form: form}
}

func (s *OAuthService) exchange(ctx context.Context, r Request) (Tokens, error) {
	var answer struct {
		Access    string `json:"access_token"`
		Refresh   string `json:"refresh_token"`
		ExpiresIn int    `json:"expires_in"`
	}
	if err := s.client.send(ctx, r, decodeInto(&answer)); err != nil {
		return Tokens{}, err
	}
	if answer.Access == "" || answer.Refresh == "" {
		return Tokens{}, errors.New("errand: the answer has no tokens")
	}
	return Tokens{Access: answer.Access, Refresh: answer.Refresh, ExpiresAt: inSeconds(answer.ExpiresIn), ClientID: r.form.Get("client_id")}, nil
}

func inSeconds(n int) time.Time {
	return time.Now().Add(time.Duration(n) * time.Second).UTC().Round(time.Second)
}
