package e2e

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

func TestMailIsDeliveredToEveryKindOfServer(t *testing.T) {
	t.Parallel()
	for name, options := range map[string]rig.SMTPOptions{
		"only AUTH LOGIN, and no HELO localhost": {Strict: true},
		"TLS from the first byte":                {ImplicitTLS: true},
		"no TLS on loopback":                     {NoTLS: true},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := rig.Boot(t, rig.Setup{Mail: rig.NewMailbox(t, options)})
			s.SignUp(annEmail)
			verify(s, s.Mail.Take(annEmail, "Verify").Token()).Is(200)
		})
	}
}

func TestBeyondLoopbackMailNeedsVerifiedTLSUnlessThatIsTurnedOff(t *testing.T) {
	t.Parallel()
	for says, options := range map[string]rig.SMTPOptions{"STARTTLS": {NoTLS: true}, "certificate": {}} {
		box := rig.NewMailbox(t, options)
		// This name reaches the same listener, but is not loopback to Errand, nor in the certificate.
		url := strings.Replace(box.URL, "127.0.0.1", "0.0.0.0", 1)
		s := rig.Boot(t, rig.Setup{Mail: box, Env: rig.Env{"SMTP_URL": url}})
		s.SignUp(annEmail)
		rig.Eventually(t, "the log names "+says, func() bool { return strings.Contains(s.Log.String(), says) })
		if s.Stop(); options.NoTLS {
			s.Replica(rig.Env{"SMTP_URL": url + "?tls=off"})
			box.Take(annEmail, "Verify")
		}
	}
}

func TestMailArrivesAfterTheSMTPServerHangs(t *testing.T) {
	s := start(t)
	s.Mail.Hanging.Store(true)
	s.SignUp(annEmail)
	assert.NotContains(t, s.Log.String(), "SMTP", "the sign-up was answered before the attempt ended")
	rig.Eventually(t, "the log names SMTP", func() bool { return strings.Contains(s.Log.String(), `"error":"SMTP: `) })
	s.Mail.Hanging.Store(false)
	verify(s, s.Mail.Take(annEmail, "Verify").Token()).Is(200)
}

func TestMailSurvivesAKilledServer(t *testing.T) {
	t.Parallel()
	db, box := rig.NewDatabase(t), rig.NewMailbox(t, rig.SMTPOptions{})
	shell := rig.NewShell(t, rig.BaseEnv(db).With(rig.Env{"SMTP_URL": box.URL}))
	box.Down.Store(true)
	first := shell.Serve("serve")
	first.SignUp(annEmail)
	rig.Eventually(t, "an attempt has failed", func() bool {
		return db.Count(t, `river_job WHERE kind = 'auth.mail' AND attempt > 0 AND scheduled_at > now() + interval '0.5 seconds'`) == 1
	})
	first.Kill()

	second := shell.Serve("serve")
	box.Down.Store(false)
	second.Post("/auth/verify-email", rig.Object{"token": box.Take(annEmail, "Verify").Token()}).Is(200)
}

func TestAnUnknownRecipientIsNotRetriedOrLogged(t *testing.T) {
	s := start(t)
	s.SignUp("nobody@example.com")
	assert.Empty(t, s.Mail.Unread(s.DB))
	failure := rig.Value[string](t, s.DB, `SELECT state || ' ' || errors::text FROM river_job WHERE kind = 'auth.mail'`)
	assert.Regexp(t, "^cancelled .*SMTP", failure)
	assert.NotContains(t, failure, "nobody")
}

func TestWithoutSMTPOnlyTheRoutesThatMailAreRefused(t *testing.T) {
	s := start(t, rig.Env{"SMTP_URL": ""})
	ann := s.SignUp(annEmail)
	require.ErrorIs(t, ann.Auth.ForgotPassword(t.Context(), annEmail), sdk.ErrMailNotConfigured)
	require.ErrorIs(t, ann.Auth.ResendVerification(t.Context(), bobEmail), sdk.ErrMailNotConfigured)
	require.ErrorIs(t, ann.Auth.ChangeEmail(t.Context(), rig.Password, bobEmail), sdk.ErrMailNotConfigured)
	require.NoError(t, ann.Auth.ChangePassword(t.Context(), rig.Password, newPassword))
	assert.Zero(t, s.DB.Count(t, `river_job WHERE kind = 'auth.mail'`))
}
