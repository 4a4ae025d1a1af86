package rig

import (
	"crypto/tls"
	"errors"
	"io"
	"net"
	"strings"
	"testing"

	"github.com/emersion/go-sasl"
	"github.com/emersion/go-smtp"
	"github.com/stretchr/testify/require"
)

const smtpUser, smtpPassword = "errand", "p@ss/word"

// SMTPOptions is how a mail server differs from one with STARTTLS and AUTH PLAIN.
type SMTPOptions struct {
	// Strict offers only AUTH LOGIN, and refuses a greeting that is not a dotted name.
	Strict bool
	// ImplicitTLS is smtps://.
	ImplicitTLS bool
	// NoTLS offers none, and takes a login in the clear.
	NoTLS bool
}

// NewMailbox starts an SMTP server that takes mail only after a login.
func NewMailbox(t testing.TB, options SMTPOptions) *Mailbox {
	t.Helper()
	box := &Mailbox{t: t}
	server := smtp.NewServer(smtp.BackendFunc(func(conn *smtp.Conn) (smtp.Session, error) {
		if options.Strict && !strings.Contains(conn.Hostname(), ".") {
			return nil, &smtp.SMTPError{Code: 504, Message: "need a fully-qualified hostname"}
		}
		return &smtpSession{box: box, conn: conn, strict: options.Strict}, nil
	}))
	server.ErrorLog = silent{}
	server.AllowInsecureAuth = options.NoTLS

	var listener net.Listener = gate{Listen(t), box}
	scheme := "smtp"
	if !options.NoTLS {
		certificate, err := tls.LoadX509KeyPair(CertificateFiles())
		require.NoError(t, err)
		server.TLSConfig = &tls.Config{Certificates: []tls.Certificate{certificate}}
	}
	if options.ImplicitTLS {
		listener, scheme = tls.NewListener(listener, server.TLSConfig), "smtps"
	}
	box.URL = scheme + "://" + smtpUser + ":p%40ss%2Fword@" + listener.Addr().String()
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(func() { _ = server.Close() })
	return box
}

// gate keeps connections from the server while it is down or hangs.
type gate struct {
	net.Listener
	box *Mailbox
}

func (g gate) Accept() (net.Conn, error) {
	for {
		conn, err := g.Listener.Accept()
		switch {
		case err == nil && g.box.Down.Load():
			_ = conn.Close()
		case err == nil && g.box.Hanging.Load():
			go func() {
				_, _ = io.Copy(io.Discard, conn)
				_ = conn.Close()
			}()
		default:
			return conn, err
		}
		g.box.TurnedAway.Add(1)
	}
}

type silent struct{}

func (silent) Printf(string, ...any) {}
func (silent) Println(...any)        {}

type smtpSession struct {
	box      *Mailbox
	conn     *smtp.Conn
	strict   bool
	loggedIn bool
	from, to string
}

func (s *smtpSession) AuthMechanisms() []string {
	if s.strict {
		return []string{sasl.Login}
	}
	return []string{sasl.Plain}
}

func (s *smtpSession) Auth(mechanism string) (sasl.Server, error) {
	if mechanism != s.AuthMechanisms()[0] {
		return nil, smtp.ErrAuthUnknownMechanism
	}
	if s.strict {
		return &loginServer{session: s}, nil
	}
	return sasl.NewPlainServer(func(_, user, password string) error { return s.logIn(user, password) }), nil
}

func (s *smtpSession) logIn(user, password string) error {
	if s.loggedIn = user == smtpUser && password == smtpPassword; !s.loggedIn {
		return smtp.ErrAuthFailed
	}
	return nil
}

func (s *smtpSession) Mail(from string, _ *smtp.MailOptions) error {
	s.from = from
	if !s.loggedIn {
		return smtp.ErrAuthRequired
	}
	return nil
}

func (s *smtpSession) Rcpt(to string, _ *smtp.RcptOptions) error {
	if strings.HasPrefix(to, "nobody@") {
		return &smtp.SMTPError{Code: 550, EnhancedCode: smtp.EnhancedCode{5, 1, 1}, Message: "<" + to + "> is unknown"}
	}
	if check := s.box.OnRecipient.Load(); check != nil {
		if err := (*check)(s.from, to); err != nil {
			return err
		}
	}
	if s.to != "" {
		return errors.New("a mail has one recipient")
	}
	s.to = to
	return nil
}

func (s *smtpSession) Data(r io.Reader) error {
	if err := s.box.receive(s.to, r); err != nil {
		return err
	}
	if linger := s.box.OnMessage.Load(); linger != nil {
		_, _ = io.Copy(io.Discard, r)
		(*linger)(s.to, s.conn.Conn())
	}
	return nil
}

func (s *smtpSession) Reset()        { s.to = "" }
func (s *smtpSession) Logout() error { return nil }

// loginServer is AUTH LOGIN, which go-sasl has only as a client.
type loginServer struct {
	session *smtpSession
	user    string
}

func (l *loginServer) Next(response []byte) (challenge []byte, done bool, err error) {
	switch {
	case len(response) == 0:
		return []byte("Username:"), false, nil
	case l.user == "":
		l.user = string(response)
		return []byte("Password:"), false, nil
	default:
		return nil, true, l.session.logIn(l.user, string(response))
	}
}
