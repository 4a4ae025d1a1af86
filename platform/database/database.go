// Package database is Errand's PostgreSQL: a pool whose queries have a time
// limit and whose outages are [fault.ErrUnavailable], and per-module migrations.
//
// Nothing here keeps session state on a connection, so a transaction pooler can
// stand in between.
//
// A request's statements take turns with those of other callers, so pass on the
// request's context. [DB.Pool] goes around that.
package database

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
	"golang.org/x/sync/singleflight"

	"github.com/errand-dev/errand/platform/config"
	"github.com/errand-dev/errand/platform/internal/fair"
)

const (
	defaultPoolSize = 8
	connectTimeout  = 2 * time.Second
	nextHostAfter   = time.Second // Each new connection pays this while the first host is silent.
	probeTimeout    = 2 * time.Second
)

// DB is the connection pool. It connects on first use.
type DB struct {
	statements
	pool *pgxpool.Pool
	// probes is apart from pool, so that a busy replica is not mistaken for one that is cut off.
	probes   *pgxpool.Pool
	pipeline pipeline
	lanes    []lane
	// sharded is a server that has Citus. Nothing shares a trip there, since it would then depend on other owners' workers.
	sharded *atomic.Bool
	pings   singleflight.Group
	sockets *sockets
}

// PoolConfig reads DATABASE_URL, and fills in what it leaves open.
func PoolConfig(cfg config.Config) (*pgxpool.Config, error) {
	pool, err := pgxpool.ParseConfig(cfg.DatabaseURL)
	if err != nil {
		return nil, errors.New("DATABASE_URL is not a valid PostgreSQL URL")
	}
	given := func(parameter string) bool { return strings.Contains(cfg.DatabaseURL, parameter) }
	conn := pool.ConnConfig
	if !given("pool_max_conns") {
		pool.MaxConns = max(defaultPoolSize, pool.MinConns)
	}
	if pool.PingTimeout == 0 {
		pool.PingTimeout = probeTimeout
	}
	severalHosts := slices.ContainsFunc(conn.Fallbacks, func(f *pgconn.FallbackConfig) bool {
		return f.Host != conn.Host || f.Port != conn.Port
	})
	if conn.ConnectTimeout == 0 {
		conn.ConnectTimeout = connectTimeout
		if severalHosts {
			conn.ConnectTimeout = nextHostAfter
		}
	}
	if severalHosts && !given("target_session_attrs") {
		// A standby would refuse writes, and could be behind on revocations.
		conn.ValidateConnect = pgconn.ValidateConnectTargetSessionAttrsReadWrite
	}
	if conn.RuntimeParams["application_name"] == "" {
		conn.RuntimeParams["application_name"] = "errand"
	}
	// Left out, it is the server's own, and pgx's simple protocol refuses SQL_ASCII.
	conn.RuntimeParams["client_encoding"] = "UTF8"
	pool.BeforeConnect = adaptToPeer(given("default_query_exec_mode"))
	pool.AfterConnect = registerUUID
	return pool, nil
}

// New returns a pool that has not connected yet. The platform gives it the scheduler that the server has too.
func New(cfg *pgxpool.Config, shared ...*fair.Scheduler) (*DB, error) {
	turns := append(shared, fair.NewScheduler(int(cfg.MaxConns), runtime.GOMAXPROCS(0)))[0]
	sockets, sharded := watchSockets(&cfg.ConnConfig.Config), watchForCitus(cfg)
	pool, err := pgxpool.NewWithConfig(context.Background(), cfg)
	if err != nil {
		return nil, err
	}
	small := cfg.Copy()
	small.MaxConns, small.MinConns, small.MinIdleConns = 2, 0, 0
	probes, err := pgxpool.NewWithConfig(context.Background(), small)
	if err != nil {
		pool.Close()
		return nil, err
	}
	db := &DB{statements: statements{conn: pool, turns: turns}, pool: pool, probes: probes, sockets: sockets}
	db.pipeline.freeTrips = max(1, min(runtime.GOMAXPROCS(0), int(cfg.MaxConns)/2))
	db.pipeline.reads.send = db.sendTogether
	db.lanes, db.sharded = make([]lane, db.pipeline.freeTrips), sharded
	return db, nil
}

// Pool is the pgx pool itself, for libraries that need one.
func (db *DB) Pool() *pgxpool.Pool { return db.pool }

// connConfig is for a connection outside the pool.
func (db *DB) connConfig(ctx context.Context) (*pgx.ConnConfig, error) {
	cfg := db.pool.Config()
	if cfg.BeforeConnect == nil {
		return cfg.ConnConfig, nil
	}
	return cfg.ConnConfig, cfg.BeforeConnect(ctx, cfg.ConnConfig)
}

// Close closes every connection, once those in use are returned.
func (db *DB) Close() {
	db.probes.Close()
	db.pool.Close()
	db.sockets.awaitClosed(connectTimeout)
}

// Probe runs a short check that never waits behind requests. If it times out
// because the server is silent, the queries that wait on that server fail too.
func (db *DB) Probe(ctx context.Context, check func(context.Context, Querier) error) error {
	ctx, cancel := context.WithTimeout(ctx, probeTimeout)
	defer cancel()
	asked := time.Now()
	err := check(ctx, statements{conn: db.probes})
	if err != nil && errors.Is(ctx.Err(), context.DeadlineExceeded) {
		db.sockets.closeSilent(asked)
	}
	return err
}

// Ping checks that the database answers. Concurrent callers share one query.
func (db *DB) Ping(ctx context.Context) error {
	_, err, _ := db.pings.Do("", func() (any, error) {
		return nil, db.Probe(context.WithoutCancel(ctx), func(ctx context.Context, q Querier) error {
			_, err := q.Exec(ctx, "SELECT 1")
			return err
		})
	})
	return err
}

// checkServer refuses a server that Errand cannot keep its promises on.
func (db *DB) checkServer(ctx context.Context) error {
	var version int
	var encoding string
	err := db.pool.QueryRow(ctx, `SELECT current_setting('server_version_num')::int, current_setting('server_encoding')`).
		Scan(&version, &encoding)
	switch {
	case err != nil:
		return fmt.Errorf("cannot reach the database in DATABASE_URL: %w", err)
	case version < 15_00_00:
		return fmt.Errorf("DATABASE_URL names PostgreSQL %d, and Errand needs 15 or later", version/1_00_00)
	case encoding != "UTF8" && encoding != "SQL_ASCII":
		return fmt.Errorf("DATABASE_URL names a database in %s, which cannot hold all text: create it with ENCODING 'UTF8'", encoding)
	}
	return nil
}
