package errandtest

import (
	"context"
	"crypto/hmac"
	"crypto/pbkdf2"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"os/exec"
	"sync"
	"syscall"

	"github.com/errand-dev/errand/platform/embedded"
)

// janitor waits until its standard input closes, which is when the test program
// ends, however it does. It then stops PostgreSQL and removes its files.
const janitor = `
read -r _
home=$(cat "$1/postgres-location" 2>/dev/null || echo "$1/postgres")
pid=$(head -n 1 "$home/data/postmaster.pid" 2>/dev/null) && kill -QUIT "$pid" 2>/dev/null
tries=200
while [ -f "$home/data/postmaster.pid" ] && [ $((tries -= 1)) -gt 0 ]; do sleep 0.02; done
rm -rf "$home" "$1"`

// running keeps the garbage collector from closing the janitor's input and the server's lock.
var running struct {
	janitor  io.Closer
	postgres *embedded.Postgres
}

// ownServer is the URL of a PostgreSQL that all tests of this program share.
var ownServer = sync.OnceValues(func() (string, error) {
	path, err := os.MkdirTemp("", "errandtest-")
	if err != nil {
		return "", err
	}
	if err := startJanitor(path); err != nil {
		return "", errors.Join(err, os.Remove(path))
	}
	// For root, PostgreSQL runs under another account, which must pass through.
	if err := os.Chmod(path, 0o711); err != nil { //nolint:gosec // Passing through is not reading.
		return "", err
	}
	dir, err := embedded.OpenDir(path)
	if err != nil {
		return "", err
	}
	running.postgres, err = dir.StartPostgres(context.Background(),
		"fsync=off", "full_page_writes=off", "wal_level=minimal", "max_wal_senders=0", "max_connections=1000")
	if err != nil {
		return "", err
	}
	return running.postgres.URL, cheapenLogin(running.postgres.URL)
})

// cheapenLogin stores the password as a SCRAM verifier (RFC 5803) of one iteration.
// A start makes several connections, and a long random password gains nothing from the usual 4,096.
func cheapenLogin(address string) error {
	admin, err := url.Parse(address)
	if err != nil {
		return err
	}
	password, _ := admin.User.Password()
	salt := []byte(rand.Text())
	salted, err := pbkdf2.Key(sha256.New, password, salt, 1, sha256.Size)
	if err != nil {
		return err
	}
	keyFor := func(purpose string) []byte {
		mac := hmac.New(sha256.New, salted)
		mac.Write([]byte(purpose))
		return mac.Sum(nil)
	}
	stored, encode := sha256.Sum256(keyFor("Client Key")), base64.StdEncoding.EncodeToString
	_, err = postgres{admin: *admin}.exec(fmt.Sprintf(`ALTER ROLE CURRENT_USER PASSWORD 'SCRAM-SHA-256$1:%s$%s:%s'`,
		encode(salt), encode(stored[:]), encode(keyFor("Server Key"))))
	return err
}

func startJanitor(path string) (err error) {
	cmd := exec.CommandContext(context.Background(), "/bin/sh", "-c", janitor, "errandtest", path) //nolint:gosec // A fixed script.
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}                                          // Ctrl-C must not reach it.
	cmd.Stderr = os.Stderr                                                                         // go test waits for this to close.
	if running.janitor, err = cmd.StdinPipe(); err != nil {
		return err
	}
	return cmd.Start()
}
