package rig

import (
	"context"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/platform/embedded"
)

// Pair is a PostgreSQL primary with an asynchronous streaming standby, both a test's own.
type Pair struct {
	Primary, Standby *Database
	// StopPrimary shuts the primary down.
	StopPrimary func()
	// Replication is the standby's way to the primary. Setting it down leaves the standby behind.
	Replication *Link
}

// NewPair starts both servers.
func NewPair(t testing.TB) *Pair {
	t.Helper()
	primaryDir, standbyDir := ownDir(t), ownDir(t)
	primary, stopPrimary := startOwn(t, primaryDir)
	pair := &Pair{Primary: connectTo(t, primary.URL), StopPrimary: stopPrimary, Replication: NewLink(t, primary.URL)}

	password, err := os.ReadFile(filepath.Join(primaryDir, "postgres-password"))
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(filepath.Join(standbyDir, "postgres-password"), password, 0o600))
	out, err := exec.CommandContext(t.Context(), filepath.Join(primary.BinDir, "pg_basebackup"),
		"--dbname", pair.Replication.URL, "--pgdata", filepath.Join(standbyDir, "postgres", "data"),
		"--checkpoint", "fast", "--no-sync", "--write-recovery-conf").CombinedOutput()
	require.NoError(t, err, "%s", out)
	standby, _ := startOwn(t, standbyDir)
	pair.Standby = connectTo(t, standby.URL)
	return pair
}

// CatchUp waits until the standby has all that the primary has now.
func (p *Pair) CatchUp(t testing.TB) {
	t.Helper()
	written := Value[string](t, p.Primary, `SELECT pg_current_wal_lsn()::text`)
	Eventually(t, "the standby catches up", func() bool {
		return Value[bool](t, p.Standby, `SELECT pg_last_wal_replay_lsn() >= $1::text::pg_lsn`, written)
	})
}

// BothHosts is a DATABASE_URL that names the hosts of two.
func BothHosts(t testing.TB, first, second string) string {
	t.Helper()
	a, err := url.Parse(first)
	require.NoError(t, err)
	b, err := url.Parse(second)
	require.NoError(t, err)
	a.Host += "," + b.Host
	return a.String()
}

func ownDir(t testing.TB) string {
	dir, err := SharedTempDir()
	require.NoError(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	return dir
}

func startOwn(t testing.TB, path string) (pg *embedded.Postgres, stop func()) {
	dir, err := embedded.OpenDir(path)
	require.NoError(t, err)
	pg, err = dir.StartPostgres(t.Context(), "fsync=off")
	require.NoError(t, err)
	stop = sync.OnceFunc(func() { _ = pg.Stop() })
	t.Cleanup(stop)
	return pg, stop
}

func connectTo(t testing.TB, address string) *Database {
	pool, err := pgxpool.New(context.Background(), address)
	require.NoError(t, err)
	t.Cleanup(pool.Close)
	return &Database{URL: address, DirectURL: address, Pool: pool}
}
