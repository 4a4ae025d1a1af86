package totp

import (
	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/internal/vault"
	"github.com/errand-dev/errand/platform/config"
	"github.com/errand-dev/errand/platform/fault"
)

var (
	errNoKey = fault.ErrNotConfigured.Saying(
		"Authenticator codes need ENCRYPTION_KEY, which is not set on this server. Recovery codes work without it")
	errLostKey = fault.ErrNotConfigured.Saying(
		"Neither ENCRYPTION_KEY nor ENCRYPTION_PREVIOUS_KEYS has the key of this authenticator. Recovery codes work without it")
)

// settings is read only so that start-up reports keys that are not valid.
type settings struct{ keys []string }

func readSettings(r *config.Reader) settings { return settings{keys: vault.ReadKeys(r)} }

// secrets encrypts each account's secret.
type secrets struct{ vault.Vault }

func newSecrets(cfg config.Config) (secrets, error) {
	opened, err := vault.Open(cfg)
	return secrets{opened}, err
}

func (v secrets) ready() error {
	if v.Keys == nil {
		return errNoKey
	}
	return nil
}

// seal follows a check of ready.
func (v secrets) seal(owner uuid.UUID, secret string) []byte {
	return v.Keys.Seal([]byte(secret), place(owner))
}

func (v secrets) open(owner uuid.UUID, sealed []byte) (string, error) {
	if err := v.ready(); err != nil {
		return "", err
	}
	secret, err := v.Keys.Open(sealed, place(owner))
	if err != nil {
		return "", errLostKey
	}
	return string(secret), nil
}

func place(owner uuid.UUID) string { return "totp " + owner.String() }
