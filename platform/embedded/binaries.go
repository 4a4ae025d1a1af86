package embedded

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"

	postgres "github.com/fergusstrange/embedded-postgres/v2"
)

const (
	oldestMajor     = 15
	downloadedMajor = 17
)

var (
	usualPlaces = []string{
		"/usr/lib/postgresql/*/bin", "/usr/pgsql-*/bin", "/usr/libexec/postgresql*",
		"/opt/homebrew/opt/postgresql*/bin", "/usr/local/opt/postgresql*/bin",
		"/Applications/Postgres.app/Contents/Versions/*/bin",
	}
	downloads    = map[int]postgres.PostgresVersion{15: postgres.V15, 16: postgres.V16, 17: postgres.V17, 18: postgres.V18}
	majorVersion = regexp.MustCompile(`\(PostgreSQL\) (\d+)`)
)

// findBinaries returns a folder with postgres and initdb: the machine's own, or
// a download. Existing data needs the major version that wrote it; 0 takes any.
func findBinaries(ctx context.Context, a account, major int) (string, error) {
	for _, dir := range candidates(ctx) {
		if found := versionIn(ctx, a, dir); found >= oldestMajor && (major == 0 || found == major) {
			return dir, nil
		}
	}
	wanted := strconv.Itoa(major) + ", which wrote this data,"
	if major == 0 {
		major, wanted = downloadedMajor, "15 or later"
	}
	dir, err := download(ctx, a, downloads[major])
	if err != nil {
		return "", fmt.Errorf("PostgreSQL %s is not installed, and could not be downloaded: install it, or set DATABASE_URL (%w)", wanted, err)
	}
	return dir, nil
}

func candidates(ctx context.Context) []string {
	var dirs []string
	if out, err := exec.CommandContext(ctx, "pg_config", "--bindir").Output(); err == nil {
		dirs = append(dirs, strings.TrimSpace(string(out)))
	}
	if path, err := exec.LookPath("postgres"); err == nil {
		dirs = append(dirs, filepath.Dir(path))
	}
	for _, pattern := range usualPlaces {
		matches, _ := filepath.Glob(pattern)
		slices.Reverse(matches) // Newest first.
		dirs = append(dirs, matches...)
	}
	return dirs
}

// versionIn is 0 unless dir has a server that the account can run. A client-only install has none.
func versionIn(ctx context.Context, a account, dir string) int {
	if _, err := os.Stat(filepath.Join(dir, "initdb")); err != nil {
		return 0
	}
	out, _ := a.command(ctx, filepath.Join(dir, "postgres"), "--version").Output()
	match := majorVersion.FindSubmatch(out)
	if match == nil {
		return 0
	}
	major, _ := strconv.Atoi(string(match[1]))
	return major
}

// download fetches a pinned build once, checks its SHA-256, and keeps it in a cache.
func download(ctx context.Context, a account, version postgres.PostgresVersion) (string, error) {
	var provider postgres.DownloadProvider
	if a.borrowed() {
		provider.CacheDir = filepath.Join(sharedRoot, "binaries")
		if err := makeShared(sharedRoot); err != nil {
			return "", err
		}
	}
	installation, err := provider.Acquire(ctx, postgres.BinaryRequest{Version: version, GOOS: runtime.GOOS, GOARCH: runtime.GOARCH})
	if err != nil {
		return "", err
	}
	if a.borrowed() {
		err = shareTree(provider.CacheDir)
	}
	if err == nil {
		err = installation.Release() // The lease only holds off pruning, which Errand never does.
	}
	return filepath.Join(installation.Dir, "bin"), err
}

// shareTree lets every account read and run what the provider unpacked for root alone.
func shareTree(root string) error {
	tree, err := os.OpenRoot(root)
	if err != nil {
		return err
	}
	defer tree.Close()
	return fs.WalkDir(tree.FS(), ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.Type() == fs.ModeSymlink {
			return err
		}
		return tree.Chmod(path, 0o755)
	})
}
