package client

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/guide/boards"
	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/platform/module"
)

// run returns what a program says, or skips the test on a machine that lacks it.
func run(t *testing.T, dir, name string, args ...string) (string, error) {
	t.Helper()
	if _, err := exec.LookPath(name); err != nil && !rig.Required(name) {
		t.Skip(name, "is not installed")
	}
	cmd := exec.CommandContext(t.Context(), name, args...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "GOWORK=off")
	out, err := cmd.CombinedOutput()
	return string(out), err
}

// project is a folder with testdata, and with the client as npm would unpack it from make dist.
func project(t *testing.T) string {
	t.Parallel()
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, os.DirFS("testdata")))
	installed, packed := filepath.Join(dir, "node_modules", "errand-client"), filepath.Join(dir, "client.tgz")
	require.NoError(t, os.MkdirAll(installed, 0o755))
	out, err := run(t, rig.Root, "go", "run", "./modules/internal/jsclient/pack", "0123abc-dirty", packed)
	require.NoError(t, err, out)
	out, err = run(t, installed, "tar", "-xzf", packed, "--strip-components=1")
	require.NoError(t, err, out)
	return dir
}

// lossy passes requests on, but loses the answer to the first with each X-Lose, and refuses all under /too-long.
func lossy(t *testing.T, target string) string {
	to, err := url.Parse(target)
	require.NoError(t, err)
	proxy := httputil.NewSingleHostReverseProxy(to)
	var lost sync.Map
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if strings.HasPrefix(r.URL.Path, "/too-long/") {
			http.Error(w, "<h1>Request-URI Too Large</h1>", http.StatusRequestURITooLong)
			return
		}
		if _, again := lost.LoadOrStore(r.Header.Get("X-Lose"), true); r.Header.Get("X-Lose") != "" && !again {
			proxy.ServeHTTP(httptest.NewRecorder(), r)
			panic(http.ErrAbortHandler)
		}
		proxy.ServeHTTP(w, r)
	}))
	t.Cleanup(server.Close)
	return server.URL
}

func TestThePackedClientRunsInNode(t *testing.T) {
	dir := project(t)
	s := rig.Boot(t, rig.Setup{Env: rig.Env{"SMTP_URL": ""}, Modules: []module.Module{boards.Module}})
	for _, name := range []string{"client.js", "client.d.ts"} {
		packed, err := os.ReadFile(filepath.Join(dir, "node_modules", "errand-client", name))
		require.NoError(t, err)
		assert.Equal(t, string(packed), s.Get("/"+name).Is(200).Body)
	}
	out, err := run(t, dir, "node", "walk.mjs", lossy(t, s.URL))
	require.NoError(t, err, out)
	assert.Equal(t, "walked\n", out)
	assert.Equal(t, 1, s.DB.Count(t, "boards_cards"))
	assert.Zero(t, s.DB.Count(t, "activity_entries WHERE action = 'token.reused'"))
}

func TestTypeScriptTakesGoodUseAndRefusesEachMisuse(t *testing.T) {
	dir := project(t)
	check := func(file string) (string, error) {
		return run(t, dir, "tsc", "--strict", "--noEmit", "--target", "es2022", "--module", "es2022", "--moduleResolution", "node", file)
	}
	out, err := check("use.ts")
	require.NoError(t, err, out)

	out, err = check("misuse.ts")
	require.Error(t, err)
	source, err := os.ReadFile(filepath.Join(dir, "misuse.ts"))
	require.NoError(t, err)
	for i, line := range strings.Split(string(source), "\n") {
		assert.Equal(t, strings.Contains(line, "// Wrong"), strings.Contains(out, fmt.Sprintf("misuse.ts(%d,", i+1)), line)
	}
}
