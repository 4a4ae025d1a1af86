package database

import (
	"context"
	"regexp"
	"sync/atomic"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
)

// HasCitus reports whether the server has loaded Citus, so that tables may be distributed. It is false before the first statement.
func (db *DB) HasCitus() bool { return db.sharded.Load() }

// watchForCitus has each new connection say whether its server has loaded Citus. That takes a restart, so no replica misses it.
func watchForCitus(cfg *pgxpool.Config) *atomic.Bool {
	var loaded atomic.Bool
	next := cfg.AfterConnect
	cfg.AfterConnect = func(ctx context.Context, conn *pgx.Conn) error {
		asking, cancel := context.WithTimeout(ctx, QueryTimeout)
		defer cancel()
		results, err := conn.PgConn().Exec(asking, `SELECT 1 WHERE current_setting('citus.version', true) <> ''`).ReadAll()
		if err != nil {
			return err
		}
		if loaded.Store(len(results[0].Rows) > 0); next == nil {
			return nil
		}
		return next(ctx, conn)
	}
	return &loaded
}

// workerFailure matches the message or the context of an error on the way to a worker.
var workerFailure = regexp.MustCompile(
	`^(while executing command on|failure on connection marked as essential|could not commit transaction for shard|failed to prepare transaction)`)

// lostAWorker finds the outages to which Citus gives no code of their own.
func lostAWorker(err *pgconn.PgError) bool {
	return err.Code == "XX000" && (workerFailure.MatchString(err.Message) || workerFailure.MatchString(err.Where))
}
