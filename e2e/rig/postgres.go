// Package rig runs Errand for tests, on real parts: PostgreSQL, an SMTP server,
// and the production fx graph or the built binary.
package rig

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/url"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/stretchr/testify/require"
	"github.com/testcontainers/testcontainers-go"
	"github.com/testcontainers/testcontainers-go/modules/postgres"

	"github.com/errand-dev/errand/platform/embedded"
)

// run is what the tests of one package share.
var run struct {
	dir       string
	direct    url.URL // The server, with its maintenance database.
	pooled    url.URL // The same, through PgBouncer if that is under test.
	admin     *pgxpool.Pool
	container testcontainers.Container
	binDir    string
	cleanups  []func()
}

// Main starts PostgreSQL, runs a package's tests and cleans up.
func Main(m *testing.M) {
	code := 1
	if err := setUp(context.Background()); err != nil {
		fmt.Fprintln(os.Stderr, "cannot set up the tests:", err)
	} else {
		code = m.Run()
	}
	for _, cleanup := range slices.Backward(run.cleanups) {
		cleanup()
	}
	os.Exit(code)
}

func atExit(cleanup func()) { run.cleanups = append(run.cleanups, cleanup) }

// Required reports whether TEST_REQUIRE lists a part, whose absence must then fail the run.
func Required(part string) bool { return strings.Contains(os.Getenv("TEST_REQUIRE"), part) }

// PostgresImage is the image that database containers run.
func PostgresImage() string { return cmp.Or(os.Getenv("POSTGRES_IMAGE"), "postgres:17") }

// SharedTempDir makes a temporary folder that PostgreSQL's own account can pass through.
func SharedTempDir() (string, error) {
	dir, err := os.MkdirTemp("", "errand-test-")
	if err != nil {
		return "", err
	}
	return dir, os.Chmod(dir, 0o711)
}

func setUp(ctx context.Context) (err error) {
	if run.dir, err = SharedTempDir(); err != nil {
		return err
	}
	atExit(func() { _ = os.RemoveAll(run.dir) })
	if err := trustTestCertificate(); err != nil {
		return err
	}

	address, which, err := startPostgres(ctx)
	if err != nil {
		return err
	}
	parsed, err := url.Parse(address)
	if err != nil {
		return errors.New("TEST_DATABASE_URL must be a URL")
	}
	run.direct, run.pooled = *parsed, *parsed
	if os.Getenv("TEST_PGBOUNCER") != "" {
		if run.pooled, err = startPgBouncer(ctx, run.direct); err != nil {
			return err
		}
		which += ", through PgBouncer in transaction mode"
	}
	fmt.Println("database:", which)

	if run.admin, err = pgxpool.New(ctx, address); err == nil {
		atExit(run.admin.Close)
	}
	return err
}

func startPostgres(ctx context.Context) (address, which string, err error) {
	if address := os.Getenv("TEST_DATABASE_URL"); address != "" {
		return address, "TEST_DATABASE_URL", nil
	}
	missing := ImageAvailable(ctx, PostgresImage())
	if missing == nil {
		container, err := postgres.Run(ctx, PostgresImage(), postgres.BasicWaitStrategies(),
			testcontainers.WithCmdArgs("-c", "max_connections=400"))
		atExit(func() { _ = testcontainers.TerminateContainer(container) })
		if err != nil {
			return "", "", err
		}
		run.container = container
		address, err := container.ConnectionString(ctx, "sslmode=disable")
		return address, "a container of " + PostgresImage(), err
	}
	if Required("container") {
		return "", "", fmt.Errorf("TEST_REQUIRE asks for a container: %w", missing)
	}

	dir, err := embedded.OpenDir(run.dir)
	if err != nil {
		return "", "", err
	}
	pg, err := dir.StartPostgres(ctx, "fsync=off", "max_connections=400")
	if err != nil {
		return "", "", err
	}
	atExit(func() { _ = pg.Stop() })
	run.binDir = pg.BinDir
	return pg.URL, fmt.Sprintf("embedded PostgreSQL (%v)", missing), nil
}

