package errandtest

import (
	"context"
	"errors"
	"io"
	"os"
	"os/exec"
	"sync"
	"syscall"

	"github.com/errand-dev/errand/internal/quickpg"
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
	if running.postgres, err = quickpg.Start(context.Background(), dir); err != nil {
		return "", err
	}
	return running.postgres.URL, nil
})

func startJanitor(path string) (err error) {
	cmd := exec.CommandContext(context.Background(), "/bin/sh", "-c", janitor, "errandtest", path) //nolint:gosec // A fixed script.
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}                                          // Ctrl-C must not reach it.
	cmd.Stderr = os.Stderr                                                                         // go test waits for this to close.
	if running.janitor, err = cmd.StdinPipe(); err != nil {
		return err
	}
	return cmd.Start()
}
