package app

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"go.uber.org/fx"

	"github.com/errand-dev/errand/platform/config"
	"github.com/errand-dev/errand/platform/embedded"
	"github.com/errand-dev/errand/platform/server"
)

func (p program) dev(cmd *cobra.Command, _ []string) (err error) {
	cfg, enabled, err := p.load(config.Dev)
	if err != nil {
		return err
	}
	ctx, stop := untilSignal(cmd.Context())
	defer stop()

	dir, err := embedded.OpenDir(cfg.DataDir)
	if err != nil {
		return err
	}
	if cfg.JWTSecret == "" {
		if cfg.JWTSecret, err = dir.Secret("jwt-secret"); err != nil {
			return err
		}
	}
	database := "the one in DATABASE_URL"
	if cfg.DatabaseURL == "" {
		pg, startErr := dir.StartPostgres(ctx)
		if startErr != nil {
			return startErr
		}
		defer func() { err = errors.Join(err, pg.Stop()) }()
		cfg.DatabaseURL, database = pg.URL, pg.DataDir
	}

	var srv *server.Server
	return p.run(ctx, cmd, cfg, enabled, func() { cmd.Print(banner(cfg, srv.Routes(), database)) }, fx.Populate(&srv))
}

// banner says where to go next.
func banner(cfg config.Config, routes []server.Route, database string) string {
	var b strings.Builder
	line := func(label, value string) { fmt.Fprintf(&b, "  %-9s %s\n", label, value) }
	serves := func(path string) bool {
		return slices.ContainsFunc(routes, func(r server.Route) bool { return r.Path == path })
	}
	fmt.Fprintf(&b, "\n%s is running at %s\n\n", cfg.AppName, cfg.PublicURL)
	if serves("/register") && cfg.AllowSignup {
		line("Sign up", cfg.PublicURL.String()+"/register")
	}
	if serves("/docs") {
		line("API", cfg.PublicURL.String()+"/docs")
	}
	line("Database", database)
	if cfg.SMTPURL == nil {
		line("Mail", "shown here, and saved in "+filepath.Join(cfg.DataDir, "mail"))
	}
	return b.String() + "\nPress Ctrl-C to stop.\n\n"
}

// borrowDevDatabase reaches the database of errand dev, and starts it for the while if need be.
func borrowDevDatabase(ctx context.Context, dataDir string) (url string, release func() error, err error) {
	if !embedded.Exists(dataDir) {
		return "", nil, fmt.Errorf("DATABASE_URL is not set, and errand dev has no database in DATA_DIR (%s)", dataDir)
	}
	dir, err := embedded.OpenDir(dataDir)
	if err != nil {
		return "", nil, err
	}
	pg, err := dir.StartPostgres(ctx)
	if errors.Is(err, embedded.ErrInUse) {
		url, err = dir.URL()
		return url, func() error { return nil }, err
	} else if err != nil {
		return "", nil, err
	}
	return pg.URL, pg.Stop, nil
}
