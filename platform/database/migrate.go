package database

import (
	"context"
	"fmt"
	"io/fs"
	"log/slog"
	"path"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"
	"github.com/riverqueue/river/rivermigrate"
)

// Migrations is one module's goose SQL files, with a version history of their own.
type Migrations struct {
	Module string
	Files  fs.FS
}

// Migration is the state of one migration.
type Migration struct {
	Module  string
	Name    string
	Applied bool
}

// Migrator applies the job queue's migrations, then each module's, in the order given.
type Migrator struct {
	db      *DB
	log     *slog.Logger
	modules []Migrations
}

// NewMigrator returns a Migrator for the modules' migrations.
func NewMigrator(db *DB, log *slog.Logger, modules []Migrations) *Migrator {
	return &Migrator{db: db, log: log, modules: modules}
}

// Up applies what is pending and returns how many. Any number of replicas may call it together.
func (m *Migrator) Up(ctx context.Context) (applied int, err error) {
	if err := m.db.checkServer(ctx); err != nil {
		return 0, err
	}
	if m.isCurrent(ctx) {
		return 0, m.warnOfGrants(ctx)
	}
	err = m.walk(ctx, func(queue *rivermigrate.Migrator[pgx.Tx]) error {
		result, err := queue.Migrate(ctx, rivermigrate.DirectionUp, nil)
		if err == nil {
			applied += len(result.Versions)
		}
		return err
	}, func(_ string, module *goose.Provider) error {
		results, err := module.Up(ctx)
		applied += len(results)
		return err
	})
	if err != nil {
		return applied, err
	}
	return applied, m.warnOfGrants(ctx)
}

// Status lists every migration that this binary has.
func (m *Migrator) Status(ctx context.Context) (all []Migration, err error) {
	if err := m.db.checkServer(ctx); err != nil {
		return nil, err
	}
	err = m.walk(ctx, func(queue *rivermigrate.Migrator[pgx.Tx]) error {
		existing, err := queue.ExistingVersions(ctx)
		for i, v := range queue.AllVersions() {
			all = append(all, Migration{"jobs", fmt.Sprintf("%03d %s", v.Version, v.Name), i < len(existing)})
		}
		return err
	}, func(name string, module *goose.Provider) error {
		states, err := module.Status(ctx)
		for _, s := range states {
			all = append(all, Migration{name, path.Base(s.Source.Path), s.State == goose.StateApplied})
		}
		return err
	})
	return all, err
}

// isCurrent spares the usual start the lock and its two connections. In any doubt, such as a missing table, it reports false.
func (m *Migrator) isCurrent(ctx context.Context) bool {
	for _, module := range m.modules {
		names, _ := fs.Glob(module.Files, "*.sql")
		versions := make([]int64, len(names))
		for i, name := range names {
			versions[i], _ = goose.NumericComponent(name)
		}
		var applied int
		err := m.db.QueryRow(ctx, `SELECT count(DISTINCT version_id) FROM `+pgx.Identifier{module.historyTable()}.Sanitize()+`
			WHERE version_id = ANY($1) AND version_id > 0 AND is_applied`, versions).Scan(&applied)
		if err != nil || applied == 0 || applied < len(names) {
			return false
		}
	}
	queue, err := m.ofQueue()
	if err != nil {
		return false
	}
	existing, err := queue.ExistingVersions(ctx)
	return err == nil && len(existing) >= len(queue.AllVersions())
}

func (m *Migrator) ofQueue() (*rivermigrate.Migrator[pgx.Tx], error) {
	return rivermigrate.New(riverpgxv5.New(m.db.pool), &rivermigrate.Config{Logger: slog.New(slog.DiscardHandler)})
}

// walk visits every version history while it holds the migration lock.
func (m *Migrator) walk(
	ctx context.Context,
	visitQueue func(*rivermigrate.Migrator[pgx.Tx]) error,
	visitModule func(name string, module *goose.Provider) error,
) error {
	cfg, err := m.db.connConfig(ctx)
	if err != nil {
		return err
	}
	unlock, err := m.lock(ctx, cfg)
	if err != nil {
		return fmt.Errorf("take the migration lock: %w", err)
	}
	defer unlock()
	if err := m.checkSchema(ctx); err != nil {
		return err
	}

	queue, err := m.ofQueue()
	if err == nil {
		err = visitQueue(queue)
	}
	if err != nil {
		return fmt.Errorf("migrations of the job queue: %w", err)
	}

	conn := stdlib.OpenDB(*cfg)
	defer conn.Close()
	for _, module := range m.modules {
		provider, err := goose.NewProvider(goose.DialectPostgres, conn, module.Files,
			goose.WithTableName(module.historyTable()), goose.WithDisableGlobalRegistry(true))
		if err == nil {
			err = visitModule(module.Module, provider)
		}
		if err != nil {
			return fmt.Errorf("migrations of %s: %w", module.Module, err)
		}
	}
	return nil
}

// lock holds an advisory lock in an open transaction. Unlike a session lock it
// works through a transaction pooler, and unlike a lease it ends with a crashed
// holder. Waiters poll: a blocked statement would keep a snapshot open, and
// CREATE INDEX CONCURRENTLY waits for those.
func (m *Migrator) lock(ctx context.Context, cfg *pgx.ConnConfig) (unlock func(), err error) {
	const key = 0x657272616e64 // "errand"
	conn, err := pgx.ConnectConfig(ctx, cfg)
	if err != nil {
		return nil, err
	}
	unlock = func() { _ = Limited(context.WithoutCancel(ctx), conn.Close) }
	for waited := false; ; waited = true {
		var held bool
		_, err = conn.Exec(ctx, `BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL idle_in_transaction_session_timeout = 0`)
		if err == nil {
			// The simple protocol leaves no portal open, and so no snapshot.
			err = conn.QueryRow(ctx, fmt.Sprintf(`SELECT pg_try_advisory_xact_lock(%d)`, key), pgx.QueryExecModeSimpleProtocol).Scan(&held)
		}
		if held {
			return unlock, nil
		}
		if err == nil {
			_, err = conn.Exec(ctx, `ROLLBACK`)
		}
		if err != nil {
			unlock()
			return nil, err
		}
		if !waited {
			m.log.InfoContext(ctx, "waiting for another replica to finish migrating")
		}
		time.Sleep(100 * time.Millisecond)
	}
}
