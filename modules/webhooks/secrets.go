package webhooks

import (
	"context"
	"crypto/rand"
	"encoding/base64"
	"log/slog"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/internal/vault"
	"github.com/errand-dev/errand/platform/config"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/fault"
)

var errNoKey = fault.ErrNotConfigured.Saying("Webhooks need ENCRYPTION_KEY, of at least 32 characters, which this server does not have")

// secrets keeps the keys that sign messages, under ENCRYPTION_KEY.
type secrets struct {
	vault vault.Vault
	db    *database.DB
	log   *slog.Logger
}

func newSecrets(cfg config.Config, db *database.DB, log *slog.Logger) (*secrets, error) {
	opened, err := vault.Open(cfg)
	return &secrets{vault: opened, db: db, log: log}, err
}

func (s *secrets) ready() error {
	if s.vault.Keys == nil {
		return errNoKey
	}
	return nil
}

func place(webhook uuid.UUID) string { return "webhook " + webhook.String() }

// generate follows a check of ready. The secret is in the form that the libraries of Standard Webhooks take.
func (s *secrets) generate(webhook uuid.UUID) (secret string, sealed []byte) {
	key := make([]byte, 32)
	_, _ = rand.Read(key) // It never fails.
	return "whsec_" + base64.StdEncoding.EncodeToString(key), s.vault.Keys.Seal(key, place(webhook))
}

// open is nil if this replica has no key for it.
func (s *secrets) open(w webhook) []byte {
	if s.ready() != nil {
		return nil
	}
	key, _ := s.vault.Keys.Open(w.sealed, place(w.id))
	return key
}

func (s *secrets) rekey(ctx context.Context) (done vault.Rekeyed, err error) {
	if err := s.ready(); err != nil {
		return done, err
	}
	for after := uuid.Nil; ; {
		batch, err := database.All(ctx, s.db, scan, `
			SELECT `+columns+` FROM errand_webhooks WHERE id > $2 AND substr(secret, 1, length($1::bytea)) <> $1 ORDER BY id LIMIT 1000`,
			s.vault.Keys.Prefix(), after)
		if err != nil || len(batch) == 0 {
			return done, err
		}
		for _, w := range batch {
			after = w.id
			key := s.open(w)
			if key == nil {
				done.Unreadable++
				continue
			}
			moved, err := s.db.Exec(ctx, `UPDATE errand_webhooks SET secret = $2 WHERE id = $1`, w.id, s.vault.Keys.Seal(key, place(w.id)))
			if done.Moved += moved; err != nil {
				return done, err
			}
		}
	}
}

func (s *secrets) rekeyInRotation(ctx context.Context) error {
	return s.vault.InRotation(ctx, s.log, "webhooks' secrets", s.rekey)
}
