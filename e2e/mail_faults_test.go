package e2e

import (
	"fmt"
	"net"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/emersion/go-smtp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
)

const wrongSender = "typo@errand.test"

// refuseWrongSender answers as Postfix does, which judges the sender only at RCPT TO.
func refuseWrongSender(box *rig.Mailbox) {
	box.OnRecipient.Store(new(func(from, _ string) error {
		if from != wrongSender {
			return nil
		}
		return &smtp.SMTPError{Code: 550, EnhancedCode: smtp.EnhancedCode{5, 1, 0}, Message: "<" + from + ">: Sender address rejected"}
	}))
}

func TestMailFromARefusedSenderIsLoggedAndWaitsForTheSetting(t *testing.T) {
	s := start(t, rig.Env{"MAIL_FROM": wrongSender})
	refuseWrongSender(s.Mail)
	s.SignUp(annEmail)
	s.Logs("Sender address rejected")
	s.Logs(`"attempt":3`)
	s.Stop()

	s = s.Replica(rig.Env{"MAIL_FROM": "errand@errand.test"})
	verify(s, s.Mail.Take(annEmail, "Verify").Token()).Is(200)
}

func TestARefusedRecipientIsGivenUpLoggedAndCounted(t *testing.T) {
	address := "127.0.0.1:" + rig.FreePort()
	s := start(t, rig.Env{"METRICS_ADDR": address})
	s.Mail.OnRecipient.Store(new(func(_, to string) error {
		return &smtp.SMTPError{Code: 550, EnhancedCode: smtp.NoEnhancedCode, Message: "no mailbox for " + to}
	}))
	s.SignUp("nobody@example.com") // This one is refused with 5.1.1.
	s.SignUp(annEmail)

	assert.Empty(t, s.Mail.Unread(s.DB))
	assert.Equal(t, []string{"cancelled 1", "cancelled 3"}, rig.Value[[]string](t, s.DB,
		`SELECT array_agg(state || ' ' || attempt ORDER BY id) FROM river_job WHERE kind = 'auth.mail'`))
	assert.Equal(t, 2, strings.Count(s.Log.String(), "job failed for good"))
	assert.Contains(t, scrape(t, address), `errand_mail_attempts_total{outcome="refused"} 4`)
}

func TestASlowAnswerToTheFinalDotMakesOneCopyAndHoldsUpNoOtherMail(t *testing.T) {
	s := startTimed(t, quickJobs)
	const slowMails = 12
	answer := make(chan struct{})
	s.Mail.OnMessage.Store(new(func(to string, _ net.Conn) {
		if to != annEmail {
			select {
			case <-answer:
			case <-t.Context().Done():
			}
		}
	}))
	var tokens []string
	for i := range slowMails {
		s.SignUp(fmt.Sprintf("slow%d@example.com", i))
	}
	for i := range slowMails {
		tokens = append(tokens, s.Mail.Take(fmt.Sprintf("slow%d@example.com", i), "Verify").Token())
	}
	sending := rig.Value[time.Time](t, s.DB, `SELECT now()`)
	s.SignUp(annEmail)
	s.Mail.Take(annEmail, "Verify")

	// Past the time limit of an ordinary job. The heartbeats keep it from being taken for an orphan.
	rig.Eventually(t, "all still run, in their first attempt", func() bool {
		return slowMails == s.DB.Count(t, `river_job WHERE kind = 'auth.mail' AND state = 'running' AND attempt = 1
			AND attempted_at > $1::timestamptz + 2 * $2::interval`, sending, quickJob)
	})
	close(answer)
	assert.Empty(t, s.Mail.Unread(s.DB))
	for _, token := range tokens {
		verify(s, token).Is(200)
	}
}

func TestALinkThatMayHaveBeenDeliveredStaysGoodAndTheCopiesWorkOnce(t *testing.T) {
	s := start(t)
	var received atomic.Int64
	s.Mail.OnMessage.Store(new(func(_ string, conn net.Conn) {
		if received.Add(1)%3 != 0 {
			_ = conn.Close()
		}
	}))
	copies := func(subject string) (tokens [3]string) {
		for i := range tokens {
			tokens[i] = s.Mail.Take(annEmail, subject).Token()
		}
		return tokens
	}
	ann := s.SignUp(annEmail)
	tokens := copies("Verify")
	verify(s, tokens[0]).Is(200)
	verify(s, tokens[1]).Fails(400, "INVALID_TOKEN")
	verify(s, tokens[2]).Fails(400, "INVALID_TOKEN")

	require.NoError(t, ann.Auth.ForgotPassword(t.Context(), annEmail))
	tokens = copies("Reset")
	s.DB.Must(t, `UPDATE auth_earlier_links SET expires_at = now() WHERE expires_at = (SELECT min(expires_at) FROM auth_earlier_links)`)
	reset(s, tokens[0]).Fails(400, "INVALID_TOKEN")
	require.NoError(t, ann.Auth.ChangePassword(t.Context(), rig.Password, rig.Password))
	reset(s, tokens[1]).Fails(400, "INVALID_TOKEN")
}

func TestSignUpIsRefusedWhenItsAccountCouldNeverSignIn(t *testing.T) {
	t.Parallel()
	db := rig.NewDatabase(t)
	s := rig.NewShell(t, rig.BaseEnv(db).With(rig.Env{"REQUIRE_VERIFIED_EMAIL": "true"})).Serve("serve")
	assert.Regexp(t, `WARN.*REQUIRE_VERIFIED_EMAIL.*never sign in`, s.Output.String())
	s.Post("/auth/signup", login(annEmail, rig.Password)).Fails(503, "MAIL_NOT_CONFIGURED")
	for _, c := range contracts {
		c.refuses(t, s.Post(c.register, expressBody(c.email(), rig.Password)), 503)
	}
	assert.Zero(t, db.Count(t, "users"))
}

func TestMailTestSendsNowOrPrintsTheRefusal(t *testing.T) {
	t.Parallel()
	box := rig.NewMailbox(t, rig.SMTPOptions{})
	refuseWrongSender(box)
	shell := rig.NewShell(t, rig.Env{"SMTP_URL": box.URL, "MAIL_FROM": "errand@errand.test"})
	assert.Contains(t, shell.OK("mail", "test", " Ann@Example.com"), "accepted a mail from errand@errand.test to ann@example.com")
	box.Take(annEmail, "test")
	assert.Contains(t, shell.Fails("mail", "test", "ann"), "address must be an email address")
	assert.Contains(t, shell.Fails("mail", "test"), "usage: errand mail test ADDRESS")

	shell.Env["MAIL_FROM"] = wrongSender
	said := shell.Fails("mail", "test", annEmail)
	assert.Regexp(t, `550 .?5\.1\.0 <typo@errand\.test>: Sender address rejected`, said)
	assert.NotContains(t, said, "word", "the password stays out")
	shell.Env["SMTP_URL"] = ""
	assert.Contains(t, shell.Fails("mail", "test", annEmail), "SMTP_URL is not set")
}
