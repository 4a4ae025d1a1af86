package database

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

// QueryTimeout limits one statement, with its wait for a connection.
const QueryTimeout = 10 * time.Second

// Querier runs statements. Both [DB] and [Tx] are one.
type Querier interface {
	// Exec runs a statement and returns how many rows it changed.
	Exec(ctx context.Context, sql string, args ...any) (int64, error)
	// QueryRow runs a statement. Scan must be called, and gives [pgx.ErrNoRows] for no row.
	QueryRow(ctx context.Context, sql string, args ...any) pgx.Row

	connection() connection
}

type connection interface {
	Exec(ctx context.Context, sql string, args ...any) (pgconn.CommandTag, error)
	Query(ctx context.Context, sql string, args ...any) (pgx.Rows, error)
	QueryRow(ctx context.Context, sql string, args ...any) pgx.Row
}

type statements struct{ conn connection }

func (s statements) connection() connection { return s.conn }

// Exec implements [Querier].
func (s statements) Exec(ctx context.Context, sql string, args ...any) (int64, error) {
	ctx, cancel := context.WithTimeout(ctx, QueryTimeout)
	defer cancel()
	tag, err := s.conn.Exec(ctx, sql, args...)
	return tag.RowsAffected(), Classify(err)
}

// QueryRow implements [Querier].
func (s statements) QueryRow(ctx context.Context, sql string, args ...any) pgx.Row {
	ctx, cancel := context.WithTimeout(ctx, QueryTimeout)
	return row{s.conn.QueryRow(ctx, sql, args...), cancel}
}

type row struct {
	pgx.Row
	cancel context.CancelFunc
}

func (r row) Scan(dest ...any) error {
	defer r.cancel()
	return Classify(r.Row.Scan(dest...))
}

// All runs a statement and scans every row. The connection is free when it
// returns, so no caller can hold one while it waits for a client.
func All[T any](ctx context.Context, q Querier, scan func(pgx.Row) (T, error), sql string, args ...any) ([]T, error) {
	return Append(ctx, q, []T{}, scan, sql, args...)
}

// Append is [All] for a caller that knows how much room to make.
func Append[T any](ctx context.Context, q Querier, into []T, scan func(pgx.Row) (T, error), sql string, args ...any) ([]T, error) {
	ctx, cancel := context.WithTimeout(ctx, QueryTimeout)
	defer cancel()
	rows, err := q.connection().Query(ctx, sql, args...)
	if err != nil {
		return nil, Classify(err)
	}
	all, err := appendRows(into, rows, scan)
	return all, Classify(err)
}

func appendRows[T any](into []T, rows pgx.Rows, scan func(pgx.Row) (T, error)) ([]T, error) {
	return pgx.AppendRows(into, rows, func(r pgx.CollectableRow) (T, error) { return scan(r) })
}

// Sweep repeats a statement until it changes no row. The statement takes a
// batch size as $1, which keeps each run well inside [QueryTimeout].
func (db *DB) Sweep(ctx context.Context, sql string, args ...any) error {
	const batch = 5000
	for {
		n, err := db.Exec(ctx, sql, append([]any{batch}, args...)...)
		if err != nil || n == 0 {
			return err
		}
	}
}
