package auth

import (
	"context"
	"slices"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/input"
)

// unsentLife outlasts the job's attempts.
const unsentLife = 48 * time.Hour

// letter is a mail that was asked for.
type letter struct {
	id      uuid.UUID
	userID  uuid.UUID
	kind    MailKind
	address input.Email
}

type mailStore struct{ q database.Querier }

const selectLetter = `SELECT id, user_id, kind, address FROM auth_mail WHERE expires_at > now() AND `

func scanLetter(row pgx.Row) (l letter, err error) {
	err = row.Scan(&l.id, &l.userID, &l.kind, &l.address)
	return l, orIfNoRows(err, ErrInvalidLink)
}

// insert stores nothing for a letter that has no account.
func (s mailStore) insert(ctx context.Context, l letter) error {
	_, err := s.q.Exec(ctx, `
		INSERT INTO auth_mail (id, user_id, kind, address, expires_at) SELECT $1, $2, $3, $4, now() + $5::interval WHERE $6`,
		l.id, l.userID, l.kind, l.address, unsentLife, l.userID != uuid.Nil)
	return err
}

func (s mailStore) get(ctx context.Context, id uuid.UUID) (letter, error) {
	return scanLetter(s.q.QueryRow(ctx, selectLetter+`id = $1`, id))
}

func (s mailStore) list(ctx context.Context, owner uuid.UUID) ([]letter, error) {
	return database.All(ctx, s.q, scanLetter, selectLetter+`user_id = $1 ORDER BY expires_at`, owner)
}

func (s mailStore) findLink(ctx context.Context, hash []byte, kinds ...MailKind) (letter, error) {
	found, err := scanLetter(s.q.QueryRow(ctx, selectLetter+`id IN (
		SELECT id FROM auth_mail WHERE token_hash = $1
		UNION ALL SELECT mail_id FROM auth_earlier_links WHERE token_hash = $1 AND expires_at > now())`, hash))
	if err == nil && !slices.Contains(kinds, found.kind) {
		return letter{}, ErrInvalidLink
	}
	return found, err
}

// addToken gives a letter a new token. The one before it stays good for its own time.
func (s mailStore) addToken(ctx context.Context, l letter, hash []byte, life time.Duration) error {
	return linkChanged(s.q.Exec(ctx, `
		WITH earlier AS (
			SELECT id, token_hash, expires_at FROM auth_mail WHERE user_id = $1 AND id = $2 FOR UPDATE
		), kept AS (
			INSERT INTO auth_earlier_links (token_hash, mail_id, expires_at)
			SELECT token_hash, id, expires_at FROM earlier WHERE token_hash IS NOT NULL
		)
		UPDATE auth_mail SET token_hash = $3, expires_at = now() + $4::interval FROM earlier WHERE auth_mail.id = earlier.id`,
		l.userID, l.id, hash, life))
}

// dropToken forgets a token that was never delivered.
func (s mailStore) dropToken(ctx context.Context, l letter, hash []byte) error {
	_, err := s.q.Exec(ctx, `UPDATE auth_mail SET token_hash = NULL WHERE user_id = $1 AND token_hash = $2`, l.userID, hash)
	return err
}

func (s mailStore) delete(ctx context.Context, l letter) error {
	return linkChanged(s.q.Exec(ctx, `DELETE FROM auth_mail WHERE user_id = $1 AND id = $2`, l.userID, l.id))
}

func linkChanged(rows int64, err error) error {
	if err == nil && rows == 0 {
		return ErrInvalidLink
	}
	return err
}

// voidLinks spares the notices: an intruder must not be able to stop one by changing the password.
func (s mailStore) voidLinks(ctx context.Context, owner uuid.UUID) error {
	_, err := s.q.Exec(ctx, `DELETE FROM auth_mail WHERE user_id = $1 AND kind <> $2`, owner, ChangeNoticeMail)
	return err
}

func (s mailStore) voidOtherProposals(ctx context.Context, owner uuid.UUID, kept input.Email) error {
	_, err := s.q.Exec(ctx, `DELETE FROM auth_mail WHERE user_id = $1 AND kind = $2 AND address <> $3`, owner, ChangeEmailMail, kept)
	return err
}

func deleteExpiredMail(ctx context.Context, db *database.DB) error {
	return db.Sweep(ctx, `DELETE FROM auth_mail WHERE id IN (SELECT id FROM auth_mail WHERE expires_at < now() LIMIT $1)`)
}
