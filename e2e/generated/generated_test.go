//go:build generated

// Package generated follows the manual's recipe for a generated client, and runs what it makes.
package generated

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
)

func TestMain(m *testing.M) { rig.Main(m) }

var recipe = regexp.MustCompile("(?s)## Generating a client.*?```sh\n(.*?)```")

func TestTheManualsRecipeMakesAClientWhosePatchErasesNothing(t *testing.T) {
	manual, err := os.ReadFile(filepath.Join(rig.Root, "docs", "api.md"))
	require.NoError(t, err)
	found := recipe.FindSubmatch(manual)
	require.NotNil(t, found, "docs/api.md has the recipe")

	s, dir := rig.Start(t, nil), t.TempDir()
	require.NoError(t, os.CopyFS(dir, os.DirFS("testdata")))
	script := "go mod init example.com/hello\n" + strings.ReplaceAll(string(found[1]), "http://localhost:3000", s.URL) +
		"go run . " + s.URL + " > result.txt\n"
	shell := exec.CommandContext(t.Context(), "sh", "-ec", script)
	shell.Dir, shell.Env = dir, append(os.Environ(), "GOWORK=off")
	out, err := shell.CombinedOutput()
	require.NoError(t, err, "%s", out)

	result, err := os.ReadFile(filepath.Join(dir, "result.txt"))
	require.NoError(t, err)
	assert.Equal(t, `completed: true "two litres" 2030-01-31 [home]
cleared: true <nil> <nil> []
`, string(result))
}
