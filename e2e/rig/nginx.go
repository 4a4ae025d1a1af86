package rig

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

// nginxSettings keeps every file in the test's folder.
const nginxSettings = `daemon off; master_process off; pid nginx.pid; error_log stderr;
events {}
http {
    access_log off;
    client_body_temp_path body; proxy_temp_path proxy; fastcgi_temp_path fastcgi; uwsgi_temp_path uwsgi; scgi_temp_path scgi;
    %s
}
`

// StartNginx runs nginx with a server block, until the test ends. It skips
// the test where nginx is not installed, unless TEST_REQUIRE lists it.
func StartNginx(t testing.TB, server string) {
	t.Helper()
	program, err := findDaemon("nginx")
	if err != nil && !Required("nginx") {
		t.Skip("nginx is not installed")
	}
	require.NoError(t, err)
	dir := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(dir, "nginx.conf"), fmt.Appendf(nil, nginxSettings, server), 0o600))

	var out Buffer
	cmd := exec.CommandContext(context.Background(), program, "-p", dir, "-c", "nginx.conf", "-e", "stderr")
	cmd.Stderr = &out
	require.NoError(t, cmd.Start())
	t.Cleanup(func() {
		_ = cmd.Process.Kill()
		if _ = cmd.Wait(); t.Failed() {
			t.Log(&out)
		}
	})
}
