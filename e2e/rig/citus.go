package rig

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/platform/embedded"
)

// OnCitus reports whether the tests run on a coordinator with two workers. [NewDatabase] then has distributed task tables.
func OnCitus() bool { return os.Getenv("TEST_CITUS") != "" }

func startCitus(ctx context.Context) (address, which string, err error) {
	var nodes [3]*embedded.Postgres
	for i := range nodes {
		path := filepath.Join(run.dir, fmt.Sprint("node", i))
		// They share a password, which is how the coordinator logs in to the workers.
		if err := errors.Join(os.Mkdir(path, 0o711), os.WriteFile(filepath.Join(path, "postgres-password"), []byte(Secret), 0o600)); err != nil {
			return "", "", err
		}
		dir, err := embedded.OpenDir(path)
		if err != nil {
			return "", "", err
		}
		nodes[i], err = dir.StartPostgres(ctx, "fsync=off", "max_connections=400", "max_worker_processes=40",
			"shared_preload_libraries=citus", "citus.node_conninfo=sslmode=disable", "citus.shard_count=4",
			"citus.recover_2pc_interval=-1",   // Keeps the record of each two-phase commit, for a test to count.
			"citus.enable_unsafe_triggers=on") // For a test that slows a write down. Errand has no trigger on these tables.
		if err != nil && strings.Contains(err.Error(), `could not access file "citus"`) {
			return "", "", errors.New("this machine's PostgreSQL has no Citus. Install the extension for it, and try again")
		} else if err != nil {
			return "", "", err
		}
		AtExit(func() { _ = nodes[i].Stop() })
	}
	run.binDir, run.workers = nodes[0].BinDir, []string{nodes[1].URL, nodes[2].URL}
	return nodes[0].URL, "a Citus coordinator with two workers", nil
}

// Worker is a database's part on one worker.
type Worker struct {
	*Database
	// Link is the coordinator's way to it.
	Link *Link
	Port string
}

// joining is held while a node is added. That rewrites its roles, which all its databases share.
var joining sync.Mutex

// AddWorkers gives a database the extension and two workers.
func (db *Database) AddWorkers(t testing.TB) {
	t.Helper()
	joining.Lock()
	defer joining.Unlock()
	db.Must(t, `CREATE EXTENSION IF NOT EXISTS citus`)
	db.Must(t, `INSERT INTO pg_dist_authinfo VALUES (0, current_user, 'password=' || $1)`, Secret)
	db.Must(t, `SELECT citus_set_coordinator_host('127.0.0.1', $1::text::int)`, run.direct.Port())
	for i, address := range run.workers {
		admin := func(sql string) error {
			conn, err := pgx.Connect(context.Background(), address)
			if err != nil {
				return err
			}
			_, err = conn.Exec(context.Background(), sql)
			return errors.Join(err, conn.Close(context.Background()))
		}
		require.NoError(t, admin("CREATE DATABASE "+db.name))
		t.Cleanup(func() { _ = admin("DROP DATABASE " + db.name + " WITH (FORCE)") })
		server, err := url.Parse(address)
		require.NoError(t, err)
		w := &Worker{Database: connectTo(t, databaseURL(*server, db.name)), Link: NewLink(t, address)}
		w.Must(t, `CREATE EXTENSION citus`)
		linked, err := url.Parse(w.Link.URL)
		require.NoError(t, err)
		w.Port = linked.Port()
		db.Must(t, `SELECT citus_add_node('127.0.0.1', $1::text::int)`, w.Port)
		db.Workers[i] = w
	}
}
