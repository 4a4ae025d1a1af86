package password

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/hmac"
	"crypto/pbkdf2"
	"crypto/sha1" //nolint:gosec // Old Django and passlib hashes use it.
	"crypto/sha256"
	"crypto/sha512"
	"encoding/base64"
	"encoding/hex"
	"hash"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"golang.org/x/crypto/argon2"
	"golang.org/x/crypto/bcrypt"
	"golang.org/x/crypto/scrypt"
	"golang.org/x/text/unicode/norm"
)

// The caps on a foreign hash. Each allows a few seconds of one core.
const (
	maxBcryptCost = 16
	maxIterations = 5_000_000
	maxMemory     = 256 << 20
	maxWork       = 4 * maxMemory // Memory times the passes over it.
	maxLanes      = 16
)

// families is each known form, whose groups its function gets. In a form, N is a number and B is Base64.
var families = []struct {
	form  func() *regexp.Regexp
	parse func(parts []string) (foreign, error)
}{
	{form(`(?:bcrypt$)?($2[aby]$\d\d$[./\w]{53})`), func(p []string) (foreign, error) { return bcryptOf(p[0], firstBytes) }},
	{form(`bcrypt_sha256$($2[aby]$\d\d$[./\w]{53})`), func(p []string) (foreign, error) { return bcryptOf(p[0], hexSHA256) }},
	{form(`$bcrypt-sha256$(v=2,t=2b,r=|2[ab],)(\d\d?)$([./\w]{22})$([./\w]{31})`), passlibBcrypt},
	{form(`(?:argon2)?$argon2(id|i)$v=19$m=N,t=N,p=N$B$B`), argon2Of},
	{form(`pbkdf2_(sha256|sha1)$N$([!-#%-~]{1,256})$B`), func(p []string) (foreign, error) { return pbkdf2Of(p[0], p[1], []byte(p[2]), p[3]) }},
	{form(`$pbkdf2(?:-(sha256|sha512))?$N$B$B`), func(p []string) (foreign, error) { return pbkdf2Of(p[0], p[1], decode(p[2]), p[3]) }},
	{form(`scrypt$N$([!-#%-~]{1,256})$N$N$B`), djangoScrypt},
	{form(`$fbscrypt$v=1,n=N,r=N,p=N,ss=B,sk=B$B$B`), firebaseScrypt},
	{form(`([0-9a-f]{32}):([0-9a-f]{128})`), betterAuthScrypt},
}

// form compiles on first use. Together they take most of a megabyte, which a server that imported no one would never use.
func form(short string) func() *regexp.Regexp {
	long := strings.NewReplacer("$", `\$`, "N", `([1-9]\d{0,8})`, "B", `([\w.+/=-]{2,256})`).Replace(short)
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile("^" + long + "$") })
}

// number reads digits that a form has matched.
func number(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}

func firstBytes(password []byte) []byte { return password[:min(len(password), bcryptLimit)] }

func hexSHA256(password []byte) []byte {
	sum := sha256.Sum256(password)
	return hex.AppendEncode(nil, sum[:])
}

func bcryptOf(stored string, key func(password []byte) []byte) (foreign, error) {
	cost, err := bcrypt.Cost([]byte(stored))
	if err != nil || strings.Contains(stored, "_") {
		return foreign{}, ErrUnknownHash
	}
	if cost > maxBcryptCost {
		return foreign{}, tooCostly("a bcrypt cost of 16")
	}
	return foreign{matches: func(password []byte) bool { return bcrypt.CompareHashAndPassword([]byte(stored), key(password)) == nil }}, nil
}

func passlibBcrypt(p []string) (foreign, error) {
	version, cost, salt, digest := p[0], p[1], p[2], p[3]
	return bcryptOf("$2b$"+strings.Repeat("0", 2-len(cost))+cost+"$"+salt+digest, func(password []byte) []byte {
		first := sha256.New()
		if strings.HasPrefix(version, "v=2") {
			first = hmac.New(sha256.New, []byte(salt))
		}
		first.Write(password)
		return base64.StdEncoding.AppendEncode(nil, first.Sum(nil))
	})
}

