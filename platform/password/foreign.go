package password

import (
	"crypto/subtle"
	"encoding/base64"
	"errors"
	"fmt"
	"strings"
)

// foreignMark begins a hash that another program made. It is of the password as
// it was typed, with no normalisation. An older Errand finds no match in one.
const foreignMark = "foreign:"

// The refusals of [Import]. Neither quotes the hash.
var (
	ErrUnknownHash = errors.New("is of no known kind, or is damaged")
	ErrCostlyHash  = errors.New("costs too much to check")
)

// Import returns another program's hash as it is stored. It signs in until it is replaced.
func Import(given string) (Hash, error) {
	if _, err := parseForeign(given); err != nil {
		return "", err
	}
	return Hash(foreignMark + given), nil
}

// Firebase is a project's password hash parameters. The first two are in Base64.
type Firebase struct {
	SignerKey, SaltSeparator string
	Rounds, MemCost          int
}

// Import is [Import] for the passwordHash and the salt of one of its users.
func (f Firebase) Import(hash, salt string) (Hash, error) {
	return Import(fmt.Sprintf("$fbscrypt$v=1,n=%d,r=%d,p=1,ss=%s,sk=%s$%s$%s", f.MemCost, f.Rounds, f.SaltSeparator, f.SignerKey, salt, hash))
}

// Check says whether the parameters can be those of any hash.
func (f Firebase) Check() error {
	_, err := f.Import(f.SignerKey, f.SaltSeparator) // A hash is as long as the key.
	return err
}

// foreign is a hash that is ready to check.
type foreign struct {
	memory  int64 // In bytes.
	matches func(password []byte) bool
}

func parseForeign(given string) (foreign, error) {
	for _, family := range families {
		if parts := family.form().FindStringSubmatch(given); parts != nil {
			return family.parse(parts[1:])
		}
	}
	return foreign{}, ErrUnknownHash
}

// A digest that is shorter would match many passwords, and one that is longer takes longer.
const minDigest, maxDigest = 16, 128

// derived is a hash whose digest is what derive gives for the right password.
func derived(encoded string, memory int64, derive func(password []byte, size int) []byte) (foreign, error) {
	digest := decode(encoded)
	if len(digest) < minDigest || len(digest) > maxDigest {
		return foreign{}, ErrUnknownHash
	}
	return foreign{memory: memory, matches: func(password []byte) bool {
		return subtle.ConstantTimeCompare(derive(password, len(digest)), digest) == 1
	}}, nil
}

var toStandard = strings.NewReplacer(".", "+", "-", "+", "_", "/", "=", "")

// decode reads every program's Base64: with padding or none, and in the standard, URL and passlib alphabets. It is nil for damage.
func decode(encoded string) []byte {
	decoded, err := base64.RawStdEncoding.DecodeString(toStandard.Replace(encoded))
	if err != nil {
		return nil
	}
	return decoded
}

func tooCostly(limit string) error { return fmt.Errorf("%w: the limit is %s", ErrCostlyHash, limit) }
