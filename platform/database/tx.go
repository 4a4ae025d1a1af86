package database

import (
	"cmp"
	"context"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/platform/internal/fair"
)

// begin pins the isolation level that the row locks are written for, and has the
// server end a transaction whose replica was cut off, which frees its locks.
const (
	begin              = beginReadCommitted + `; ` + limitIdleness
	beginReadCommitted = `BEGIN ISOLATION LEVEL READ COMMITTED`
	limitIdleness      = `SET LOCAL idle_in_transaction_session_timeout = '10s'`
)

// Tx is an open transaction.
type Tx struct {
	statements
	tx        pgx.Tx
	committed []func()
	last      []lastStep
	gathered  map[string][]string
}

type lastStep struct {
	order string
	run   func(context.Context) error
}

// Pgx is the pgx transaction itself, for libraries that need one.
func (tx *Tx) Pgx() pgx.Tx { return tx.tx }

// AfterCommit has fn called once the transaction has committed.
func (tx *Tx) AfterCommit(fn func()) { tx.committed = append(tx.committed, fn) }

// BeforeCommit has run called as one of the transaction's last steps, and its error undoes the transaction.
// Steps run by their order, and then as they were added. So those that lock the row that order names cannot deadlock.
func (tx *Tx) BeforeCommit(order string, run func(context.Context) error) {
	tx.last = append(tx.last, lastStep{order: order, run: run})
}

// BeforeCommitOnce is [Tx.BeforeCommit] for work that many calls add to. It runs once for an order, with the keys
// of all those calls, sorted and each once. So one statement can lock them in the order that every transaction does.
func (tx *Tx) BeforeCommitOnce(order string, keys []string, run func(ctx context.Context, keys []string) error) {
	if tx.gathered == nil {
		tx.gathered = map[string][]string{}
	}
	tx.BeforeCommit(order, func(context.Context) error { // A step, so that a savepoint can undo it.
		tx.gathered[order] = append(tx.gathered[order], keys...)
		return nil
	})
	tx.BeforeCommit(order+"\x00", func(ctx context.Context) error {
		all := slices.Compact(slices.Sorted(slices.Values(tx.gathered[order])))
		if delete(tx.gathered, order); len(all) == 0 {
			return nil
		}
		return run(ctx, all)
	})
}

// Savepoint runs work, and if that fails undoes its part of the transaction, which can then go on.
func (tx *Tx) Savepoint(ctx context.Context, work func() error) error {
	if _, err := tx.Exec(ctx, `SAVEPOINT part`); err != nil {
		return err
	}
	callbacks, steps := len(tx.committed), len(tx.last)
	err := work()
	if err == nil { // This fails if work passed over a statement's error.
		_, err = tx.Exec(ctx, `RELEASE part`)
	}
	if err != nil {
		tx.committed, tx.last = tx.committed[:callbacks], tx.last[:steps]
		_, _ = tx.Exec(ctx, `ROLLBACK TO part; RELEASE part`) // If this fails, so does the next statement.
	}
	return err
}

// InTx runs work in a transaction, which commits if work returns nil.
func (db *DB) InTx(ctx context.Context, work func(tx *Tx) error) error {
	return db.inTx(ctx, db.begin, work)
}

// opener takes a connection for a transaction.
type opener func(context.Context) (pgx.Tx, error)

func (db *DB) begin(ctx context.Context) (pgx.Tx, error) {
	return db.pool.BeginTx(ctx, pgx.TxOptions{BeginQuery: begin})
}

func (db *DB) inTx(ctx context.Context, open opener, work func(tx *Tx) error) error {
	var tx Tx
	if err := inTurn(ctx, db.turns, fair.Transaction, func() error { return tx.transact(ctx, open, work) }); err != nil {
		return err
	}
	for _, fn := range tx.committed {
		fn()
	}
	return nil
}

func (tx *Tx) transact(ctx context.Context, open opener, work func(tx *Tx) error) error {
	err := Limited(ctx, func(ctx context.Context) (err error) {
		tx.tx, err = open(ctx)
		return err
	})
	if err != nil {
		return err
	}
	// After a commit this does nothing; if it fails, pgx closes the connection.
	defer func() { _ = Limited(context.WithoutCancel(ctx), tx.tx.Rollback) }()

	tx.conn = tx.tx
	if err := work(tx); err != nil {
		return err
	}
	slices.SortStableFunc(tx.last, func(a, b lastStep) int { return cmp.Compare(a.order, b.order) })
	for i := 0; i < len(tx.last); i++ { //nolint:intrange // A step may add another.
		if err := tx.last[i].run(ctx); err != nil {
			return err
		}
	}
	return Limited(ctx, tx.tx.Commit)
}

// Limited gives a direct use of pgx the time limit and the errors of a [Querier].
func Limited(ctx context.Context, call func(context.Context) error) error {
	ctx, cancel := context.WithTimeout(ctx, QueryTimeout)
	defer cancel()
	return Classify(call(ctx))
}
