//go:build release

package release

import (
	"go/types"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/packages"

	"github.com/errand-dev/errand/e2e/rig"
)

func (r release) goAPIRemains(t *testing.T) {
	for folder, pattern := range map[string]string{".": "./...", "sdk": ".", "e2e": "./rig"} {
		before, now := load(t, filepath.Join(r.tree, folder), pattern), load(t, filepath.Join(rig.Root, folder), pattern)
		assert.Empty(t, goBreaks(before, now), "the Go module in %s", folder)
	}
}

// load returns the packages that other programs can import.
func load(t *testing.T, dir, pattern string) *apidiff.Module {
	loaded, err := packages.Load(&packages.Config{
		Mode: packages.NeedName | packages.NeedTypes | packages.NeedModule, Dir: dir, Env: append(os.Environ(), "GOWORK=off"),
	}, pattern)
	require.NoError(t, err)
	require.NotEmpty(t, loaded)
	module := &apidiff.Module{Path: loaded[0].Module.Path}
	for _, pkg := range loaded {
		require.Empty(t, pkg.Errors)
		if pkg.Name != "main" && !strings.Contains(pkg.PkgPath+"/", "/internal/") {
			module.Packages = append(module.Packages, pkg.Types)
		}
	}
	return module
}

func goBreaks(before, now *apidiff.Module) (breaks []string) {
	for _, change := range apidiff.ModuleChanges(before, now).Changes {
		if !change.Compatible && !onlyGainsVariadic(change.Message, now) {
			breaks = append(breaks, change.Message)
		}
	}
	return breaks
}

var (
	signatureChange = regexp.MustCompile(`^(\S+): changed from (func.*) to (func.*)$`)
	lastVariadic    = regexp.MustCompile(`(, )?\.\.\.[^(),]+\)`)
)

// onlyGainsVariadic recognises the one change that apidiff reports though every call still compiles.
func onlyGainsVariadic(message string, now *apidiff.Module) bool {
	parts := signatureChange.FindStringSubmatch(message)
	if parts == nil || !isOnlyCalled(parts[1], now) {
		return false
	}
	from, to := parts[2], parts[3]
	at := lastVariadic.FindStringIndex(to)
	if at == nil {
		return false
	}
	head, tail := to[:at[0]], to[at[1]:]
	isOwnParameter := strings.Count(head, "(")-strings.Count(head, ")") == 1
	return isOwnParameter && head+")"+tail == from
}

// isOnlyCalled tells a function or a concrete method from what a program may also
// assign to or implement: a variable, a field or an interface's method.
func isOnlyCalled(name string, module *apidiff.Module) bool {
	name = strings.NewReplacer("(*", "", ")", "").Replace(name)
	for _, pkg := range module.Packages {
		prefix := "." + strings.TrimPrefix(pkg.Path(), module.Path) + "."
		outer, member, isMember := strings.Cut(strings.TrimPrefix(name, prefix), ".")
		object := pkg.Scope().Lookup(outer)
		if object != nil && isMember && !types.IsInterface(object.Type()) {
			object, _, _ = types.LookupFieldOrMethod(object.Type(), true, pkg, member)
		}
		if _, isFunc := object.(*types.Func); isFunc {
			return true
		}
	}
	return false
}

func TestOnlyANewVariadicParameterIsExcused(t *testing.T) {
	loadSource := func(source string) *apidiff.Module {
		dir := t.TempDir()
		require.NoError(t, os.Mkdir(filepath.Join(dir, "p"), 0o755))
		require.NoError(t, os.WriteFile(filepath.Join(dir, "go.mod"), []byte("module m\ngo 1.26"), 0o644))
		require.NoError(t, os.WriteFile(filepath.Join(dir, "p", "p.go"), []byte("package p\n"+source), 0o644))
		return load(t, dir, "./...")
	}
	for _, c := range []struct {
		before, now string
		breaks      int
	}{
		{"func F() {}", "func F(...int) {}", 0},
		{"type T int; func (*T) M(int) {}", "type T int; func (*T) M(int, ...string) {}", 0},
		{"func F(int) {}", "func F(int, string) {}", 1},
		{"func F(int) {}", "func F(string, ...int) {}", 1},
		{"func F(func()) {}", "func F(func(...int)) {}", 1},
		{"func F() {}", "", 1},
		{"type I interface{ M() }", "type I interface{ M(...int) }", 1},
		{"type S struct{ F func() }", "type S struct{ F func(...int) }", 1},
	} {
		assert.Len(t, goBreaks(loadSource(c.before), loadSource(c.now)), c.breaks, c.now)
	}
}
