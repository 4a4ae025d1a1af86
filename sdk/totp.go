package sdk

import (
	"context"
	"net/http"
)

// SecondFactor completes a sign-in that failed with [ErrSecondFactorRequired]. The code is
// six digits from an authenticator app, or a recovery code. After [ErrWrongCode], the challenge still works.
func (s *AuthService) SecondFactor(ctx context.Context, challenge, code string) (Grant, error) {
	return s.begin(ctx, publicPost("/auth/second-factor", credentials{Challenge: challenge, Code: code}))
}

// TOTPService manages the account's second factor.
type TOTPService struct{ client *Client }

// TOTPStatus is the state of a second factor.
type TOTPStatus struct {
	Enabled           bool `json:"enabled"`
	RecoveryCodesLeft int  `json:"recoveryCodesLeft"`
}

// TOTPSetup is a secret for an authenticator app.
type TOTPSetup struct {
	Secret string `json:"secret"` // Base32.
	URI    string `json:"uri"`    // otpauth://
	QR     string `json:"qr"`     // A PNG in a data URL.
}

// Status says whether the second factor is on.
func (s *TOTPService) Status(ctx context.Context) (TOTPStatus, error) {
	return call[TOTPStatus](ctx, s.client, Request{Method: http.MethodGet, Path: "/auth/totp"})
}

// Begin makes a secret, which waits an hour for [TOTPService.Enable].
func (s *TOTPService) Begin(ctx context.Context, currentPassword string) (TOTPSetup, error) {
	body := credentials{CurrentPassword: currentPassword}
	return call[TOTPSetup](ctx, s.client, Request{Method: http.MethodPost, Path: "/auth/totp", Body: body})
}

// Enable turns the second factor on with a first code, and ends all other sessions.
func (s *TOTPService) Enable(ctx context.Context, code string) (recoveryCodes []string, err error) {
	return s.recoveryCodes(ctx, "/auth/totp/enable", credentials{Code: code})
}

// ReplaceRecoveryCodes makes ten new recovery codes, and voids the old.
func (s *TOTPService) ReplaceRecoveryCodes(ctx context.Context, currentPassword, code string) ([]string, error) {
	return s.recoveryCodes(ctx, "/auth/totp/recovery-codes", credentials{CurrentPassword: currentPassword, Code: code})
}

func (s *TOTPService) recoveryCodes(ctx context.Context, path string, body credentials) ([]string, error) {
	answer, err := call[struct {
		RecoveryCodes []string `json:"recoveryCodes"`
	}](ctx, s.client, Request{Method: http.MethodPost, Path: path, Body: body})
	return answer.RecoveryCodes, err
}

// Disable turns the second factor off.
func (s *TOTPService) Disable(ctx context.Context, currentPassword, code string) error {
	body := credentials{CurrentPassword: currentPassword, Code: code}
	return s.client.Do(ctx, Request{Method: http.MethodDelete, Path: "/auth/totp", Body: body}, nil)
}
