// Package dashboard runs the parts of the task app that need no browser, in Node.
package dashboard

import (
	"os"
	"os/exec"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
)

func TestMain(m *testing.M) { rig.Main(m) }

// node runs one file of testdata, with some more settings.
func node(t *testing.T, name string, env ...string) {
	t.Helper()
	if _, err := exec.LookPath("node"); err != nil && !rig.Required("node") {
		t.Skip("node is not installed")
	}
	cmd := exec.CommandContext(t.Context(), "node", "testdata/"+name+".test.mjs")
	cmd.Env = append(os.Environ(), env...)
	out, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s", out)
	require.Regexp(t, `pass [1-9]`, string(out))
}

func TestQuickEntryReadsWhatTheImporterReads(t *testing.T) {
	t.Parallel()
	node(t, "phrases")
}
