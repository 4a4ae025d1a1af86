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
	settings := "daemon off; master_process off; pid nginx.pid; error_log stderr; events {} http { access_log off;\n"
	for _, kind := range []string{"client_body", "proxy", "fastcgi", "uwsgi", "scgi"} {
		settings += fmt.Sprintf("%s_temp_path %[1]s;\n", kind)
	}
	require.NoError(t, os.WriteFile(filepath.Join(dir, "nginx.conf"), []byte(settings+server+"}\n"), 0o600))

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
