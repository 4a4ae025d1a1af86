package sdk

import (
	"context"
	"errors"
	"net/http"
	"time"
)

// AuthService signs up, in and out, and changes credentials.
type AuthService struct{ client *Client }

// Grant is an account with the tokens of a session, which the client now uses.
// The tokens are empty after a sign-up that must verify its email first.
type Grant struct {
	Tokens
	User User `json:"user"`
}

// SignUpParams is a new account.
type SignUpParams struct {
	Email    string `json:"email"`
	Password string `json:"password"`
	Name     string `json:"name,omitempty"`
}

// Session is one sign-in on one device.
type Session struct {
	ID         string    `json:"id"`
	CreatedAt  time.Time `json:"createdAt"`
	LastUsedAt time.Time `json:"lastUsedAt"`
	IP         string    `json:"ip"`
	UserAgent  string    `json:"userAgent"`
	Current    bool      `json:"current"`
}

// credentials is the body of most calls here. Each sets the fields that its route takes.
type credentials struct {
	Email           string `json:"email,omitempty"`
	Password        string `json:"password,omitempty"`
	CurrentPassword string `json:"currentPassword,omitempty"`
	Token           string `json:"token,omitempty"`
	Challenge       string `json:"challenge,omitempty"`
	Code            string `json:"code,omitempty"`
	Redirect        string `json:"redirect,omitempty"`
	Verifier        string `json:"verifier,omitempty"`
}

func publicPost(path string, body any) Request {
	return Request{Method: http.MethodPost, Path: path, Body: body, Public: true}
}

// SignUp creates an account and signs in.
func (s *AuthService) SignUp(ctx context.Context, params SignUpParams) (Grant, error) {
	return s.begin(ctx, publicPost("/auth/signup", params))
}

// SignIn opens a session. If the account has a second factor, the error is
// [ErrSecondFactorRequired], and its [Error.Challenge] goes to [AuthService.SecondFactor].
func (s *AuthService) SignIn(ctx context.Context, email, password string) (Grant, error) {
	return s.begin(ctx, publicPost("/auth/signin", credentials{Email: email, Password: password}))
}

func (s *AuthService) begin(ctx context.Context, r Request) (Grant, error) {
	grant, err := call[Grant](ctx, s.client, r)
	if err == nil {
		s.client.SetTokens(grant.Tokens)
	}
	return grant, err
}

// SignInMethods is what a login page should show.
type SignInMethods struct {
	AppName           string     `json:"appName"`
	SignUp            bool       `json:"signup"`
	Mail              bool       `json:"mail"`
	PasswordMinLength int        `json:"passwordMinLength"`
	Passkeys          bool       `json:"passkeys"`
	Providers         []Provider `json:"providers"`
	EmailCodes        bool       `json:"emailCodes"`
}

// Provider is another service that people can sign in with.
type Provider struct {
	Name  string `json:"name"`
	Label string `json:"label"`
}

// Methods says what the server offers. It needs no sign-in.
func (s *AuthService) Methods(ctx context.Context) (SignInMethods, error) {
	return call[SignInMethods](ctx, s.client, Request{Method: http.MethodGet, Path: "/auth/methods", Public: true})
}

// Refresh gets new tokens now. The client does so by itself when it must.
func (s *AuthService) Refresh(ctx context.Context) (Grant, error) {
	return s.client.startRenewal(ctx, nil).wait(ctx)
}

// SignOut ends the session and forgets its tokens. A session that had already ended is no error.
// With an OAuth grant, it is [OAuthService.Revoke].
func (s *AuthService) SignOut(ctx context.Context) error {
	if s.client.Tokens().ClientID != "" {
		return s.client.OAuth.Revoke(ctx)
	}
	err := s.client.Do(ctx, Request{Method: http.MethodPost, Path: "/auth/signout", Repeatable: true}, nil)
	if err != nil && !errors.Is(err, ErrUnauthorized) {
		return err
	}
	s.client.SetTokens(Tokens{})
	return nil
}

