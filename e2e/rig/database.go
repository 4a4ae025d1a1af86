package rig

import (
	"context"
	"crypto/rand"
	"fmt"
	"net/url"
	"strings"
	"sync"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/stretchr/testify/require"
)

// Database is one test's own database.
type Database struct {
	// URL is for Errand.
	URL string
	// DirectURL bypasses any pooler.
	DirectURL string
	*pgxpool.Pool
	// Workers are nil except on Citus.
	Workers [2]*Worker
	name    string
}

func databaseURL(server url.URL, name string) string {
	server.Path = "/" + name
	return server.String()
}

// settledURL has the parameters that Errand would choose on a direct connection. That spares it the one with which it finds out.
func (db *Database) settledURL() string {
	address, err := url.Parse(db.URL)
	if err != nil || db.URL != db.DirectURL || db.name == "" {
		return db.URL
	}
	address.RawQuery = strings.TrimPrefix(address.RawQuery+"&default_query_exec_mode=cache_statement&default_transaction_isolation=read%20committed", "&")
	return address.String()
}

func createDatabase(template string) (name string, err error) {
	name = "errand_test_" + strings.ToLower(rand.Text())
	_, err = run.admin.Exec(context.Background(), fmt.Sprintf("CREATE DATABASE %s TEMPLATE %s", name, template))
	return name, err
}

func dropDatabase(name string) {
	_, _ = run.admin.Exec(context.Background(), "DROP DATABASE "+name+" WITH (FORCE)")
}

// template is the name of a migrated database, with the options that copy it fastest.
var template = sync.OnceValues(func() (string, error) {
	name, err := createDatabase("template0")
	if err != nil {
		return "", err
	}
	AtExit(func() { dropDatabase(name) })
	options := name
	if err := migrate(databaseURL(run.direct, name)); err != nil {
		return "", err
	}
	if err := tidyCatalogs(databaseURL(run.direct, name)); err != nil {
		return "", err
	}
	unsynced, err := run.admin.Exec(context.Background(), `SELECT WHERE current_setting('fsync') = 'off'`)
	if unsynced.RowsAffected() > 0 {
		options += " STRATEGY file_copy" // More than twice as fast, where its checkpoints flush nothing.
	}
	return options, err
})

// tidyCatalogs does once what the first connections to each copy would. Errand's own tables stay as they are in a new installation.
func tidyCatalogs(address string) error {
	ctx := context.Background()
	conn, err := pgx.Connect(ctx, address)
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close(ctx) }()
	_, err = conn.Exec(ctx, `VACUUM (FREEZE, ANALYZE) pg_class, pg_attribute, pg_attrdef, pg_index, pg_constraint, pg_depend, pg_type, pg_trigger`)
	return err
}

// NewDatabase clones a migrated database.
func NewDatabase(t testing.TB) *Database {
	t.Helper()
	db := PlainDatabase(t)
	if OnCitus() {
		db.AddWorkers(t)
		NewShell(t, BaseEnv(db)).OK("tasks", "distribute")
	}
	return db
}

// PlainDatabase is [NewDatabase], and is never distributed.
func PlainDatabase(t testing.TB) *Database {
	t.Helper()
	name, err := template()
	require.NoError(t, err)
	return cloneDatabase(t, name)
}

// EmptyDatabase makes a database with no tables.
func EmptyDatabase(t testing.TB) *Database { return cloneDatabase(t, "template0") }

// EmptyDatabaseWith makes one with further options of CREATE DATABASE.
func EmptyDatabaseWith(t testing.TB, options string) *Database {
	return cloneDatabase(t, "template0 "+options)
}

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

// Waiting is the number of statements that wait for something, such as a Lock or PgSleep, here or on a worker.
func (db *Database) Waiting(t testing.TB, event string) int {
	t.Helper()
	n := db.Count(t, `pg_stat_activity WHERE datname = current_database() AND $1 IN (wait_event_type, wait_event)`, event)
	for _, worker := range db.Workers {
		if worker != nil {
			n += worker.Waiting(t, event)
		}
	}
	return n
}

// FillTasks gives an account that has none the tasks "task 1" to "task n", a second apart.
func (db *Database) FillTasks(t testing.TB, owner string, n int) {
	t.Helper()
	db.Must(t, FillFoldedTasksSQL, owner, n)
	db.Must(t, "ANALYZE tasks, task_owners")
}

// FillFoldedTasksSQL is [FillTasksSQL] for tasks that leave the job tasks.refold nothing to do.
var FillFoldedTasksSQL = strings.NewReplacer("id, seq, title", "id, seq, plain_seq, title", "(), n,", "(), n, n,").Replace(FillTasksSQL)

// FillTasksSQL gives owner $1 its first $2 tasks, as the first release stores them. A third of them are undated.
const FillTasksSQL = `
	WITH owner AS (INSERT INTO task_owners (user_id, seq, task_count) VALUES ($1, $2::int, $2::int))
	INSERT INTO tasks (user_id, id, seq, title, title_folded, description, description_folded, due_date, created_at, updated_at)
	SELECT $1, gen_random_uuid(), n, 'task ' || n, 'task ' || n, note, note, CASE WHEN n % 3 > 0 THEN current_date + n % 365 END, at, at
	FROM generate_series(1, $2::int) n,
		LATERAL (SELECT now() - ($2::int - n + 1) * interval '1 second' AS at, 'a few words about what there is to do' AS note) rest`
