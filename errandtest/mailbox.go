package errandtest

import (
	"context"
	"io"
	stdlog "log"
	"net"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/emersion/go-smtp"
	"golang.org/x/net/idna"
)

// NextMail waits for the oldest mail to an address that it has not returned yet.
func (s *Server) NextMail(to string) Mail {
	s.t.Helper()
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		if next, ok := s.mailbox.take(to); ok {
			return next
		}
	}
	s.t.Fatalf("errandtest: no mail came for %s within %s", to, patience)
	return Mail{}
}

// UnreadMail waits for the jobs that are due, and returns all mail that [Server.NextMail] has not.
func (s *Server) UnreadMail() []Mail {
	s.t.Helper()
	s.WaitForJobs()
	s.mailbox.mu.Lock()
	defer s.mailbox.mu.Unlock()
	return slices.Clone(s.mailbox.unread)
}

// mailbox is an SMTP server on loopback, and what it has received.
type mailbox struct {
	url    string
	mu     sync.Mutex
	unread []Mail
}

func newMailbox(t testing.TB) *mailbox {
	t.Helper()
	listener, err := new(net.ListenConfig).Listen(context.Background(), "tcp", "127.0.0.1:0")
	check(t, err)
	box := &mailbox{url: "smtp://" + listener.Addr().String()}
	server := smtp.NewServer(smtp.BackendFunc(func(*smtp.Conn) (smtp.Session, error) { return &delivery{box: box}, nil }))
	server.EnableSMTPUTF8, server.ErrorLog = true, stdlog.New(io.Discard, "", 0)
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(func() {
		_ = server.Close()
		_ = listener.Close()
	})
	return box
}

func (b *mailbox) take(to string) (Mail, bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	i := slices.IndexFunc(b.unread, func(m Mail) bool { return m.To == plainAddress(to) })
	if i < 0 {
		return Mail{}, false
	}
	taken := b.unread[i]
	b.unread = slices.Delete(b.unread, i, i+1)
	return taken, true
}

// plainAddress is an address as Errand stores it, though it mails to the domain's Punycode.
func plainAddress(address string) string {
	local, domain, _ := strings.Cut(strings.ToLower(address), "@")
	domain, _ = idna.ToUnicode(domain)
	return local + "@" + domain
}

// delivery is one SMTP session. Errand's mails have one recipient.
type delivery struct {
	box *mailbox
	to  string
}

func (d *delivery) Rcpt(to string, _ *smtp.RcptOptions) error {
	d.to = to
	return nil
}

func (d *delivery) Data(r io.Reader) error {
	received, err := ParseMail(r)
	if err != nil {
		return err
	}
	received.To = plainAddress(d.to)
	d.box.mu.Lock()
	defer d.box.mu.Unlock()
	d.box.unread = append(d.box.unread, received)
	return nil
}

func (*delivery) Mail(string, *smtp.MailOptions) error { return nil }
func (*delivery) Reset()                               {}
func (*delivery) Logout() error                        { return nil }
