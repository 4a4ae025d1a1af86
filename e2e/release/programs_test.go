//go:build release

package release

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

// notesExampleRuns does what the author of a module does to upgrade: point at today's Errand, and build again.
func (r release) notesExampleRuns(t *testing.T) {
	tree := t.TempDir()
	r.copyOut(t, tree)
	example := filepath.Join(tree, "examples", "notes")
	shell := rig.NewShell(t, rig.BaseEnv(rig.EmptyDatabase(t)))
	shell.Program = filepath.Join(example, "errand-notes")

	run(t, example, "go", "build")
	old := shell.Serve("serve")
	ann := old.SignUp(annEmail)
	old.Post("/notes", rig.Object{"text": "before"}, ann.Bearer()).Is(201)
	require.NoError(t, old.CtrlC())

	run(t, example, "go", "mod", "edit", "-replace", modulePath+"="+rig.Root)
	run(t, example, "go", "build", "-mod=mod")
	now := shell.Serve("serve")
	id := now.Post("/notes", rig.Object{"text": "after"}, ann.Bearer()).Is(201).Text("data.id")
	assert.Equal(t, []string{"after", "before"}, now.Get("/notes", ann.Bearer()).Is(200).List("data.#.text"))
	now.Send("DELETE", "/notes/"+id, "", ann.Bearer()).Is(204)
	assert.Equal(t, []string{"before"}, now.Get("/users/me/export", ann.Bearer()).Is(200).List("data.notes.#.text"))
}

// sdkWorks runs a program that calls every method of the SDK: as it was built
// on the release's SDK, and built again on today's.
func (r release) sdkWorks(t *testing.T) {
	for _, tree := range []string{r.tree, rig.Root} {
		program, s := buildOn(t, tree, "walk"), rig.Start(t, nil)
		walk := func(args ...string) string { return run(t, program, append([]string{"./walk", s.URL}, args...)...) }
		assert.Equal(t, "ok\n", walk("begin"))
		s.DB.Must(t, `UPDATE users SET role = $1`, sdk.RoleAdmin)
		assert.Equal(t, "ok\n", walk("finish", s.Mail.Take(annEmail, "Verify").Token(), s.Mail.Take(annEmail, "Reset").Token()))
	}
}

// buildOn builds a program of testdata on one tree's SDK, and returns its folder.
func buildOn(t *testing.T, tree, name string) string {
	program := t.TempDir()
	require.NoError(t, os.CopyFS(program, os.DirFS("testdata/"+name)))
	run(t, program, "go", "mod", "init", name)
	run(t, program, "go", "mod", "edit", "-replace", modulePath+"/sdk="+filepath.Join(tree, "sdk"))
	run(t, program, "go", "build", "-mod=mod")
	return program
}

var (
	listedCommand = regexp.MustCompile(`(?m)^  ([a-z][\w-]*) +\S`)
	listedFlag    = regexp.MustCompile(`(?m)^ +(?:-\w, )?(--[\w-]+)`)
)

func (r release) commandsRemain(t *testing.T) {
	shell := rig.NewShell(t, nil)
	before, now := commandsOf(r.in(shell)), commandsOf(shell)
	require.Contains(t, before, "users create --role")
	assert.Subset(t, now, before)
}

// commandsOf lists every command and flag that help shows under a command.
func commandsOf(shell rig.Shell, path ...string) (all []string) {
	help := shell.OK(append([]string{"help"}, path...)...)
	for _, flag := range listedFlag.FindAllStringSubmatch(help, -1) {
		all = append(all, strings.Join(path, " ")+" "+flag[1])
	}
	_, list, _ := strings.Cut(help, "Available Commands:")
	for _, command := range listedCommand.FindAllStringSubmatch(list, -1) {
		all = append(all, commandsOf(shell, append(path, command[1])...)...)
	}
	return all
}
