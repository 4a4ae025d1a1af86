package e2e

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

// example builds one of the SDK's examples. The end of the test stops it.
func example(t *testing.T, name string, env ...string) *exec.Cmd {
	t.Helper()
	program := filepath.Join(t.TempDir(), name)
	require.NoError(t, rig.BuildProgram(t.Context(), "sdk/examples/"+name, program))
	cmd := exec.CommandContext(t.Context(), program)
	cmd.Env = env
	return cmd
}

func TestTheSDKsExamplesRun(t *testing.T) {
	s := start(t)
	out, err := example(t, "quickstart", "ERRAND_URL="+s.URL).CombinedOutput()
	require.NoError(t, err, "%s", out)
	assert.Equal(t, "Try the SDK (done: true)\nrefused: VALIDATION_ERROR [{title title must not be empty}]\n", string(out))

	var printed rig.Buffer
	watcher := example(t, "watch", "ERRAND_URL="+s.URL)
	watcher.Stdout, watcher.Stderr = &printed, &printed
	require.NoError(t, watcher.Start())
	rig.Eventually(t, "it prints the task", func() bool { return strings.Contains(printed.String(), `version 2 of "Try the SDK"`) })
	token := s.Post("/auth/signin", login(annEmail, "correct horse")).Is(200).Text("data.token")
	s.Send("DELETE", "/auth/sessions", "", rig.Bearer(token)).Is(204)
	require.Error(t, watcher.Wait())
	assert.Contains(t, printed.String(), "UNAUTHORIZED")

	bob := s.SignUp(bobEmail)
	add(t, bob, sdk.NewTask{Title: "Buy milk"})
	out, err = example(t, "script", "ERRAND_URL="+s.URL, "ERRAND_TOKEN="+apiToken(t, bob, sdk.ScopeRead).Token).CombinedOutput()
	require.NoError(t, err, "%s", out)
	assert.Equal(t, "\"Buy milk\"\n", string(out))
}

func TestTheShoppingExampleHasAtMost200LinesOfGoAndItsScopeAndToolUnder30(t *testing.T) {
	lines := map[bool]int{} // By whether they are for assistants.
	for _, pattern := range []string{"*.go", "*/*.go"} {
		names, _ := filepath.Glob(filepath.Join(rig.Root, "examples/shopping", pattern))
		require.NotEmpty(t, names)
		for _, name := range names {
			if source, err := os.ReadFile(name); assert.NoError(t, err) && !strings.HasSuffix(name, "_test.go") {
				lines[filepath.Base(name) == "assistant.go"] += bytes.Count(source, []byte("\n"))
			}
		}
	}
	assert.LessOrEqual(t, lines[false], 200, "the manual says 200")
	assert.Less(t, lines[true]+2, 30, "with a line in the module, and one in its routes")
}
