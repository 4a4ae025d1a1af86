package token

import (
	"crypto/sha256"
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/internal/bounded"
)

// maxKnown keeps the cache under 15 MiB.
const maxKnown = 100_000

// known is the tokens whose signatures were good. A client sends one token many
// times, and parsing it again would be a seventh of a read. Expiry and
// revocation are not cached.
type known struct{ tokens *bounded.Map[digest, packed] }

func newKnown() known { return known{bounded.NewMap[digest, packed](maxKnown)} }

// digest stands for a token, in a tenth of its size.
type digest = [sha256.Size]byte

func digestOf(signed string) digest {
	var room [512]byte // On the stack, and enough for most tokens.
	return sha256.Sum256(append(room[:0], signed...))
}

// packed is an Identity with no pointers, so the garbage collector never reads the cache.
type packed struct {
	user, session   uuid.UUID
	issued, expires int64
	isAdmin         bool
}

func (k known) get(token digest) (Identity, bool) {
	p, ok := k.tokens.Get(token)
	id := Identity{UserID: p.user, SessionID: p.session, Role: RoleUser, IssuedAt: time.Unix(p.issued, 0), ExpiresAt: time.Unix(p.expires, 0)}
	if p.isAdmin {
		id.Role = RoleAdmin
	}
	return id, ok
}

func (k known) put(token digest, id Identity) {
	if id.Role != RoleUser && id.Role != RoleAdmin {
		return // A module's own role does not fit, and is parsed each time.
	}
	k.tokens.Put(token, packed{
		user: id.UserID, session: id.SessionID, issued: id.IssuedAt.Unix(), expires: id.ExpiresAt.Unix(), isAdmin: id.Role == RoleAdmin,
	})
}
