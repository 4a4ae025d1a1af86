package database

import (
	"context"
	"iter"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/errand-dev/errand/platform/internal/fair"
)

// QueryTimeout limits one statement, with its wait for a connection, once its caller has a turn.
const QueryTimeout = 10 * time.Second

// Querier runs statements. Both [DB] and [Tx] are one.
type Querier interface {
	// Exec runs a statement and returns how many rows it changed.
	Exec(ctx context.Context, sql string, args ...any) (int64, error)
	// QueryRow runs a statement when Scan is called, which gives [pgx.ErrNoRows] for no row.
	QueryRow(ctx context.Context, sql string, args ...any) pgx.Row

	run(context.Context, fair.Kind, statement) error
}

type connection interface {
	Exec(ctx context.Context, sql string, args ...any) (pgconn.CommandTag, error)
	Query(ctx context.Context, sql string, args ...any) (pgx.Rows, error)
	QueryRow(ctx context.Context, sql string, args ...any) pgx.Row
}

// statement sends one statement, and reads its whole answer.
type statement func(context.Context, connection) error

type statements struct {
	conn connection
	// turns is nil for a probe, and for a transaction, which took its turn when it began.
	turns *fair.Scheduler
}

func (s statements) run(ctx context.Context, kind fair.Kind, send statement) error {
	return inTurn(ctx, s.turns, kind, func() error {
		return Limited(ctx, func(ctx context.Context) error {
			err := send(ctx, s.conn)
			if isSerializationFailure(err) {
				return s.rerun(ctx, send, err)
			}
			return err
		})
	})
}

// rerun is for a lone statement that failed, with no effect, because the database's
// default isolation is stricter than the read committed that it was written for.
func (s statements) rerun(ctx context.Context, send statement, failure error) error {
	pool, alone := s.conn.(*pgxpool.Pool)
	if !alone {
		return failure
	}
	return pgx.BeginTxFunc(ctx, pool, pgx.TxOptions{BeginQuery: begin}, func(tx pgx.Tx) error { return send(ctx, tx) })
}

// Exec implements [Querier].
func (s statements) Exec(ctx context.Context, sql string, args ...any) (changed int64, err error) {
	err = s.run(ctx, fair.Transaction, func(ctx context.Context, conn connection) error {
		tag, err := conn.Exec(ctx, sql, args...)
		changed = tag.RowsAffected()
		return err
	})
	return changed, err
}

// QueryRow implements [Querier].
func (s statements) QueryRow(ctx context.Context, sql string, args ...any) pgx.Row {
	return s.row(ctx, fair.Query, sql, args)
}

func (s statements) row(ctx context.Context, kind fair.Kind, sql string, args []any) pgx.Row {
	return rowFunc(func(dest ...any) error {
		return s.run(ctx, kind, func(ctx context.Context, conn connection) error {
			return conn.QueryRow(ctx, sql, args...).Scan(dest...)
		})
	})
}

type rowFunc func(dest ...any) error

func (f rowFunc) Scan(dest ...any) error { return f(dest...) }

// All runs a statement and scans every row. The connection is free when it
// returns, so no caller can hold one while it waits for a client.
func All[T any](ctx context.Context, q Querier, scan func(pgx.Row) (T, error), sql string, args ...any) ([]T, error) {
	return Append(ctx, q, []T{}, scan, sql, args...)
}

// Append is [All] for a caller that knows how much room to make.
func Append[T any](ctx context.Context, q Querier, into []T, scan func(pgx.Row) (T, error), sql string, args ...any) ([]T, error) {
	var all []T
	err := q.run(ctx, fair.Query, func(ctx context.Context, conn connection) error {
		rows, err := conn.Query(ctx, sql, args...)
		if err == nil {
			all, err = appendRows(ctx, into, rows, scan)
		}
		return err
	})
	return all, err
}

func appendRows[T any](ctx context.Context, into []T, rows pgx.Rows, scan func(pgx.Row) (T, error)) ([]T, error) {
	defer rows.Close()
	size := 0
	defer func() { fair.NoteRead(ctx, size) }()
	for rows.Next() {
		for _, value := range rows.RawValues() {
			size += len(value)
		}
		item, err := scan(rows)
		if err != nil {
			return nil, err
		}
		into = append(into, item)
	}
	if err := rows.Err(); err != nil {
		return nil, err
	}
	return into, nil
}

// Pages yields the items of one page after another. fetch gets nil for the first, and returns nil after the last.
func Pages[T, P any](fetch func(after *P) (page []T, next *P, err error)) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		for after := (*P)(nil); ; {
			page, next, err := fetch(after)
			if err != nil {
				yield(*new(T), err)
				return
			}
			for _, item := range page {
				if !yield(item, nil) {
					return
				}
			}
			if after = next; next == nil {
				return
			}
		}
	}
}