// Me returns the account that is signed in.
func (s *AuthService) Me(ctx context.Context) (User, error) {
	return call[User](ctx, s.client, Request{Method: http.MethodGet, Path: "/auth/me"})
}

// VerifyEmail spends the token of a mailed link, which verifies an email or confirms a new one.
// If the client is signed in to that account, the address is then proven too.
func (s *AuthService) VerifyEmail(ctx context.Context, token string) (User, error) {
	r, err := s.asSelf(ctx, publicPost("/auth/verify-email", credentials{Token: token}))
	if err != nil {
		return User{}, err
	}
	return call[User](ctx, s.client, r)
}

// asSelf adds the session's token, if there is one, to a public call. Such a route
// passes over a token that it cannot use, so one that may have expired is renewed first.
func (s *AuthService) asSelf(ctx context.Context, r Request) (Request, error) {
	if tokens := s.client.Tokens(); tokens.Refresh != "" && time.Until(tokens.ExpiresAt) < time.Minute {
		if err := s.client.renew(ctx, tokens); err != nil && !errors.Is(err, ErrUnauthorized) {
			return Request{}, err
		}
	}
	if access := s.client.Tokens().Access; access != "" {
		r.Header = http.Header{"Authorization": {"Bearer " + access}}
	}
	return r, nil
}

// ResendVerification asks for a new verification link. It succeeds whether or not the account exists.
func (s *AuthService) ResendVerification(ctx context.Context, email string) error {
	return s.client.Do(ctx, publicPost("/auth/resend-verification", credentials{Email: email}), nil)
}

// RequestProof mails the signed-in account a link for [AuthService.VerifyEmail], unless its address
// is proven already. It is the answer to [ErrEmailNotVerified] when a way to sign in is added.
func (s *AuthService) RequestProof(ctx context.Context) error {
	self, err := s.Me(ctx)
	if err != nil {
		return err
	}
	r, err := s.asSelf(ctx, publicPost("/auth/resend-verification", credentials{Email: self.Email}))
	if err != nil {
		return err
	}
	return s.client.Do(ctx, r, nil)
}

// ForgotPassword asks for a reset link. It succeeds whether or not the account exists.
func (s *AuthService) ForgotPassword(ctx context.Context, email string) error {
	return s.client.Do(ctx, publicPost("/auth/forgot-password", credentials{Email: email}), nil)
}

// ResetPassword spends the token of a reset link, and ends all sessions.
func (s *AuthService) ResetPassword(ctx context.Context, token, password string) error {
	return s.client.Do(ctx, publicPost("/auth/reset-password", credentials{Token: token, Password: password}), nil)
}

// ChangePassword sets a new password, and ends all other sessions. Here and elsewhere, an
// account with no password gives an empty currentPassword, within 10 minutes of signing in.
func (s *AuthService) ChangePassword(ctx context.Context, currentPassword, password string) error {
	body := credentials{CurrentPassword: currentPassword, Password: password}
	return s.client.Do(ctx, Request{Method: http.MethodPost, Path: "/auth/change-password", Body: body}, nil)
}

// ChangeEmail mails a link to the new address. [AuthService.VerifyEmail] completes the change.
func (s *AuthService) ChangeEmail(ctx context.Context, currentPassword, email string) error {
	body := credentials{CurrentPassword: currentPassword, Email: email}
	return s.client.Do(ctx, Request{Method: http.MethodPost, Path: "/auth/change-email", Body: body}, nil)
}

// Sessions lists the account's sessions, newest first.
func (s *AuthService) Sessions(ctx context.Context) ([]Session, error) {
	return call[[]Session](ctx, s.client, Request{Method: http.MethodGet, Path: "/auth/sessions"})
}

// EndSession ends one session.
func (s *AuthService) EndSession(ctx context.Context, id string) error {
	return s.client.remove(ctx, Request{Path: resource("/auth/sessions", id)})
}

// EndOtherSessions ends every session but this one.
func (s *AuthService) EndOtherSessions(ctx context.Context) error {
	return s.client.remove(ctx, Request{Path: "/auth/sessions"})
}
