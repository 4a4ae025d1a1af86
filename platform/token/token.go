// Package token issues access tokens, and checks them with no database query.
package token

import (
	"errors"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/google/uuid"

	"github.com/errand-dev/errand/internal/scope"
	"github.com/errand-dev/errand/platform/config"
	"github.com/errand-dev/errand/platform/fault"
)

// clockSkew is how far ahead of this replica's clock the issuer's may be.
const clockSkew = time.Minute

var (
	errExpired = fault.ErrUnauthorized.Saying("The access token has expired")
	errInvalid = fault.ErrUnauthorized.Saying("The access token is not valid")
)

// Role is what an account may do.
type Role string

// The roles.
const (
	RoleUser  Role = "user"
	RoleAdmin Role = "admin"
)

// Identity is what an access token proves.
type Identity struct {
	UserID    uuid.UUID
	SessionID uuid.UUID // With a Scope, it is the token's own id.
	Role      Role
	Scope     Scope
	IssuedAt  time.Time
	ExpiresAt time.Time
	// Limit is nil, unless the token has named scopes. Ask [Identity.HasScope] and [Identity.Reaches].
	Limit *scope.Limit
}

// Claims is a payload of some other shape than the native one, less iat and exp.
type Claims map[string]string

// A payload has exactly the claims of its contract. What it has no room for
// travels in the header, which the signature covers too.
const (
	headerSession = "sid"
	headerUser    = "uid"
	headerRole    = "role"
	headerClaims  = "req" // The claims that the payload must have, separated by spaces.

	nativeClaims = "sub email role"
)

// Signer issues and reads access tokens. [Revocations] knows whether one still holds.
type Signer struct {
	method jwt.SigningMethod
	keys   keyring
	// issuer and audience are for ES256 tokens, which other services verify.
	issuer, audience string
	parser           *jwt.Parser
	lifetime         time.Duration
	known            known
}

// NewSigner returns a Signer for the JWT settings.
func NewSigner(cfg config.Config) *Signer {
	algorithms := append([]string{cfg.JWTAlgorithm}, cfg.JWTAlsoAccept...)
	s := &Signer{
		known:    newKnown(),
		method:   jwt.GetSigningMethod(cfg.JWTAlgorithm),
		keys:     newKeyring(cfg, algorithms),
		audience: cfg.JWTAudience,
		lifetime: cfg.JWTExpiry,
		parser:   jwt.NewParser(jwt.WithValidMethods(algorithms), jwt.WithExpirationRequired(), jwt.WithStrictDecoding()),
	}
	if cfg.PublicURL != nil {
		s.issuer = cfg.PublicURL.String()
	}
	return s
}

// Identify returns the identity of a token issued now.
func (s *Signer) Identify(user, session uuid.UUID, role Role) Identity {
	now := time.Now().Truncate(time.Second)
	return Identity{UserID: user, SessionID: session, Role: role, IssuedAt: now, ExpiresAt: now.Add(s.lifetime)}
}

// Issue signs a token with the native payload.
func (s *Signer) Issue(id Identity, email string) (string, error) {
	claims := Claims{"sub": id.UserID.String(), "email": email, "role": string(id.Role)}
	if s.method.Alg() == es256 {
		claims["iss"], claims["aud"], claims["sid"] = s.issuer, s.audience, id.SessionID.String()
	}
	return s.sign(id, s.newToken(id, claims))
}

// IssueWith signs a token whose payload is claims, iat and exp. It is good
// wherever a native one is.
func (s *Signer) IssueWith(id Identity, claims Claims) (string, error) {
	t := s.newToken(id, claims)
	t.Header[headerUser] = id.UserID.String()
	t.Header[headerRole] = id.Role
	t.Header[headerClaims] = strings.Join(slices.Sorted(maps.Keys(claims)), " ")
	return s.sign(id, t)
}

// sign never turns a scoped token into a session.
func (s *Signer) sign(id Identity, t *jwt.Token) (string, error) {
	if id.isScoped() {
		return "", ErrSessionOnly
	}
	return s.keys.sign(t)
}

func (s *Signer) newToken(id Identity, claims Claims) *jwt.Token {
	payload := jwt.MapClaims{"iat": id.IssuedAt.Unix(), "exp": id.ExpiresAt.Unix()}
	for name, value := range claims {
		payload[name] = value
	}
	t := jwt.NewWithClaims(s.method, payload)
	t.Header[headerSession] = id.SessionID.String()
	return t
}

// Read checks a token's signature, claims and times, and returns what it proves.
func (s *Signer) Read(signed string) (Identity, error) {
	key := digestOf(signed)
	if id, ok := s.known.get(key); ok && time.Now().Before(id.ExpiresAt) {
		return id, nil
	}
	id, err := s.verify(signed)
	if err == nil {
		s.known.put(key, id)
	}
	return id, err
}

func (s *Signer) verify(signed string) (Identity, error) {
	payload := jwt.MapClaims{}
	t, err := s.parser.ParseWithClaims(signed, payload, s.keys.keyFor)
	if errors.Is(err, jwt.ErrTokenExpired) {
		return Identity{}, errExpired
	} else if err != nil {
		return Identity{}, errInvalid
	}

	required, user, role := nativeClaims, word(payload["sub"]), word(payload["role"])
	if listed, ok := t.Header[headerClaims].(string); ok {
		required, user, role = listed, word(t.Header[headerUser]), word(t.Header[headerRole])
	}
	for claim := range strings.FieldsSeq(required) {
		if word(payload[claim]) == "" {
			return Identity{}, errInvalid
		}
	}

	userID, userErr := uuid.Parse(user)
	sessionID, sessionErr := uuid.Parse(word(t.Header[headerSession]))
	issued, _ := payload.GetIssuedAt()
	expires, _ := payload.GetExpirationTime()
	if userErr != nil || sessionErr != nil || issued == nil || time.Until(issued.Time) > clockSkew {
		return Identity{}, errInvalid
	}
	return Identity{UserID: userID, SessionID: sessionID, Role: Role(role), IssuedAt: issued.Time, ExpiresAt: expires.Time}, nil
}

// word returns a JSON value if it is a string, and otherwise "".
func word(value any) string {
	s, _ := value.(string)
	return s
}
