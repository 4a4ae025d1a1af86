package errandtest

import (
	"context"
	"net/netip"
	"strings"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/auth"
	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/hook"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/token"
)

// Account is an account with a session.
type Account struct {
	ID                  uuid.UUID
	Email, Password     string
	Token, RefreshToken string

	server *Server
}

// NewUser makes a verified account and signs it in, even where sign-up is closed.
// Hooks fire as for errand users create, and no mail is sent.
func (s *Server) NewUser(email string) Account {
	s.t.Helper()
	return s.newAccount(email, token.RoleUser)
}

// NewAdmin is [Server.NewUser] for an administrator.
func (s *Server) NewAdmin(email string) Account {
	s.t.Helper()
	return s.newAccount(email, token.RoleAdmin)
}

func (s *Server) newAccount(email string, role token.Role) Account {
	s.t.Helper()
	if s.parts.Auth == nil {
		s.t.Fatal("errandtest: an account needs the modules users and auth")
	}
	form := input.Strings(map[string]string{"email": email})
	account := users.NewAccount{Email: form.Email("email"), Password: "correct horse battery", Role: role, EmailVerified: true}
	check(s.t, form.Err())
	shortBy := s.parts.Users.NewPasswordRule(users.PasswordLength).Min - len(account.Password)
	account.Password += strings.Repeat("!", max(0, shortBy))

	ctx := asCommand()
	_, err := s.parts.Users.Create(ctx, account)
	check(s.t, err)
	from := auth.Client{Addr: netip.MustParseAddr("127.0.0.1"), UserAgent: "errandtest"}
	grant, err := s.parts.Auth.SignIn(ctx, from, account.Email, account.Password)
	check(s.t, err)
	return Account{
		ID: grant.User.ID, Email: string(account.Email), Password: account.Password,
		Token: grant.Tokens.Access, RefreshToken: grant.Tokens.Refresh, server: s,
	}
}

func asCommand() context.Context {
	return hook.WithActor(context.Background(), hook.Actor{Via: hook.ViaCommand})
}

// On returns the account as a caller of another server on the same database.
func (a Account) On(s *Server) Account {
	a.server = s
	return a
}

// Call is [Server.Call] with the account's token.
func (a Account) Call(method, path string, body any) Response {
	a.server.t.Helper()
	return a.server.call(method, path, body, a.Token)
}
