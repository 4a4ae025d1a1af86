package app

import (
	"log/slog"
	"runtime"

	"github.com/jackc/pgx/v5/pgxpool"
	"go.uber.org/fx"

	"github.com/errand-dev/errand/internal/outbound"
	"github.com/errand-dev/errand/internal/timing"
	"github.com/errand-dev/errand/platform/config"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/internal/fair"
	"github.com/errand-dev/errand/platform/internal/wiring"
	"github.com/errand-dev/errand/platform/jobs"
	"github.com/errand-dev/errand/platform/metrics"
	"github.com/errand-dev/errand/platform/password"
	"github.com/errand-dev/errand/platform/ready"
	"github.com/errand-dev/errand/platform/server"
	"github.com/errand-dev/errand/platform/token"
)

// These constructors fill in optional parameters, which fx leaves out.

func newShares(pool *pgxpool.Config) *fair.Scheduler {
	return fair.NewScheduler(int(pool.MaxConns), runtime.GOMAXPROCS(0))
}

func newDatabase(pool *pgxpool.Config, shares *fair.Scheduler) (*database.DB, error) {
	return database.New(pool, shares)
}

func newRunner(db *database.DB, log *slog.Logger, all []jobs.Job, limits timing.Limits) (*jobs.Runner, error) {
	return jobs.NewRunner(db, log, all, limits)
}

func newServer(
	cfg config.Config, log *slog.Logger, tables []server.Table,
	signer *token.Signer, revocations *token.Revocations, hasher *password.Hasher,
	readiness *ready.Checker, metrics *metrics.Metrics, shares *fair.Scheduler, limits timing.Limits, losses *wiring.Losses,
) (*server.Server, error) {
	wired := wiring.Server{Shares: shares, Timing: limits, Losses: losses}
	return server.New(cfg, log, tables, signer, revocations, hasher, readiness, metrics, wired)
}

func newOutbound(lc fx.Lifecycle, cfg config.Config, limits timing.Limits) *outbound.Client {
	client := outbound.New(cfg, limits)
	lc.Append(fx.StopHook(client.Close))
	return client
}
