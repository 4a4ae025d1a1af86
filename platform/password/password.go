// Package password hashes and compares passwords with bcrypt, a bounded number at a time.
package password

import (
	"context"
	"crypto/hmac"
	"crypto/sha512"
	"encoding/base64"
	"fmt"
	"strings"
	"time"

	"golang.org/x/crypto/bcrypt"
	"golang.org/x/text/unicode/norm"

	"github.com/errand-dev/errand/platform/config"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/internal/fair"
)

// MaxLength is the longest password, in characters, that any contract takes.
const MaxLength = 128

const (
	// bcryptLimit is how many bytes bcrypt reads. It ignores the rest when it compares.
	bcryptLimit = 72
	// prehashed marks the hash of a password that was longer, and was digested first.
	prehashed = "hmac-sha384:"
)

// Hash is a stored password: a plain bcrypt hash, a marked one of a digest, or one from [Import].
type Hash string

// Hasher hashes and compares passwords.
type Hasher struct {
	*queue
	cost      int
	minLength int
	decoy     []byte
}

// NewHasher returns a Hasher for the password settings.
func NewHasher(cfg config.Config) *Hasher {
	return &Hasher{
		queue:     newQueue(),
		cost:      cfg.BcryptCost,
		minLength: cfg.PasswordMinLength,
		decoy:     fmt.Appendf(nil, "$2a$%02d$%s", cfg.BcryptCost, strings.Repeat(".", 53)),
	}
}

// Policy raises a contract's rule for new passwords to PASSWORD_MIN_LENGTH.
func (h *Hasher) Policy(rule input.Length) input.Length {
	return input.Length{Min: max(rule.Min, h.minLength), Max: rule.Max}
}

// Hash hashes a password at the configured cost.
func (h *Hasher) Hash(ctx context.Context, password string) (Hash, error) {
	key, mark := []byte(norm.NFC.String(password)), ""
	if len(key) > bcryptLimit {
		key, mark = digest(key), prehashed
	}
	var hash []byte
	var hashErr error
	if err := h.run(ctx, func() { hash, hashErr = bcrypt.GenerateFromPassword(key, h.cost) }); err != nil {
		return "", err
	}
	return Hash(mark + string(hash)), hashErr
}

// Matches reports whether password is the one behind stored. With an empty or
// unreadable hash it does the same work and reports false, so that the time
// does not tell whether an account exists.
func (h *Hasher) Matches(ctx context.Context, stored Hash, password string) (bool, error) {
	memory, compare := h.comparison(stored, password)
	var equal, abandoned bool
	arrived := time.Now()
	err := h.runWith(ctx, memory, func() {
		if abandoned = fair.Abandoned(ctx, arrived); !abandoned {
			equal = compare()
		}
	})
	if abandoned {
		return false, fair.ErrGone
	}
	return equal, err
}

func (h *Hasher) comparison(stored Hash, password string) (memory int64, compare func() bool) {
	if given, isForeign := strings.CutPrefix(string(stored), foreignMark); isForeign {
		if f, err := parseForeign(given); err == nil {
			return f.memory, func() bool { return f.matches([]byte(password)) }
		}
	}
	key := []byte(norm.NFC.String(password))
	bare, isPrehashed := strings.CutPrefix(string(stored), prehashed)
	if isPrehashed {
		key = digest(key)
	}
	hash := []byte(bare)
	_, unreadable := bcrypt.Cost(hash)
	possible := unreadable == nil && len(key) <= bcryptLimit
	if !possible {
		hash, key = h.decoy, nil
	}
	return 0, func() bool { return bcrypt.CompareHashAndPassword(hash, key) == nil && possible }
}

// IsWeak reports whether stored is another program's, or was made at a lower cost than the configured one.
func (h *Hasher) IsWeak(stored Hash) bool {
	cost, err := bcrypt.Cost([]byte(strings.TrimPrefix(string(stored), prehashed)))
	return err == nil && cost < h.cost || strings.HasPrefix(string(stored), foreignMark)
}

// digest fits any password into bcrypt's limit. The fixed key is no secret: it
// keeps plain SHA-384 hashes leaked elsewhere from being tried against ours.
func digest(password []byte) []byte {
	mac := hmac.New(sha512.New384, []byte("errand password"))
	mac.Write(password)
	return base64.StdEncoding.AppendEncode(nil, mac.Sum(nil))
}
