package embedded

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
)

// sharedRoot holds what PostgreSQL's account cannot reach inside root's home.
const sharedRoot = "/var/lib/errand"

// account is who PostgreSQL runs as. It refuses root, so root lends it another.
type account struct{ *syscall.Credential }

func chooseAccount() (account, error) {
	if os.Geteuid() != 0 {
		return account{}, nil
	}
	for _, name := range []string{"postgres", "nobody"} {
		u, err := user.Lookup(name)
		if err != nil {
			continue
		}
		uid, uidErr := strconv.ParseUint(u.Uid, 10, 32)
		gid, gidErr := strconv.ParseUint(u.Gid, 10, 32)
		if uidErr == nil && gidErr == nil {
			return account{&syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}}, nil
		}
	}
	return account{}, errors.New("PostgreSQL cannot run as root, and there is no account postgres or nobody: run errand dev as another user")
}

func (a account) borrowed() bool { return a.Credential != nil }

func (a account) command(ctx context.Context, path string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, path, args...)
	cmd.Dir = "/"
	// Errand's own settings, and any PG* variable meant for another server, stay out.
	cmd.Env = []string{"PATH=" + os.Getenv("PATH"), "LC_ALL=C"}
	// In a group of its own, it outlasts Ctrl-C until the last request is done.
	cmd.SysProcAttr = &syscall.SysProcAttr{Credential: a.Credential, Setpgid: true}
	stopWithParent(cmd.SysProcAttr)
	return cmd
}

func (a account) canEnter(ctx context.Context, dir string) bool {
	cmd := a.command(ctx, "/bin/sh", "-c", ":")
	cmd.Dir = dir
	return cmd.Run() == nil
}

// own gives the account a tree, which may have been copied or restored by root.
func (a account) own(root string) error {
	if !a.borrowed() {
		return nil
	}
	tree, err := os.OpenRoot(root)
	if err != nil {
		return err
	}
	defer tree.Close()
	return fs.WalkDir(tree.FS(), ".", func(path string, _ fs.DirEntry, err error) error {
		if err == nil {
			err = tree.Lchown(path, int(a.Uid), int(a.Gid))
		}
		if errors.Is(err, fs.ErrNotExist) {
			return nil // A server left running may still be removing files.
		}
		return err
	})
}

// home returns the folder that PostgreSQL keeps its files in. That is inside the
// data directory, unless the account cannot enter it. Then it is under
// sharedRoot, and the data directory remembers where.
func (d Dir) home(ctx context.Context, a account) (string, error) {
	const pointer = "postgres-location"
	home, err := d.read(pointer)
	if err == nil {
		if _, err := os.Stat(home); err != nil {
			return "", fmt.Errorf("the database of this DATA_DIR is out of reach: %w; restore it, or delete %s to start afresh", err, d.path)
		}
		return home, nil
	} else if !errors.Is(err, fs.ErrNotExist) {
		return "", err
	}

	home = filepath.Join(d.path, "postgres")
	if !a.borrowed() || a.canEnter(ctx, d.path) {
		return home, os.MkdirAll(home, 0o700)
	}
	if _, err := os.Stat(home); err == nil {
		return "", fmt.Errorf("PostgreSQL cannot run as root, and its account cannot enter %s: move DATA_DIR out of the private folder", d.path)
	}
	if err := makeShared(sharedRoot); err != nil {
		return "", err
	}
	if home, err = os.MkdirTemp(sharedRoot, strings.TrimPrefix(filepath.Base(filepath.Dir(d.path)), "/")+"-*"); err != nil {
		return "", err
	}
	return home, d.write(pointer, home)
}

// makeShared makes a folder that any account may pass through, whatever the umask.
func makeShared(path string) error {
	if err := os.MkdirAll(path, 0o700); err != nil {
		return err
	}
	return os.Chmod(path, 0o711) //nolint:gosec // Passing through is not reading.
}