// ImageAvailable returns nil if a Docker engine answers and has the image. It pulls nothing.
func ImageAvailable(ctx context.Context, image string) (err error) {
	noEngine := errors.New("no Docker engine answers")
	defer func() {
		if recover() != nil { // testcontainers panics when it finds no engine.
			err = noEngine
		}
	}()
	client, err := testcontainers.NewDockerClientWithOpts(ctx)
	if err != nil {
		return noEngine
	}
	defer client.Close()
	if _, err := client.ImageInspect(ctx, image); err != nil {
		return fmt.Errorf("no Docker engine has the image %s", image)
	}
	return nil
}

// Database is one test's own database.
type Database struct {
	// URL is for Errand.
	URL string
	// DirectURL bypasses any pooler.
	DirectURL string
	*pgxpool.Pool
	name string
}

func databaseURL(server url.URL, name string) string {
	server.Path = "/" + name
	return server.String()
}

func createDatabase(template string) (name string, err error) {
	name = "errand_test_" + strings.ToLower(rand.Text())
	_, err = run.admin.Exec(context.Background(), fmt.Sprintf("CREATE DATABASE %s TEMPLATE %s", name, template))
	return name, err
}

func dropDatabase(name string) {
	_, _ = run.admin.Exec(context.Background(), "DROP DATABASE "+name+" WITH (FORCE)")
}

var template = sync.OnceValues(func() (string, error) {
	name, err := createDatabase("template0")
	if err != nil {
		return "", err
	}
	atExit(func() { dropDatabase(name) })
	return name, migrate(databaseURL(run.direct, name))
})

// NewDatabase clones a migrated database.
func NewDatabase(t testing.TB) *Database {
	t.Helper()
	name, err := template()
	require.NoError(t, err)
	return cloneDatabase(t, name)
}

// EmptyDatabase makes a database with no tables.
func EmptyDatabase(t testing.TB) *Database { return cloneDatabase(t, "template0") }

func cloneDatabase(t testing.TB, template string) *Database {
	name, err := createDatabase(template)
	require.NoError(t, err)
	t.Cleanup(func() { dropDatabase(name) })
	db := &Database{URL: databaseURL(run.pooled, name), DirectURL: databaseURL(run.direct, name), name: name}
	db.Pool, err = pgxpool.New(context.Background(), db.DirectURL)
	require.NoError(t, err)
	t.Cleanup(db.Close)
	return db
}

// Must runs a statement. Tests use it to move rows back in time, and to load data in bulk.
func (db *Database) Must(t testing.TB, sql string, args ...any) {
	t.Helper()
	_, err := db.Exec(context.Background(), sql, args...)
	require.NoError(t, err)
}

// Value runs a query for one value.
func Value[T any](t testing.TB, db *Database, sql string, args ...any) T {
	t.Helper()
	rows, _ := db.Query(context.Background(), sql, args...)
	value, err := pgx.CollectExactlyOneRow(rows, pgx.RowTo[T])
	require.NoError(t, err)
	return value
}

// Count is the number of rows in a table, which may be followed by a WHERE clause.
func (db *Database) Count(t testing.TB, from string, args ...any) int {
	t.Helper()
	return Value[int](t, db, "SELECT count(*) FROM "+from, args...)
}

// FillTasks gives an account that has none the tasks "task 1" to "task n", a second apart.
func (db *Database) FillTasks(t testing.TB, owner string, n int) {
	t.Helper()
	db.Must(t, FillTasksSQL, owner, n)
	db.Must(t, "ANALYZE tasks, task_owners")
}

// FillTasksSQL gives owner $1 its first $2 tasks. A third of them are undated.
const FillTasksSQL = `
	WITH owner AS (INSERT INTO task_owners (user_id, seq, task_count) VALUES ($1, $2::int, $2::int))
	INSERT INTO tasks (user_id, id, seq, title, title_folded, description, description_folded, due_date, created_at, updated_at)
	SELECT $1, gen_random_uuid(), n, 'task ' || n, 'task ' || n, note, note, CASE WHEN n % 3 > 0 THEN current_date + n % 365 END, at, at
	FROM generate_series(1, $2::int) n,
		LATERAL (SELECT now() - ($2::int - n + 1) * interval '1 second' AS at, 'a few words about what there is to do' AS note) rest`
