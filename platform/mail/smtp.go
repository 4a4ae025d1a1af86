package mail

import (
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"io"
	"net"
	"net/netip"
	"net/url"
	"strings"
	"sync"
	"time"

	gomail "github.com/wneessen/go-mail"
	"github.com/wneessen/go-mail/smtp"
	"golang.org/x/sync/semaphore"

	"github.com/errand-dev/errand/platform/config"
)

const (
	// connectTimeout covers the greeting, TLS and the login, which a healthy server does at once.
	connectTimeout = 10 * time.Second
	// commandTimeout leaves room for a server that looks the addresses up.
	commandTimeout = 2 * time.Minute
	// acceptTimeout is the wait after the final dot. The server may have delivered the
	// mail by then, so giving up sooner makes copies (RFC 5321, section 4.5.3.2.6).
	acceptTimeout = 10 * time.Minute
	quitTimeout   = 2 * time.Second
	// maxTalking keeps a backlog from opening many connections at once.
	maxTalking = 10
)

type relay struct {
	url  *url.URL
	helo string
	// talking has a place for each mail that has not reached its final dot.
	talking *semaphore.Weighted
}

func newRelay(cfg config.Config) relay {
	return relay{url: cfg.SMTPURL, helo: heloName(cfg), talking: semaphore.NewWeighted(maxTalking)}
}

func (r relay) deliver(ctx context.Context, _ Message, msg *gomail.Msg) error {
	// go-mail heeds the context only while it dials, and leaves the connection
	// open when the greeting fails. Ending this context closes it.
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	if err := r.talking.Acquire(ctx, 1); err != nil {
		return &failure{step: "waiting for other mail", cause: err}
	}
	doneTalking := sync.OnceFunc(func() { r.talking.Release(1) })
	defer doneTalking()

	session, err := r.connect(ctx)
	if err != nil {
		return &failure{step: "connecting", cause: err}
	}
	defer func() {
		_ = session.UpdateDeadline(quitTimeout)
		_ = session.Quit()
	}()
	body, err := transmit(session, msg)
	if err != nil {
		return err
	}
	doneTalking()
	_ = session.UpdateDeadline(acceptTimeout)
	if err := body.Close(); err != nil {
		return &failure{step: "after the message", cause: err, class: classOfEnd(err)}
	}
	return nil
}

func (r relay) connect(ctx context.Context) (*smtp.Client, error) {
	client, err := gomail.NewClient(r.url.Hostname(), r.options(ctx)...)
	if err != nil {
		return nil, err
	}
	return client.DialToSMTPClientWithContext(ctx)
}

// transmit sends all but the final dot, which closing the result does. go-mail's
// own Send has one time limit for every step.
func transmit(session *smtp.Client, msg *gomail.Msg) (io.Closer, error) {
	from, fromErr := msg.GetSender(false)
	to, toErr := msg.GetRecipients()
	var content bytes.Buffer
	_, contentErr := msg.WriteTo(&content)
	if err := errors.Join(fromErr, toErr, contentErr, session.UpdateDeadline(commandTimeout)); err != nil {
		return nil, &failure{step: "preparing the message", cause: err}
	}
	if err := session.Mail(from); err != nil {
		return nil, &failure{step: "MAIL FROM", cause: err}
	}
	if err := session.Rcpt(to[0]); err != nil {
		return nil, &failure{step: "RCPT TO", cause: err, class: classOfRcpt(err)}
	}
	body, err := session.Data()
	if err != nil {
		return nil, &failure{step: "DATA", cause: err}
	}
	if _, err := content.WriteTo(body); err != nil {
		return nil, &failure{step: "sending the message", cause: err}
	}
	return body, nil
}

func (r relay) options(ctx context.Context) []gomail.Option {
	policy, port := gomail.TLSMandatory, "587"
	starttls := &tls.Config{ServerName: r.url.Hostname(), MinVersion: tls.VersionTLS12}
	switch {
	case r.url.Scheme == "smtps":
		policy, port = gomail.NoTLS, "465" // TLS from the first byte, and so no STARTTLS.
	case r.url.Query().Get("tls") == "off":
		policy = gomail.NoTLS
	case config.IsLoopback(r.url.Hostname()):
		// A local relay usually signs its own certificate, and needs no TLS at all.
		policy, starttls.InsecureSkipVerify = gomail.TLSOpportunistic, true
	}
	options := []gomail.Option{
		gomail.WithTLSPolicy(policy),
		gomail.WithTLSConfig(starttls),
		gomail.WithHELO(r.helo),
		gomail.WithTimeout(connectTimeout),
		gomail.WithDialContextFunc(func(dialCtx context.Context, network, _ string) (net.Conn, error) {
			dial := new(net.Dialer).DialContext
			if r.url.Scheme == "smtps" {
				dial = new(tls.Dialer).DialContext
			}
			conn, err := dial(dialCtx, network, net.JoinHostPort(r.url.Hostname(), cmp.Or(r.url.Port(), port)))
			if err == nil {
				context.AfterFunc(ctx, func() { _ = conn.Close() })
			}
			return conn, err
		}),
	}
	if user := r.url.User; user != nil {
		password, _ := user.Password()
		options = append(options, gomail.WithSMTPAuthCustom(&login{user: user.Username(), password: password}))
	}
	return options
}

// login uses the first mechanism that the server offers. go-mail's own choice
// rules out PLAIN and LOGIN without TLS, where SMTP_URL has already allowed them.
type login struct {
	smtp.Auth
	user, password string
}

func (l *login) Start(server *smtp.ServerInfo) (string, []byte, error) {
	switch offered := " " + strings.ToUpper(strings.Join(server.Auth, " ")) + " "; {
	case strings.Contains(offered, " PLAIN "):
		l.Auth = smtp.PlainAuth("", l.user, l.password, server.Name, true)
	case strings.Contains(offered, " LOGIN "):
		l.Auth = smtp.LoginAuth(l.user, l.password, server.Name, true)
	case strings.Contains(offered, " CRAM-MD5 "):
		l.Auth = smtp.CRAMMD5Auth(l.user, l.password)
	default:
		return "", nil, errors.New("SMTP_URL has a user, but the server offers none of AUTH PLAIN, LOGIN and CRAM-MD5")
	}
	return l.Auth.Start(server)
}

// heloName is a dotted name or an address literal: strict servers refuse any other.
func heloName(cfg config.Config) string {
	for _, name := range []string{cfg.PublicURL.Hostname(), domainOf(cfg.MailFrom.Address)} {
		if _, err := netip.ParseAddr(name); err != nil && strings.Contains(name, ".") {
			return withASCIIDomain(name)
		}
	}
	return "[127.0.0.1]"
}