func argon2Of(p []string) (foreign, error) {
	derive, kib, passes, lanes, salt := argon2.IDKey, number(p[1]), number(p[2]), number(p[3]), decode(p[4])
	if p[0] == "i" {
		derive = argon2.Key
	}
	switch {
	case salt == nil || kib < 8*lanes:
		return foreign{}, ErrUnknownHash
	case kib > maxMemory>>10 || kib*passes > maxWork>>10 || passes > 100 || lanes > maxLanes:
		return foreign{}, tooCostly("256 MiB, 1 GiB over all passes, 100 passes and 16 lanes of Argon2")
	}
	return derived(p[5], int64(kib)<<10, func(password []byte, size int) []byte {
		return derive(password, salt, uint32(passes), uint32(kib), uint8(lanes), uint32(size)) //nolint:gosec // All are capped.
	})
}

var digests = map[string]func() hash.Hash{"": sha1.New, "sha1": sha1.New, "sha256": sha256.New, "sha512": sha512.New}

func pbkdf2Of(digest, iterations string, salt []byte, encoded string) (foreign, error) {
	switch {
	case salt == nil || len(decode(encoded)) != digests[digest]().Size():
		return foreign{}, ErrUnknownHash
	case number(iterations) > maxIterations:
		return foreign{}, tooCostly("5,000,000 iterations of PBKDF2")
	}
	return derived(encoded, 0, func(password []byte, size int) []byte {
		key, _ := pbkdf2.Key(digests[digest], string(password), salt, number(iterations), size) // No key matches nothing.
		return key
	})
}

func scryptOf(n, r, p int, salt []byte, encoded string, finish func(key func(size int) []byte, size int) []byte) (foreign, error) {
	switch {
	case n < 2 || n&(n-1) != 0:
		return foreign{}, ErrUnknownHash
	case r > 64 || p > maxLanes || 128*n*r > maxMemory || 128*n*r*p > maxWork:
		return foreign{}, tooCostly("256 MiB, 1 GiB over all lanes, 16 lanes and a block size of 64 for scrypt")
	}
	return derived(encoded, int64(128*n*r), func(password []byte, size int) []byte {
		return finish(func(size int) []byte {
			key, _ := scrypt.Key(password, salt, n, r, p, size) // It fails only for what was checked above.
			return key
		}, size)
	})
}

func djangoScrypt(p []string) (foreign, error) {
	return scryptOf(number(p[0]), number(p[2]), number(p[3]), []byte(p[1]), p[4], plainKey)
}

func plainKey(key func(size int) []byte, size int) []byte { return key(size) }

// betterAuthScrypt has fixed costs. Its salt is the hexadecimal text itself, and it hashes the password's NFKC form.
func betterAuthScrypt(p []string) (foreign, error) {
	digest, _ := hex.DecodeString(p[1]) // The form has matched it.
	asTyped, err := scryptOf(16384, 16, 1, []byte(p[0]), base64.StdEncoding.EncodeToString(digest), plainKey)
	return foreign{memory: asTyped.memory, matches: func(password []byte) bool { return asTyped.matches(norm.NFKC.Bytes(password)) }}, err
}

// firebaseScrypt is the project's signer key, encrypted under what scrypt gives.
func firebaseScrypt(p []string) (foreign, error) {
	separator, signer, salt := decode(p[3]), decode(p[4]), decode(p[5])
	if separator == nil || salt == nil || len(signer) != len(decode(p[6])) {
		return foreign{}, ErrUnknownHash
	}
	n := 1 << min(number(p[0]), 30)
	return scryptOf(n, number(p[1]), number(p[2]), slices.Concat(salt, separator), p[6], func(key func(int) []byte, size int) []byte {
		block, err := aes.NewCipher(key(32))
		if err != nil {
			return nil
		}
		encrypted := make([]byte, size)
		cipher.NewCTR(block, make([]byte, aes.BlockSize)).XORKeyStream(encrypted, signer) //nolint:gosec // Firebase's IV is zero.
		return encrypted
	})
}
