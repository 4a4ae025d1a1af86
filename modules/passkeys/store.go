package passkeys

import (
	"context"
	"errors"

	"github.com/go-webauthn/webauthn/protocol"
	"github.com/go-webauthn/webauthn/webauthn"
	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/text"
	"github.com/errand-dev/errand/platform/wire"
)

type store struct{ q database.Querier }

const columns = `id, user_id, name, credential_id, public_key, transports, sign_count, backup_eligible, backed_up, created_at, last_used_at`

func scan(row pgx.Row) (p passkey, err error) {
	c := &p.credential
	var transports []string
	err = row.Scan(&p.id, &p.owner, &p.name, &c.ID, &c.PublicKey, &transports,
		&c.Authenticator.SignCount, &c.Flags.BackupEligible, &c.Flags.BackupState, &p.createdAt, &p.lastUsedAt)
	if errors.Is(err, pgx.ErrNoRows) {
		err = errNotFound
	}
	c.Transport = wire.Each(transports, func(t string) protocol.AuthenticatorTransport { return protocol.AuthenticatorTransport(t) })
	return p, err
}

// insert gives errNotFound if any account has that credential.
func (s store) insert(ctx context.Context, p passkey) (passkey, error) {
	c := p.credential
	// They are the client's own words, and only hints for it.
	transports := wire.Each(c.Transport[:min(len(c.Transport), 10)], func(t protocol.AuthenticatorTransport) string { return text.Clip(string(t), 20) })
	return scan(s.q.QueryRow(ctx, `
		INSERT INTO passkeys_credentials (id, user_id, name, credential_id, public_key, transports, sign_count, backup_eligible, backed_up)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9) ON CONFLICT (credential_id) DO NOTHING RETURNING `+columns,
		p.id, p.owner, p.name, c.ID, c.PublicKey, transports, int64(c.Authenticator.SignCount), c.Flags.BackupEligible, c.Flags.BackupState))
}

func (s store) list(ctx context.Context, owner uuid.UUID) ([]passkey, error) {
	return database.All(ctx, s.q, scan, `SELECT `+columns+` FROM passkeys_credentials WHERE user_id = $1 ORDER BY created_at DESC, id`, owner)
}

func (s store) get(ctx context.Context, owner, id uuid.UUID) (passkey, error) {
	return scan(s.q.QueryRow(ctx, `SELECT `+columns+` FROM passkeys_credentials WHERE user_id = $1 AND id = $2`, owner, id))
}

func (s store) byCredential(ctx context.Context, credentialID []byte) (passkey, error) {
	return scan(s.q.QueryRow(ctx, `SELECT `+columns+` FROM passkeys_credentials WHERE credential_id = $1`, credentialID))
}

func (s store) noteUse(ctx context.Context, p passkey, now *webauthn.Credential) error {
	_, err := s.q.Exec(ctx, `
		UPDATE passkeys_credentials SET sign_count = $3, backup_eligible = $4, backed_up = $5, last_used_at = now()
		WHERE user_id = $1 AND id = $2`, p.owner, p.id, int64(now.Authenticator.SignCount), now.Flags.BackupEligible, now.Flags.BackupState)
	return err
}
