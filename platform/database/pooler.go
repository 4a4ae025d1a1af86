package database

import (
	"context"
	"crypto/rand"
	"fmt"
	"strings"
	"sync/atomic"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

const isolation = "default_transaction_isolation"

// peer is what answers at DATABASE_URL.
type peer struct {
	isPooler bool
	// losesStatements is a pooler that does not track prepared statements, as
	// PgBouncer by default does not before 1.24.
	losesStatements bool
}

// adaptToPeer returns a hook that fits each new connection to the peer, which it examines once.
func adaptToPeer(modeIsGiven bool) func(context.Context, *pgx.ConnConfig) error {
	var known atomic.Pointer[peer]
	return func(ctx context.Context, cfg *pgx.ConnConfig) error {
		if modeIsGiven && cfg.RuntimeParams[isolation] != "" {
			return nil // The URL has settled all that depends on the peer.
		}
		if known.Load() == nil {
			found, err := examinePeer(ctx, &cfg.Config)
			if err != nil {
				return err
			}
			known.Store(&found)
		}
		p := known.Load()
		if p.losesStatements && !modeIsGiven {
			cfg.DefaultQueryExecMode = pgx.QueryExecModeCacheDescribe
		}
		// A pooler refuses this parameter. There, statements.rerun makes up for it.
		if cfg.RuntimeParams[isolation] == "" && !p.isPooler {
			cfg.RuntimeParams[isolation] = "read committed"
		}
		return nil
	}
}

// examinePeer rests on two things that a pooler must do. It makes up the process
// id that it greets a client with, and if it tracks prepared statements it renames them.
func examinePeer(ctx context.Context, cfg *pgconn.Config) (peer, error) {
	ctx, cancel := context.WithTimeout(ctx, QueryTimeout)
	defer cancel()
	conn, err := pgconn.ConnectConfig(ctx, cfg)
	if err != nil {
		return peer{}, err
	}
	defer func() { _ = conn.Close(ctx) }()
	holds := func(sql string) (bool, error) {
		results, err := conn.Exec(ctx, sql).ReadAll()
		return err == nil && len(results[len(results)-1].Rows) > 0, err
	}

	// The transaction keeps the rest on one of the pooler's connections.
	direct, err := holds(fmt.Sprintf(`BEGIN; SELECT 1 WHERE pg_backend_pid() = %d`, conn.PID()))
	if err != nil {
		return peer{}, err
	}
	defer func() { _, _ = holds(`ROLLBACK`) }()
	if direct {
		return peer{}, nil
	}
	name := "errand_" + strings.ToLower(rand.Text())
	if _, err := conn.Prepare(ctx, name, "SELECT 1", nil); err != nil {
		return peer{}, err
	}
	defer func() { _ = conn.Deallocate(ctx, name) }()
	keptName, err := holds(`SELECT 1 FROM pg_prepared_statements WHERE name = '` + name + `'`)
	return peer{isPooler: true, losesStatements: keptName}, err
}
