package rig

import (
	"io"
	"net"
	"net/mail"
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/errand-dev/errand/errandtest"
)

// Mailbox is a running SMTP server and what it has received.
type Mailbox struct {
	// URL is the SMTP_URL that reaches it.
	URL string
	// Down closes each new connection, and Hanging leaves it unanswered.
	Down, Hanging atomic.Bool
	// TurnedAway counts those connections.
	TurnedAway atomic.Int64

	// OnRecipient, if set, may refuse RCPT TO, with an *smtp.SMTPError.
	OnRecipient atomic.Pointer[func(from, to string) error]
	// OnMessage, if set, runs once a mail is in the box, before the final dot is answered.
	OnMessage atomic.Pointer[func(to string, conn net.Conn)]

	t      testing.TB
	mu     sync.Mutex
	unread []Mail
}

// Mail is a received mail.
type Mail struct {
	To, Subject, Text, HTML string
	raw                     string
}

// Header is the value of one of its headers.
func (m Mail) Header(name string) string {
	message, err := mail.ReadMessage(strings.NewReader(m.raw))
	if err != nil {
		return ""
	}
	return message.Header.Get(name)
}

// Link is the link in the text.
func (m Mail) Link() string { return errandtest.Mail{Text: m.Text}.Link() }

// Token is the token in the link.
func (m Mail) Token() string { return errandtest.Mail{Text: m.Text}.Token() }

var codeLine = regexp.MustCompile(`(?m)^\d{8}\b`)

// Code is the code in the text.
func (m Mail) Code() string { return codeLine.FindString(m.Text) }

// ParseMail reads a message with a text part and an HTML part.
func ParseMail(r io.Reader) (Mail, error) {
	var raw strings.Builder
	parsed, err := errandtest.ParseMail(io.TeeReader(r, &raw))
	return Mail{To: parsed.To, Subject: parsed.Subject, Text: parsed.Text, HTML: parsed.HTML, raw: raw.String()}, err
}

func (b *Mailbox) receive(to string, r io.Reader) error {
	received, err := ParseMail(r)
	if err != nil {
		return err
	}
	received.To = to
	b.mu.Lock()
	defer b.mu.Unlock()
	b.unread = append(b.unread, received)
	return nil
}

// Take waits for a mail to a recipient whose subject has a word in it, and removes it.
func (b *Mailbox) Take(to, subject string) (taken Mail) {
	b.t.Helper()
	Eventually(b.t, "a mail to "+to+" about "+subject, func() bool {
		b.mu.Lock()
		defer b.mu.Unlock()
		i := slices.IndexFunc(b.unread, func(m Mail) bool { return m.To == to && strings.Contains(m.Subject, subject) })
		if i >= 0 {
			taken = b.unread[i]
			b.unread = slices.Delete(b.unread, i, i+1)
		}
		return i >= 0
	})
	return taken
}

// Unread waits until the database has no mail left to send, and lists what was not taken, as "to: subject".
func (b *Mailbox) Unread(db *Database) []string {
	b.t.Helper()
	Eventually(b.t, "the queue is empty", func() bool { return db.Count(b.t, "river_job WHERE finalized_at IS NULL") == 0 })
	b.mu.Lock()
	defer b.mu.Unlock()
	var list []string
	for _, m := range b.unread {
		list = append(list, m.To+": "+m.Subject)
	}
	return list
}
