package password_test

import (
	"strings"
	"testing"

	"golang.org/x/crypto/bcrypt"

	"github.com/errand-dev/errand/platform/config"
	"github.com/errand-dev/errand/platform/password"
)

var hasher = password.NewHasher(config.Config{BcryptCost: 4})

func matches(t *testing.T, hash password.Hash, plain string) bool {
	t.Helper()
	ok, err := hasher.Matches(t.Context(), hash, plain)
	if err != nil {
		t.Fatal(err)
	}
	return ok
}

func TestEveryByteCountsOnBothSidesOfBcryptsLimit(t *testing.T) {
	for _, length := range []int{6, 71, 72, 73, 128} {
		plain := strings.Repeat("a", length)
		hash, err := hasher.Hash(t.Context(), plain)
		if err != nil || !matches(t, hash, plain) {
			t.Fatalf("%d bytes do not match themselves: %v", length, err)
		}
		for _, near := range []string{plain + "a", plain[1:], plain[1:] + "b"} {
			if matches(t, hash, near) {
				t.Errorf("the hash of %d bytes matches %q", length, near)
			}
		}
		if isPlain := bcrypt.CompareHashAndPassword([]byte(hash), []byte(plain)) == nil; isPlain != (length <= 72) {
			t.Errorf("%d bytes gave %s", length, hash)
		}
	}
}

// These are stored formats: every release must read them.
func TestStoredHashesStayReadable(t *testing.T) {
	for hash, plain := range map[password.Hash]string{
		"$2a$04$vKlX5KXTEwagqeM/wV5AwOxfXcb4ngC.mXaqoFD57AbgVagOJvMU.":             "correct horse",
		"$2b$04$vKlX5KXTEwagqeM/wV5AwOxfXcb4ngC.mXaqoFD57AbgVagOJvMU.":             "correct horse",
		"$2y$04$vKlX5KXTEwagqeM/wV5AwOxfXcb4ngC.mXaqoFD57AbgVagOJvMU.":             "correct horse",
		"hmac-sha384:$2a$04$7HCbqii8S7pqyrpmGRB3/eVjTA1GmTLqD2eBAdVVfNsyhnz/iCkWG": strings.Repeat("密", 100),
	} {
		if !matches(t, hash, plain) {
			t.Errorf("%s does not match", hash)
		}
	}
}

func TestNothingMatchesAMissingHash(t *testing.T) {
	for _, hash := range []password.Hash{"", "hmac-sha384:", "plain text"} {
		if matches(t, hash, "") || matches(t, hash, string(hash)) {
			t.Errorf("%q matches", hash)
		}
	}
}
