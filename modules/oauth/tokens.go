package oauth

import (
	"context"
	"encoding/base64"
	"errors"
	"regexp"
	"strings"

	"github.com/errand-dev/errand/internal/scope"
	"github.com/errand-dev/errand/internal/timing"
	"github.com/errand-dev/errand/modules/internal/grantor"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/hook"
	"github.com/errand-dev/errand/platform/server"
	"github.com/errand-dev/errand/platform/token"
)

// Neither begins as an API token does, so release 2 takes them for malformed JWTs.
const accessPrefix, refreshPrefix = "errand-at_", "errand-rt_"

var (
	accessForm   = regexp.MustCompile(`^` + accessPrefix + `[\w-]{43}$`)
	errBadAccess = fault.ErrUnauthorized.Saying("The access token is unknown, expired or revoked")
)

// tokens is what one exchange hands out.
type tokens struct {
	access  string
	refresh refreshToken
	scopes  []string
}

// refreshToken is two secrets with a dot between them. The first is its family's, and stays for the life of the grant.
type refreshToken string

func firstRefreshToken() refreshToken { return refreshToken(newSecret(refreshPrefix)).next("") }

func (t refreshToken) family() string {
	family, _, _ := strings.Cut(string(t), ".")
	return family
}

func (t refreshToken) familyHash() []byte { return token.HashSecret(t.family()) }

func (t refreshToken) hash() []byte { return token.HashSecret(string(t)) }

// minRetryKey keeps a key such as "1" from making the next token easy to work out.
const minRetryKey = 16

// next is the token that replaces this one. With the client's Idempotency-Key it is always the
// same one. So a client whose answer was lost can ask again, and the chain still cannot fork.
func (t refreshToken) next(retryKey string) refreshToken {
	if len(retryKey) < minRetryKey {
		retryKey = newSecret("")
	}
	return refreshToken(t.family() + "." + base64.RawURLEncoding.EncodeToString(token.HashSecret(string(t)+"\x00"+retryKey)))
}

func (s *grants) accessTokens(limits timing.Limits) server.TokenKind {
	return grantor.Tokens{Prefix: accessPrefix, Form: accessForm, Refusal: errBadAccess, LookUp: func(ctx context.Context, hash []byte) (token.Identity, error) {
		identity, err := s.lookUp(ctx, hash)
		if errors.Is(err, errGrant) {
			err = errBadAccess
		}
		return identity, err
	}}.Kind(limits)
}

func (s *grants) byAccessToken(ctx context.Context, hash []byte) (grant, accessToken, error) {
	found, err := grantStore{s.db}.accessToken(ctx, hash)
	if err != nil {
		return grant{}, accessToken{}, err
	}
	g, err := grantStore{s.db}.byID(ctx, found.grantID)
	return g, found, err
}

// lookUp gives all of a grant's tokens its id, so that one revocation ends them.
func (s *grants) lookUp(ctx context.Context, hash []byte) (token.Identity, error) {
	g, found, err := s.byAccessToken(ctx, hash)
	if err != nil {
		return token.Identity{}, err
	}
	owner, err := s.users.Get(ctx, g.owner.ID)
	switch {
	case err != nil:
		return token.Identity{}, err
	case !g.holdsFor(owner):
		// Ended, so that enabling the account again does not bring it back. It is refused either way.
		_ = s.disconnect(hook.WithActor(ctx, hook.Actor{}), owner.ID, g.id)
		return token.Identity{}, errGrant
	case !s.settings.allows(g.app):
		return token.Identity{}, errGrant
	}
	return token.Identity{
		UserID: owner.ID, SessionID: g.id, Role: token.RoleUser, Scope: token.ScopeLimited,
		IssuedAt: found.expiresAt.Add(-accessLife), ExpiresAt: found.expiresAt,
		Limit: &scope.Limit{Scopes: found.scopes, WorkspaceIDs: g.workspaceIDs, Resource: g.resource},
	}, nil
}
