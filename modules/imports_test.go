package modules_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"testing"
)

const self = "github.com/errand-dev/errand/"

// followers is what any module that follows tasks imports.
var followers = []string{"modules/auth", "modules/tasks", "modules/users", "modules/web", "modules/internal/following", "modules/internal/sharing"}

var siblings = map[string][]string{
	"modules/users":      {"modules/internal/audit", "modules/internal/signin", "modules/internal/userimport"},
	"modules/auth":       {"modules/users", "modules/internal/letters", "modules/internal/signin"},
	"modules/tasks":      {"modules/mcp", "modules/users", "modules/web", "modules/internal/following", "modules/internal/joined", "modules/internal/repeat", "modules/internal/sharing"},
	"modules/apitokens":  {"modules/auth", "modules/users", "modules/web", "modules/internal/grantor", "modules/internal/sharing"},
	"modules/totp":       {"modules/auth", "modules/users", "modules/web", "modules/internal/signin", "modules/internal/vault"},
	"modules/passkeys":   {"modules/auth", "modules/users", "modules/web"},
	"modules/providers":  {"modules/auth", "modules/users", "modules/web"},
	"modules/activity":   {"modules/auth", "modules/users", "modules/web", "modules/internal/audit"},
	"modules/admin":      {"modules/auth", "modules/users", "modules/web"},
	"modules/transfer":   {"modules/tasks", "modules/web", "modules/internal/ical", "modules/internal/repeat", "modules/internal/sharing"},
	"modules/emailcodes": {"modules/auth", "modules/users", "modules/web", "modules/internal/letters", "modules/internal/signin"},
	"modules/workspaces": {"modules/auth", "modules/mcp", "modules/users", "modules/web", "modules/internal/letters", "modules/internal/sharing"},
	"modules/oauth":      {"modules/auth", "modules/users", "modules/web", "modules/internal/grantor", "modules/internal/sharing", "modules/internal/signin"},
	"modules/compat":     {"modules/auth", "modules/users", "modules/tasks"},

	"modules/reminders": append(followers, "modules/internal/leases", "modules/internal/letters"),
	"modules/calendar":  append(followers, "modules/internal/grantor", "modules/internal/ical"),
	"modules/webhooks":  append(followers, "modules/internal/grantor", "modules/internal/leases", "modules/internal/letters", "modules/internal/vault"),

	"modules/internal/following": {"modules/internal/sharing"},
	"modules/internal/grantor":   {"modules/users"},
	"modules/client":             {"modules/internal/jsclient"},
	"modules/web":                {"modules/internal/jsclient"},
	"modules/internal/letters":   {"modules/users"},
}

func mayImport(from, to string) bool {
	switch layer, _, _ := strings.Cut(to, "/"); layer {
	case "platform", "migrations", "internal":
		return true
	case "modules":
		return from == "modules" || strings.HasPrefix(from, "cmd/") || slices.Contains(siblings[from], to)
	default:
		return false
	}
}

// eachFile visits the server's Go files, other than its tests.
func eachFile(t *testing.T, visit func(name string, source []byte)) {
	t.Helper()
	root := os.DirFS("..")
	for _, pattern := range []string{"cmd/*/*.go", "modules/*.go", "modules/*/*.go", "modules/internal/*/*.go", "platform/*/*.go", "platform/internal/*/*.go"} {
		names, _ := fs.Glob(root, pattern)
		if len(names) == 0 {
			t.Fatalf("nothing matches %s", pattern)
		}
		for _, name := range names {
			source, err := fs.ReadFile(root, name)
			if err != nil {
				t.Fatal(err)
			}
			if !strings.HasSuffix(name, "_test.go") {
				visit(name, source)
			}
		}
	}
}

func TestImportsRunFromCmdToModulesToPlatform(t *testing.T) {
	eachFile(t, func(name string, source []byte) {
		file, err := parser.ParseFile(token.NewFileSet(), name, source, parser.ImportsOnly)
		if err != nil {
			t.Fatal(err)
		}
		for _, spec := range file.Imports {
			if to, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), self); ours && !mayImport(path.Dir(name), to) {
				t.Errorf("%s must not import %s", name, to)
			}
		}
	})
}

func TestOnlyTheBundleKnowsOfTheModulesThatNothingNeeds(t *testing.T) {
	for _, leaf := range []string{"compat", "apitokens", "totp", "emailcodes", "workspaces", "webhooks"} {
		eachFile(t, func(name string, source []byte) {
			// This route only has the word in its path. It goes through auth, for any second factor.
			text := strings.Replace(string(source), `"/admin/users/:id/totp"`, "", 1)
			dir := path.Dir(name)
			// These know that a workspace can own their rows, or be chosen for a grant. The test above keeps them from importing the module.
			if leaf == "workspaces" && slices.Contains([]string{"modules/internal/sharing", "modules/tasks", "modules/oauth"}, dir) {
				return
			}
			if dir != "modules" && dir != "modules/"+leaf && strings.Contains(text, leaf) {
				t.Errorf("%s mentions %s", name, leaf)
			}
		})
	}
}
