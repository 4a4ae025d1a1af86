// Package vault is ENCRYPTION_KEY: the keys that seal the secrets which Errand must read again, and their rotation.
package vault

import (
	"context"
	"log/slog"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/errand-dev/errand/platform/config"
	"github.com/errand-dev/errand/platform/embedded"
	"github.com/errand-dev/errand/platform/seal"
)

const minKeyLength = 32

// ReadKeys returns the keys in the settings, with the current one first.
func ReadKeys(r *config.Reader) []string {
	current, previous := r.Text("ENCRYPTION_KEY", ""), r.List("ENCRYPTION_PREVIOUS_KEYS")
	isShort := func(key string) bool { return utf8.RuneCountInString(key) < minKeyLength }
	if slices.ContainsFunc(previous, isShort) {
		r.Reject("ENCRYPTION_PREVIOUS_KEYS", "must be keys of at least 32 characters, with commas between them")
	}
	switch {
	case current == "" && len(previous) > 0:
		r.Reject("ENCRYPTION_PREVIOUS_KEYS", "needs ENCRYPTION_KEY")
	case current == "":
		return nil
	case isShort(current):
		r.Reject("ENCRYPTION_KEY", "must be at least 32 characters long: make one with `openssl rand -hex 32`")
	case strings.ContainsAny(current, ",\r\n"):
		r.Reject("ENCRYPTION_KEY", "must have no comma or line break, or it could never be listed in ENCRYPTION_PREVIOUS_KEYS")
	}
	return append([]string{current}, previous...)
}

// Vault has nil Keys if none is set.
type Vault struct {
	Keys *seal.Keys
	// isRotating means that it has previous keys.
	isRotating bool
}

// Open takes keys that are not valid for none. Only the module that first had these settings refuses
// them at start-up, through [ReadKeys], since a program without it may use their names for its own.
func Open(cfg config.Config) (Vault, error) {
	reader := cfg.NewReader()
	keys := ReadKeys(reader)
	if reader.Err() != nil {
		keys = nil
	}
	if cfg.Mode == config.Dev { // Last, so that it still opens its secrets once a key is given.
		dir, err := embedded.OpenDir(cfg.DataDir)
		if err != nil {
			return Vault{}, err
		}
		own, err := dir.Secret("encryption-key")
		if err != nil {
			return Vault{}, err
		}
		keys = append(keys, own)
	}
	if len(keys) == 0 {
		return Vault{}, nil
	}
	derived, err := seal.New(keys[0], keys[1:]...)
	return Vault{Keys: derived, isRotating: len(keys) > 1}, err
}

// Rekeyed counts the secrets that were not under the current key.
type Rekeyed struct{ Moved, Unreadable int64 }

// Rekey seals all of a module's secrets under the current key. A module contributes it, for the command that ends a rotation.
type Rekey func(ctx context.Context) (Rekeyed, error)

// InRotation is the step of a module's periodic job. It reaches the secrets of an operator who does not run the command.
func (v Vault) InRotation(ctx context.Context, log *slog.Logger, what string, rekey Rekey) error {
	if !v.isRotating {
		return nil
	}
	done, err := rekey(ctx)
	if done != (Rekeyed{}) {
		log.InfoContext(ctx, "encrypted "+what+" under ENCRYPTION_KEY", "moved", done.Moved, "unreadable", done.Unreadable)
	}
	return err
}
