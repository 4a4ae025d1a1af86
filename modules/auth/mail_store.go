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
	kind    mailKind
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

func (s mailStore) findLink(ctx context.Context, hash []byte, kinds ...mailKind) (letter, error) {
	found, err := scanLetter(s.q.QueryRow(ctx, selectLetter+`token_hash = $1`, hash))
	if err == nil && !slices.Contains(kinds, found.kind) {
		return letter{}, ErrInvalidLink
	}
	return found, err
}

func (s mailStore) setToken(ctx context.Context, l letter, hash []byte, life time.Duration) error {
	return linkChanged(s.q.Exec(ctx, `
		UPDATE auth_mail SET token_hash = $3, expires_at = now() + $4::interval WHERE user_id = $1 AND id = $2`, l.userID, l.id, hash, life))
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
	_, err := s.q.Exec(ctx, `DELETE FROM auth_mail WHERE user_id = $1 AND kind <> $2`, owner, changeNotice)
	return err
}

func (s mailStore) voidOtherProposals(ctx context.Context, owner uuid.UUID, kept input.Email) error {
	_, err := s.q.Exec(ctx, `DELETE FROM auth_mail WHERE user_id = $1 AND kind = $2 AND address <> $3`, owner, changeEmail, kept)
	return err
}

func deleteExpiredMail(ctx context.Context, db *database.DB) error {
	return db.Sweep(ctx, `DELETE FROM auth_mail WHERE id IN (SELECT id FROM auth_mail WHERE expires_at < now() LIMIT $1)`)
}
