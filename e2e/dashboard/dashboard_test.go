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

func TestTheQueueInItsRarerCases(t *testing.T) {
	t.Parallel()
	node(t, "queue")
}

func TestThousandsOfHistoriesEndEqualToTheServer(t *testing.T) {
	t.Parallel()
	node(t, "model")
}

// This holds the stand-in server of the test above to the real one.
func TestHistoriesEndEqualToTheRealServer(t *testing.T) {
	t.Parallel()
	node(t, "model", "HISTORIES=12", withServer(t))
}

func TestTasksGoWhereTheyArePut(t *testing.T) {
	t.Parallel()
	node(t, "order")
}

func TestThePageCountsARulesDaysAsTheServerDoes(t *testing.T) {
	t.Parallel()
	node(t, "series", withServer(t))
}

// withServer has no mail, so an invitation's link is in its answer.
func withServer(t *testing.T) string {
	return "ERRAND_URL=" + rig.Start(t, rig.Env{"SMTP_URL": ""}).URL
}
