package rig

import (
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/pquerna/otp/totp"
	"github.com/stretchr/testify/require"
)

// Proven signs up an account, which then opens its own verification link.
func (s *Server) Proven(email string) Account {
	s.t.Helper()
	account := s.SignUp(email)
	user, err := account.Auth.VerifyEmail(s.t.Context(), s.Mail.Take(email, "Verify").Token())
	require.NoError(s.t, err)
	account.User = user
	return account
}

// App is an authenticator app, and the recovery codes that came with it.
type App struct {
	Secret   string
	Recovery []string

	server *Server
	owner  string
}

// Enrol turns on the second factor of an account that has [Password], or none.
func (s *Server) Enrol(account Account) App {
	s.t.Helper()
	setup, err := account.TOTP.Begin(s.t.Context(), account.CurrentPassword())
	require.NoError(s.t, err)
	app := s.AppFor(account, setup.Secret)
	app.Recovery, err = account.TOTP.Enable(s.t.Context(), app.Code())
	require.NoError(s.t, err)
	return app
}

// AppFor is an app that has been given an account's secret.
func (s *Server) AppFor(account Account, secret string) App {
	return App{Secret: secret, server: s, owner: account.ID}
}

// CurrentPassword is what the account confirms with.
func (a Account) CurrentPassword() string {
	if a.HasPassword {
		return Password
	}
	return ""
}

// Code returns a code that works. Rather than wait for a new one, it has the last one be a minute old.
func (a App) Code() string {
	t := a.server.t
	t.Helper()
	a.server.DB.Must(t, `UPDATE totp_authenticators SET last_step = least(last_step, $2) WHERE user_id = $1`, a.owner, time.Now().Unix()/30-2)
	return CodeNow(t, a.Secret)
}

// WrongCode returns six digits that are no code of the next minute, nor of the last.
func (a App) WrongCode() string {
	var near []string
	for step := range 6 {
		near = append(near, a.at(time.Now().Add(time.Duration(step-2)*30*time.Second)))
	}
	for n := 100000; ; n++ {
		if code := strconv.Itoa(n); !slices.Contains(near, code) {
			return code
		}
	}
}

func (a App) at(moment time.Time) string {
	code, err := totp.GenerateCode(a.Secret, moment)
	require.NoError(a.server.t, err)
	return code
}

// CodeNow is the code that an app with this secret shows.
func CodeNow(t testing.TB, secret string) string {
	code, err := totp.GenerateCode(secret, time.Now())
	require.NoError(t, err)
	return code
}
