package users

import (
	"context"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/database"
)

// This file is for a module whose table cannot have a foreign key to users.

// Hold keeps an account from being deleted until q's transaction ends, as a foreign key does. It gives [ErrNotFound] if it is gone.
func Hold(ctx context.Context, q database.Querier, id uuid.UUID) error {
	held, err := q.Exec(ctx, `SELECT FROM users WHERE id = $1 FOR KEY SHARE`, id)
	if err == nil && held == 0 {
		return ErrNotFound
	}
	return err
}

// Cascade deletes a module's rows of an account, as the last step of deleting that. A module contributes it.
type Cascade func(ctx context.Context, tx *database.Tx, id uuid.UUID) error

// Missing returns those of some ids that no account has.
func Missing(ctx context.Context, q database.Querier, ids []uuid.UUID) (missing []uuid.UUID, err error) {
	err = q.QueryRow(ctx, `SELECT array(SELECT given FROM unnest($1::uuid[]) given WHERE NOT EXISTS (SELECT FROM users WHERE id = given))`, ids).Scan(&missing)
	return missing, err
}
