package mail

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"regexp"
	"strings"
	"time"

	gomail "github.com/wneessen/go-mail"
	"github.com/wneessen/go-mail/smtp"

	"github.com/errand-dev/errand/platform/config"
)

const smtpTimeout = 10 * time.Second

// Servers quote the recipient in their refusals.
var anyAddress = regexp.MustCompile(`\S*@\S*`)

type relay struct {
	url  *url.URL
	helo string
}

func (r relay) deliver(ctx context.Context, _ Message, msg *gomail.Msg) error {
	// go-mail heeds the context only while it dials, and leaves the connection
	// open when the greeting fails. Ending this context closes it.
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	client, err := gomail.NewClient(r.url.Hostname(), r.options(ctx)...)
	var session *smtp.Client
	if err == nil {
		session, err = client.DialToSMTPClientWithContext(ctx)
	}
	if err == nil {
		err = client.SendWithSMTPClient(session, msg)
		_ = client.CloseWithSMTPClient(session)
	}
	if err == nil || msg.IsDelivered() {
		return nil
	}

	err = errors.New("SMTP: " + anyAddress.ReplaceAllString(err.Error(), "[address]"))
	if refusal, ok := errors.AsType[*gomail.SendError](msg.SendError()); ok &&
		refusal.Reason == gomail.ErrSMTPRcptTo && strings.HasPrefix(refusal.EnhancedStatusCode(), "5.1.") {
		// Other refusals, such as "relaying denied", end when the operator mends a setting.
		return fmt.Errorf("%w: %w", ErrUndeliverable, err)
	}
	return err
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
		gomail.WithTimeout(smtpTimeout),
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
