package rig

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// NeedPgBouncer skips a test where PgBouncer is not installed, unless TEST_REQUIRE lists it.
func NeedPgBouncer(t testing.TB) {
	t.Helper()
	if _, err := findDaemon("pgbouncer"); err != nil && !Required("pgbouncer") {
		t.Skip("PgBouncer is not installed")
	}
}

// NewPooler puts a PgBouncer in transaction mode before a database, and returns the URL that goes through it.
func NewPooler(t testing.TB, address string) string {
	t.Helper()
	server, err := url.Parse(address)
	require.NoError(t, err)
	pooled, err := startPgBouncer(context.Background(), *server, t.Cleanup)
	require.NoError(t, err)
	return pooled.String()
}

func startPgBouncer(ctx context.Context, server url.URL, cleanup func(func())) (url.URL, error) {
	port := FreePort()
	password, _ := server.User.Password()
	settings := filepath.Join(run.dir, "pgbouncer-"+port+".ini")
	err := os.WriteFile(settings, fmt.Appendf(nil, `[databases]
* = host=%s port=%s user=%s password=%s
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = %s
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = 5
max_client_conn = 1000
server_round_robin = 1
log_connections = 0
log_disconnections = 0
`, server.Hostname(), server.Port(), server.User.Username(), password, port), 0o644)
	if err != nil {
		return url.URL{}, err
	}
	args := []string{settings}
	if os.Geteuid() == 0 {
		args = append(args, "--user", "nobody")
	}
	path, err := findDaemon("pgbouncer")
	if err != nil {
		return url.URL{}, err
	}
	cmd := exec.CommandContext(ctx, path, args...)
	var log Buffer
	cmd.Stderr = &log
	if err := cmd.Start(); err != nil {
		return url.URL{}, err
	}
	cleanup(func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
		if status, ok := cmd.ProcessState.Sys().(syscall.WaitStatus); ok && status.Signal() != syscall.SIGKILL {
			said := log.String()
			fmt.Fprintf(os.Stderr, "PgBouncer ended early (%s). Its log ends:\n%s", cmd.ProcessState, said[max(0, len(said)-2000):])
		}
	})

	server.Host = net.JoinHostPort("127.0.0.1", port)
	server.RawQuery = "sslmode=disable"
	for range 100 {
		if conn, err := new(net.Dialer).DialContext(ctx, "tcp", server.Host); err == nil {
			return server, conn.Close()
		}
		time.Sleep(50 * time.Millisecond)
	}
	return url.URL{}, errors.New("PgBouncer did not start")
}
