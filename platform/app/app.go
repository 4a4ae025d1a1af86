// Package app assembles modules and the platform into a program.
package app

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"slices"
	"time"

	"go.uber.org/dig"
	"go.uber.org/fx"

	"github.com/errand-dev/errand/internal/feed"
	"github.com/errand-dev/errand/internal/scope"
	"github.com/errand-dev/errand/internal/timing"
	"github.com/errand-dev/errand/internal/yielding"
	"github.com/errand-dev/errand/migrations"
	"github.com/errand-dev/errand/platform/brand"
	"github.com/errand-dev/errand/platform/config"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/export"
	"github.com/errand-dev/errand/platform/internal/wiring"
	"github.com/errand-dev/errand/platform/jobs"
	"github.com/errand-dev/errand/platform/live"
	"github.com/errand-dev/errand/platform/mail"
	"github.com/errand-dev/errand/platform/metrics"
	"github.com/errand-dev/errand/platform/module"
	"github.com/errand-dev/errand/platform/openapi"
	"github.com/errand-dev/errand/platform/password"
	"github.com/errand-dev/errand/platform/ratelimit"
	"github.com/errand-dev/errand/platform/ready"
	"github.com/errand-dev/errand/platform/server"
	"github.com/errand-dev/errand/platform/token"
)

// services is what every module may ask fx for.
var services = module.New("platform",
	fx.Provide(
		timing.Standard, newShares, database.PoolConfig, newDatabase, database.NewMigrator,
		token.NewSigner, token.NewRevocations, password.NewHasher, ratelimit.New,
		jobs.NewQueue, newRunner, mail.New, newExporter, openapi.Merge, brand.Merge,
		feed.NewStore, newTopics, newOutbound, scope.Declare,
		ready.NewChecker, metrics.New, newServer, server.ListenOnPort, func() *wiring.Losses { return new(wiring.Losses) },
	),
	module.Collect[database.Migrations](),
	module.Collect[server.Table](),
	module.Collect[server.TokenKind](),
	module.Collect[scope.Named](),
	module.Collect[ready.Check](),
	module.Collect[jobs.Job](),
	module.Collect[export.Part](),
	module.Collect[openapi.Piece](),
	module.Collect[brand.Brand](),
	module.Collect[yielding.Whole](),
	module.Collect[feed.Kind](),
	module.Collect[live.Topics](),

	module.Migrations(migrations.Of("platform")),
	module.Contribute[openapi.Piece](func(cfg config.Config) openapi.Piece { return openapi.Site(cfg.AppName, cfg.BasePath()) }),
	module.Check(func(db *database.DB) ready.Check { return ready.Check{Name: "database", Run: db.Ping} }),
	module.Check(func(r *token.Revocations) ready.Check { return ready.Check{Name: "revocations", Run: r.Ready} }),
	module.Job(func(r *token.Revocations) jobs.Job {
		return jobs.Every("platform.revocations", time.Hour, r.DeleteExpired)
	}),
	module.Job(func(l *ratelimit.Limiter) jobs.Job {
		return jobs.Every("platform.rate_limits", 10*time.Minute, l.DeleteExpired)
	}),
	module.Job(func(s *feed.Store) jobs.Job { return jobs.Every("platform.events", time.Hour, s.DeleteExpired) }),
)

// New returns the graph that serve and dev run, with logs going to out.
// Starting it migrates, then serves. Tests may add options.
func New(cfg config.Config, modules module.Set, out io.Writer, options ...fx.Option) (*fx.App, error) {
	for kept := fx.Options(); ; {
		// Hooks start in the order of these options and stop in reverse. So the schema
		// is there before any module starts, and the listener opens last and closes first.
		app, err := assemble(cfg, modules, out,
			fx.Module("storage", fx.Invoke(startStorage)),
			fx.Invoke(metrics.WatchPlatform, metrics.WatchMail, (*server.Server).Accept, requireWhole, checkScopes, startServing),
			kept, fx.Options(options...),
		)
		lost, isIncomplete := errors.AsType[incomplete](err)
		if !isIncomplete {
			return app, err
		}
		newLogger(cfg, out).Warn("one of Errand's modules is left out, since another has its route", "module", lost.module, "route", lost.path)
		var problems []string
		if modules, problems = module.Select(modules, []string{lost.module}); len(problems) > 0 {
			return nil, errors.Join(lost, config.Problems(problems))
		}
		kept = fx.Replace(lost.migrations)
	}
}

func assemble(cfg config.Config, modules module.Set, out io.Writer, first fx.Option, last ...fx.Option) (*fx.App, error) {
	options := []fx.Option{
		fx.NopLogger,
		fx.Supply(cfg, modules, newLogger(cfg, out)),
		fx.Provide(func() mail.Console { return out }),
		services,
		first,
	}
	for _, m := range modules {
		options = append(options, m)
	}
	app := fx.New(append(options, last...)...)
	// The root cause is the sentence that a person can act on. The rest is fx's trace.
	if _, ok := errors.AsType[dig.Error](app.Err()); ok {
		return nil, dig.RootCause(app.Err())
	}
	return app, app.Err()
}

func newExporter(parts []export.Part, log *slog.Logger) (*export.Exporter, error) {
	var kept []export.Part
	for _, part := range parts {
		if part.Yields && slices.ContainsFunc(parts, func(other export.Part) bool { return other.Name == part.Name && !other.Yields }) {
			log.Warn("a module has taken one of the parts of Errand's export", "part", part.Name)
			continue
		}
		kept = append(kept, part)
	}
	return export.New(kept)
}

func startStorage(lc fx.Lifecycle, log *slog.Logger, db *database.DB, migrator *database.Migrator, revocations *token.Revocations) {
	lc.Append(fx.StopHook(db.Close))
	lc.Append(fx.StartHook(func(ctx context.Context) error {
		applied, err := migrator.Up(ctx)
		if applied > 0 {
			log.InfoContext(ctx, "migrated the database", "migrations", applied)
		}
		return err
	}))
	lc.Append(fx.StartStopHook(revocations.Start, revocations.Stop))
}

func startServing(
	lc fx.Lifecycle, shutdowner fx.Shutdowner,
	runner *jobs.Runner, metrics *metrics.Metrics, srv *server.Server, listen server.Listen,
) {
	lc.Append(fx.StartStopHook(metrics.Start, metrics.Stop))
	lc.Append(fx.StartStopHook(runner.Start, runner.Stop))
	lc.Append(fx.StartStopHook(func(ctx context.Context) error {
		return srv.Start(ctx, listen, func() { _ = shutdowner.Shutdown(fx.ExitCode(1)) })
	}, srv.Stop))
}
