package database

import (
	"cmp"
	"context"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
)

// WriteThen is [DB.InTx] for a transaction whose first statement is known, and can so share a round trip with BEGIN.
// It passes each of that statement's rows to scan, and then runs work. With no row, it fails with [pgx.ErrNoRows].
func (db *DB) WriteThen(ctx context.Context, scan func(pgx.Row) error, work func(tx *Tx) error, sql string, args ...any) error {
	return db.inTx(ctx, db.lend, func(tx *Tx) error {
		var batch pgx.Batch
		batch.Queue(beginReadCommitted)
		batch.Queue(limitIdleness)
		none := pgx.ErrNoRows // Not the batch's own error, for which pgx would forget that it has prepared the statements.
		batch.Queue(sql, args...).Query(func(rows pgx.Rows) error {
			for ; rows.Next(); none = nil {
				if err := scan(rows); err != nil {
					return err
				}
			}
			return rows.Err()
		})
		err := Limited(ctx, func(ctx context.Context) error { return tx.tx.SendBatch(ctx, &batch).Close() })
		if err = cmp.Or(err, none); err != nil {
			return err
		}
		return work(tx)
	})
}

// handles is a connection's two values of pgx.Tx, which pgx makes only with a round trip. Neither has begun anything.
type handles struct{ open, closed pgx.Tx }

const handlesKey = "errand.handles"

func handlesOf(ctx context.Context, conn *pgx.Conn) (h handles, err error) {
	const nothing = "-- no statement"
	if h, ok := conn.PgConn().CustomData()[handlesKey].(handles); ok {
		return h, nil
	}
	options := pgx.TxOptions{BeginQuery: nothing, CommitQuery: nothing}
	if h.open, err = conn.BeginTx(ctx, options); err != nil {
		return h, err
	}
	if h.closed, err = conn.BeginTx(ctx, options); err != nil {
		return h, err
	}
	if err = h.closed.Commit(ctx); err == nil {
		conn.PgConn().CustomData()[handlesKey] = h
	}
	return h, err
}

// loan is a connection as a pgx.Tx, for a caller that sends BEGIN itself. Once it has ended, each use fails with [pgx.ErrTxClosed].
type loan struct {
	pgx.Tx
	closed pgx.Tx
	conn   *pgxpool.Conn
	// isBound means that pgx has made a value that uses the open handle directly. That handle must then end with the loan.
	isBound bool
}

func (db *DB) lend(ctx context.Context) (pgx.Tx, error) {
	conn, err := db.pool.Acquire(ctx)
	if err != nil {
		return nil, err
	}
	h, err := handlesOf(ctx, conn.Conn())
	if err != nil {
		conn.Release()
		return nil, err
	}
	return &loan{Tx: h.open, closed: h.closed, conn: conn}, nil
}

func (l *loan) Begin(ctx context.Context) (pgx.Tx, error) {
	l.isBound = true
	return l.Tx.Begin(ctx)
}

func (l *loan) LargeObjects() pgx.LargeObjects {
	l.isBound = true
	return l.Tx.LargeObjects()
}

func (l *loan) Commit(ctx context.Context) error   { return l.end(ctx, "COMMIT") }
func (l *loan) Rollback(ctx context.Context) error { return l.end(ctx, "ROLLBACK") }

func (l *loan) end(ctx context.Context, command string) error {
	if l.Tx == l.closed {
		return pgx.ErrTxClosed
	}
	done, err := l.Exec(ctx, command)
	if l.isBound {
		_ = l.Tx.Commit(ctx) // It sends no statement, and the handle is closed even if that fails.
		delete(l.conn.Conn().PgConn().CustomData(), handlesKey)
	}
	l.Tx = l.closed
	l.conn.Release() // That closes a connection that is still in a transaction.
	if err == nil && done.String() != command {
		return pgx.ErrTxCommitRollback
	}
	return err
}
