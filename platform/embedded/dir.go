// Package embedded is what errand dev keeps in DATA_DIR: generated secrets, and
// a real PostgreSQL that it runs as a child process.
package embedded

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
)

const urlFile = "database-url"

// ErrInUse means that another process runs this directory's database.
var ErrInUse = errors.New("another errand is using this DATA_DIR")

// Dir is a data directory.
type Dir struct{ path string }

// OpenDir creates the directory if it is missing.
func OpenDir(path string) (Dir, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return Dir{}, err
	}
	if _, err = os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		// Others may pass through, as PostgreSQL's account must, but not list or read.
		if err = os.MkdirAll(path, 0o711); err == nil { //nolint:gosec // See above.
			err = os.WriteFile(filepath.Join(path, ".gitignore"), []byte("*\n"), 0o600)
		}
	}
	if err != nil {
		return Dir{}, fmt.Errorf("cannot create DATA_DIR: %w", err)
	}
	return Dir{path}, nil
}

// Exists reports whether a database has ever run from the directory.
func Exists(path string) bool {
	_, err := os.Stat(filepath.Join(path, urlFile))
	return err == nil
}

// URL is where the database last listened.
func (d Dir) URL() (string, error) { return d.read(urlFile) }

// Secret returns the random value kept under name, and makes it on first use.
func (d Dir) Secret(name string) (string, error) {
	secret, err := d.read(name)
	if secret == "" && (err == nil || errors.Is(err, fs.ErrNotExist)) {
		secret = rand.Text() + rand.Text()
		err = d.write(name, secret)
	}
	return secret, err
}

func (d Dir) read(name string) (string, error) {
	data, err := os.ReadFile(filepath.Join(d.path, name))
	if err != nil {
		return "", fmt.Errorf("cannot read DATA_DIR: %w", err)
	}
	return strings.TrimSpace(string(data)), nil
}

func (d Dir) write(name, value string) error {
	if err := os.WriteFile(filepath.Join(d.path, name), []byte(value+"\n"), 0o600); err != nil {
		return fmt.Errorf("cannot write to DATA_DIR: %w", err)
	}
	return nil
}

// lock lasts until the file is closed or the process dies.
func (d Dir) lock() (*os.File, error) {
	file, err := os.OpenFile(filepath.Join(d.path, "lock"), os.O_CREATE|os.O_RDWR, 0o600)
	if err != nil {
		return nil, fmt.Errorf("cannot write to DATA_DIR: %w", err)
	}
	if err := syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB); err != nil {
		_ = file.Close()
		if errors.Is(err, syscall.EWOULDBLOCK) {
			err = ErrInUse
		}
		return nil, fmt.Errorf("%w: %s", err, d.path)
	}
	return file, nil
}
