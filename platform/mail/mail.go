// Package mail delivers messages over SMTP or, in development, to a folder.
// Delivery can take long, so it belongs in a job and never in a request.
package mail

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/mail"
	"path/filepath"
	"strings"
	"sync/atomic"

	"github.com/google/uuid"
	gomail "github.com/wneessen/go-mail"
	"golang.org/x/net/idna"

	"github.com/errand-dev/errand/platform/config"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/input"
)

var (
	// ErrNotConfigured answers a request whose only purpose is a mail that cannot be sent.
	ErrNotConfigured = fault.New(fault.Unavailable, "MAIL_NOT_CONFIGURED", "This server cannot send mail: SMTP_URL is not set")
	// ErrUndeliverable is in the chain of an error that trying again cannot cure.
	ErrUndeliverable = errors.New("the recipient cannot be mailed")
	// ErrRecipientRefused is in the chain of a refusal that gave no sure reason. It seldom ends.
	ErrRecipientRefused = errors.New("the server refused the recipient")
	// ErrUnconfirmed is in the chain of an error after which the mail may arrive all the same.
	ErrUnconfirmed = errors.New("the server did not say whether it took the mail")
)

// Message is a mail to one recipient, as text and, optionally, as HTML.
type Message struct {
	To      input.Email
	Subject string
	Text    string
	HTML    string
	// ReplyTo may be empty.
	ReplyTo input.Email
	// Unsubscribe, unless it is empty, is a URL at which a POST stops such mail: the one click of RFC 8058.
	Unsubscribe string
}

// Console is where development mail is shown.
type Console io.Writer

// Mailer sends mail.
type Mailer struct {
	from    *mail.Address
	deliver func(context.Context, Message, *gomail.Msg) error

	sent, refused, failed atomic.Int64
}

// Counts is how a Mailer's attempts have ended.
type Counts struct {
	Sent    int64
	Refused int64 // Because of the recipient.
	Failed  int64 // For any other reason, such as an outage or a wrong setting.
}

// Counts returns the totals since the process began.
func (m *Mailer) Counts() Counts {
	return Counts{Sent: m.sent.Load(), Refused: m.refused.Load(), Failed: m.failed.Load()}
}

// New returns a Mailer for the mail settings.
func New(cfg config.Config, console Console) *Mailer {
	m := &Mailer{from: cfg.MailFrom}
	switch {
	case cfg.SMTPURL != nil:
		m.deliver = newRelay(cfg).deliver
	case cfg.Mode == config.Dev:
		m.deliver = folder{dir: filepath.Join(cfg.DataDir, "mail"), console: console}.deliver
	}
	return m
}

// Configured reports whether there is anywhere to send mail.
func (m *Mailer) Configured() bool { return m.deliver != nil }

// Send delivers a message. Its error holds no address, and is safe to log. A
// server may take minutes to answer, so the job that calls it should be a jobs.Slow.
func (m *Mailer) Send(ctx context.Context, message Message) error {
	err := m.send(ctx, message)
	switch {
	case err == nil:
		m.sent.Add(1)
	case errors.Is(err, ErrUndeliverable), errors.Is(err, ErrRecipientRefused):
		m.refused.Add(1)
	default:
		m.failed.Add(1)
	}
	return err
}

func (m *Mailer) send(ctx context.Context, message Message) error {
	if !m.Configured() {
		return ErrNotConfigured
	}
	msg := gomail.NewMsg(gomail.WithNoDefaultUserAgent())
	from := &mail.Address{Name: m.from.Name, Address: withASCIIDomain(m.from.Address)}
	msg.FromMailAddress(from)
	if err := msg.To(withASCIIDomain(string(message.To))); err != nil {
		return ErrUndeliverable
	}
	if message.ReplyTo != "" && msg.ReplyTo(withASCIIDomain(string(message.ReplyTo))) != nil {
		return fmt.Errorf("%w: Reply-To is no address", ErrUndeliverable)
	}
	msg.SetMessageIDWithValue(uuid.NewString() + "@" + domainOf(from.Address))
	msg.Subject(message.Subject)
	msg.SetGenHeader("Auto-Submitted", "auto-generated")
	if message.Unsubscribe != "" {
		msg.SetGenHeader(gomail.HeaderListUnsubscribe, "<"+message.Unsubscribe+">")
		msg.SetGenHeader(gomail.HeaderListUnsubscribePost, "List-Unsubscribe=One-Click")
	}
	msg.SetBodyString(gomail.TypeTextPlain, message.Text)
	if message.HTML != "" { // Mail programs would show an empty page in place of the text.
		msg.AddAlternativeString(gomail.TypeTextHTML, message.HTML)
	}
	return m.deliver(ctx, message, msg)
}

// withASCIIDomain spells the domain in Punycode, which every server takes.
func withASCIIDomain(address string) string {
	domain := domainOf(address)
	if ascii, err := idna.Lookup.ToASCII(domain); err == nil {
		return strings.TrimSuffix(address, domain) + ascii
	}
	return address
}

func domainOf(address string) string { return address[strings.LastIndexByte(address, '@')+1:] }
