package compat

import (
	"context"
	"errors"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/export"
	"github.com/errand-dev/errand/platform/fault"
)

type store struct{ q database.Querier }

// extras is what the contracts keep of an account. It is zero until one needs it.
type extras struct {
	Number int64    `json:"id,omitzero"`
	Name   fullName `json:"fullname,omitzero"`
}

func (s store) get(ctx context.Context, owner uuid.UUID) (e extras, err error) {
	err = s.q.QueryRow(ctx, `SELECT number, first_name, last_name FROM compat_accounts WHERE user_id = $1`, owner).
		Scan(&e.Number, &e.Name.First, &e.Name.Last)
	if errors.Is(err, pgx.ErrNoRows) {
		err = nil
	}
	return e, err
}

// number returns the account's integer id, and gives it one if it has none.
func (s store) number(ctx context.Context, owner uuid.UUID) (int64, error) {
	e, err := s.get(ctx, owner)
	if err == nil && e.Number == 0 {
		// The update changes nothing, but returns the row that a parallel request made.
		err = s.q.QueryRow(ctx, `
			INSERT INTO compat_accounts (user_id) VALUES ($1)
			ON CONFLICT (user_id) DO UPDATE SET user_id = excluded.user_id RETURNING number`, owner).Scan(&e.Number)
	}
	if database.Violates(err, "compat_accounts_account") {
		err = fault.ErrUnauthorized // The account was deleted a moment ago.
	}
	return e.Number, err
}

func (s store) saveName(ctx context.Context, owner uuid.UUID, name fullName) error {
	_, err := s.q.Exec(ctx, `INSERT INTO compat_accounts (user_id, first_name, last_name) VALUES ($1, $2, $3)`, owner, name.First, name.Last)
	return err
}

func exportPart(b backend) export.Part { return export.Value("compat", b.store.get) }
