package totp

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/config"
	"github.com/errand-dev/errand/platform/embedded"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/seal"
)

const minKeyLength = 32

var (
	errNoKey = fault.ErrNotConfigured.Saying(
		"Authenticator codes need ENCRYPTION_KEY, which is not set on this server. Recovery codes work without it")
	errLostKey = fault.ErrNotConfigured.Saying(
		"Neither ENCRYPTION_KEY nor ENCRYPTION_PREVIOUS_KEYS has the key of this authenticator. Recovery codes work without it")
)

// settings is the keys, with the current one first.
type settings struct{ keys []string }

func readSettings(r *config.Reader) settings {
	current, previous := r.Text("ENCRYPTION_KEY", ""), r.List("ENCRYPTION_PREVIOUS_KEYS")
	isShort := func(key string) bool { return utf8.RuneCountInString(key) < minKeyLength }
	if slices.ContainsFunc(previous, isShort) {
		r.Reject("ENCRYPTION_PREVIOUS_KEYS", "must be keys of at least 32 characters, with commas between them")
	}
	switch {
	case current == "" && len(previous) > 0:
		r.Reject("ENCRYPTION_PREVIOUS_KEYS", "needs ENCRYPTION_KEY")
	case current == "":
		return settings{}
	case isShort(current):
		r.Reject("ENCRYPTION_KEY", "must be at least 32 characters long: make one with `openssl rand -hex 32`")
	case strings.ContainsAny(current, ",\r\n"):
		r.Reject("ENCRYPTION_KEY", "must have no comma or line break, or it could never be listed in ENCRYPTION_PREVIOUS_KEYS")
	}
	return settings{keys: append([]string{current}, previous...)}
}

// vault encrypts each account's secret. It has no keys if none is set.
type vault struct {
	keys     *seal.Keys
	rotating bool
}

func newVault(cfg config.Config, s settings) (vault, error) {
	keys := s.keys
	if cfg.Mode == config.Dev { // Last, so that it still opens its secrets once a key is given.
		dir, err := embedded.OpenDir(cfg.DataDir)
		if err != nil {
			return vault{}, err
		}
		own, err := dir.Secret("encryption-key")
		if err != nil {
			return vault{}, err
		}
		keys = append(keys, own)
	}
	if len(keys) == 0 {
		return vault{}, nil
	}
	derived, err := seal.New(keys[0], keys[1:]...)
	return vault{keys: derived, rotating: len(keys) > 1}, err
}

func (v vault) ready() error {
	if v.keys == nil {
		return errNoKey
	}
	return nil
}

// seal follows a check of ready.
func (v vault) seal(owner uuid.UUID, secret string) []byte {
	return v.keys.Seal([]byte(secret), place(owner))
}

func (v vault) open(owner uuid.UUID, sealed []byte) (string, error) {
	if err := v.ready(); err != nil {
		return "", err
	}
	secret, err := v.keys.Open(sealed, place(owner))
	if err != nil {
		return "", errLostKey
	}
	return string(secret), nil
}

func place(owner uuid.UUID) string { return "totp " + owner.String() }
