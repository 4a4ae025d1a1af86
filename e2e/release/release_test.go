//go:build release

// Package release holds today's code to the two promises of docs/architecture.md.
// It takes each commit in commits.txt from git, and builds and runs it.
package release

import (
	"context"
	_ "embed"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
)

func TestMain(m *testing.M) { rig.Main(m) }

//go:embed commits.txt
var commits string

const (
	modulePath = "github.com/errand-dev/errand"
	annEmail   = "ann@example.com"
	bobEmail   = "bob@example.com"
)

// release is a released commit, unpacked and built.
type release struct{ commit, tree, binary string }

func releases() (all []string) {
	for line := range strings.Lines(commits) {
		if commit := strings.TrimSpace(line); commit != "" && commit[0] != '#' {
			all = append(all, commit)
		}
	}
	return all
}

// isFirst knows the release that has no second factors, providers, API tokens, imports or repeats.
func (r release) isFirst() bool { return r.commit == releases()[0] }

func TestRelease(t *testing.T) {
	for _, commit := range releases() {
		t.Run(commit, func(t *testing.T) {
			r := unpack(t, commit)
			checks := map[string]func(*testing.T){
				"its DATA_DIR opens whole":               r.dataOpensWhole,
				"its replica works beside a new one":     r.replicaWorksInAnUpgrade,
				"its tasks are found, during an upgrade": r.tasksAreFound,
				"its migrations are unchanged":           r.migrationsAreUnchanged,
				"its notes example runs on today":        r.notesExampleRuns,
				"its SDK works against today's server":   r.sdkWorks,
				"its commands and flags are there":       r.commandsRemain,
				"its Go API is there":                    r.goAPIRemains,
				"its OpenAPI document is there":          r.documentRemains,
			}
			if !r.isFirst() {
				checks["its sign-in methods, audit log, repeats and keys open whole"] = r.laterDataOpensWhole
				checks["it shares those with a new replica"] = r.laterDataIsSharedInAnUpgrade
				checks["a workspace outlives the owner that it deletes"] = r.workspacesOutliveItsDeletions
				checks["beside it, a workspace's tasks outlive its jobs"] = r.workspaceTasksOutliveItsJobs
				checks["beside it, what it leaves of subtasks and times is mended"] = r.whatItLeavesOfDetailsIsMended
				checks["beside it, its writes reach webhooks and reminders"] = r.whatItWritesIsFollowed
				checks["it and its middleware refuse named scopes"] = r.refusesNamedScopes
				checks["a file that it imported still adds nothing"] = r.importsStayImported
			}
			for name, check := range checks {
				t.Run(name, func(t *testing.T) {
					t.Parallel()
					check(t)
				})
			}
		})
	}
}

func unpack(t testing.TB, commit string) release {
	dir := t.TempDir()
	r := release{commit: commit, tree: filepath.Join(dir, "tree"), binary: filepath.Join(dir, "errand")}
	r.copyOut(t, r.tree)
	run(t, r.tree, "go", "build", "-o", r.binary, "./cmd/errand")
	return r
}

// copyOut writes the commit's files to a new folder.
func (r release) copyOut(t testing.TB, dir string) {
	archive := filepath.Join(t.TempDir(), "release.tar")
	run(t, rig.Root, "git", "archive", "--output", archive, r.commit) // A shallow clone needs git fetch --unshallow first.
	require.NoError(t, os.MkdirAll(dir, 0o755))
	run(t, dir, "tar", "-xf", archive)
}

// in returns the same shell with the released binary in place of today's.
func (r release) in(shell rig.Shell) rig.Shell {
	shell.Program = r.binary
	return shell
}

func run(t testing.TB, dir string, command ...string) string {
	t.Helper()
	cmd := exec.CommandContext(context.Background(), command[0], command[1:]...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "GOWORK=off")
	out, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s\n%s", strings.Join(command, " "), out)
	return string(out)
}
