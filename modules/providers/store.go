package providers

import (
	"context"
	"errors"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/input"
)

var (
	errNoIdentity = fault.ErrNotFound.Saying("There is no such identity")
	errInUse      = fault.New(fault.Conflict, "IDENTITY_IN_USE", "This identity is linked to another account")
)

// identity is a person at a provider, linked to an account.
type identity struct {
	id, owner uuid.UUID
	provider  string
	email     input.Email
	createdAt time.Time
}

// arrival is a person who has come back from a provider. They are known by Issuer and Subject alone.
type arrival struct {
	Provider, Issuer string
	Person           person
}

type store struct{ q database.Querier }

const columns = `id, user_id, provider, email, created_at`

func scan(row pgx.Row) (i identity, err error) {
	err = row.Scan(&i.id, &i.owner, &i.provider, &i.email, &i.createdAt)
	if errors.Is(err, pgx.ErrNoRows) {
		err = errNoIdentity
	}
	return i, err
}

func (s store) find(ctx context.Context, a arrival) (identity, error) {
	return scan(s.q.QueryRow(ctx, `SELECT `+columns+` FROM providers_identities WHERE issuer = $1 AND subject = $2`, a.Issuer, a.Person.Subject))
}

func (s store) get(ctx context.Context, owner, id uuid.UUID) (identity, error) {
	return scan(s.q.QueryRow(ctx, `SELECT `+columns+` FROM providers_identities WHERE user_id = $1 AND id = $2`, owner, id))
}

func (s store) list(ctx context.Context, owner uuid.UUID) ([]identity, error) {
	return database.All(ctx, s.q, scan, `SELECT `+columns+` FROM providers_identities WHERE user_id = $1 ORDER BY created_at DESC, id`, owner)
}

func (s store) insert(ctx context.Context, owner, way uuid.UUID, a arrival) (identity, error) {
	linked, err := scan(s.q.QueryRow(ctx, `
		INSERT INTO providers_identities (id, user_id, issuer, subject, provider, email) VALUES ($1, $2, $3, $4, $5, $6)
		ON CONFLICT (issuer, subject) DO NOTHING RETURNING `+columns, way, owner, a.Issuer, a.Person.Subject, a.Provider, a.Person.Email))
	if errors.Is(err, errNoIdentity) {
		err = errInUse
	}
	return linked, err
}

// refresh stores what the provider says today.
func (s store) refresh(ctx context.Context, known identity, a arrival) (identity, error) {
	return scan(s.q.QueryRow(ctx, `
		UPDATE providers_identities SET provider = $3, email = $4 WHERE user_id = $1 AND id = $2 RETURNING `+columns,
		known.owner, known.id, a.Provider, a.Person.Email))
}
