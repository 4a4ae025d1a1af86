package database

import (
	"context"
	"sync/atomic"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
)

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
