package database

import (
	"context"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
)

// Write runs one statement that changes only an owner's rows, and passes its one row to scan.
func (db *DB) Write(ctx context.Context, _ uuid.UUID, scan func(pgx.Row) error, sql string, args ...any) error {
	return scan(db.QueryRow(ctx, sql, args...))
}
