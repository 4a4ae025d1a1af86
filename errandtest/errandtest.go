// Package errandtest runs Errand for tests: the production graph, on a fresh
// PostgreSQL database and a real SMTP server.
//
//	srv := errandtest.Start(t, errandtest.Options{Modules: []module.Module{notes.Module}})
//	ann := srv.NewUser("ann@example.com")
//	ann.Call("POST", "/notes", `{"text": "hello"}`).Expect(201)
//
// It needs no TestMain and no Docker, and tests may run in parallel. All is
// cleaned up when the test ends, and PostgreSQL stops with the test program.
package errandtest

import (
	"cmp"
	"context"
	"io"
	"maps"
	"net"
	"net/http"
	"slices"
	"sync"
	"testing"

	"go.uber.org/fx"

	"github.com/errand-dev/errand/modules"
	"github.com/errand-dev/errand/modules/auth"
	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/modules/workspaces"
	"github.com/errand-dev/errand/platform/app"
	"github.com/errand-dev/errand/platform/config"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/jobs"
	"github.com/errand-dev/errand/platform/module"
	"github.com/errand-dev/errand/platform/server"
)

// Options is how a test's server differs from the standard one. Every field may be left out.
type Options struct {
	// Modules run beside the standard ones, which may be listed too.
	Modules []module.Module
	// Env is settings. The process's own environment and .env are not read. With
	// DATABASE_URL, that database is used as it is, as by a second replica, which shares its mailbox.
	Env map[string]string
	// DatabaseURL names a PostgreSQL server, such as a container, with a role that may create
	// databases. The default is TEST_DATABASE_URL, or else a server of this package's own.
	DatabaseURL string
	// Fx is further options, such as fx.Populate to get at a service.
	Fx []fx.Option
	// Log gets the server's log. By default its end is shown if the test fails.
	Log io.Writer
}

// Server is a running Errand.
type Server struct {
	// URL has no final slash, as in "http://127.0.0.1:43210".
	URL string
	// DatabaseURL and DB reach the server's own database.
	DatabaseURL string
	DB          *database.DB

	t       testing.TB
	client  *http.Client
	mailbox *mailbox
	parts   parts
	stop    func()
}

// parts is what the kit uses of the graph. A test may have disabled the modules.
type parts struct {
	fx.In
	DB         *database.DB
	Runner     *jobs.Runner
	Users      *users.Service      `optional:"true"`
	Auth       *auth.Service       `optional:"true"`
	Workspaces *workspaces.Service `optional:"true"`
}

// Start boots a server, and fails the test if it cannot.
func Start(t testing.TB, options Options) *Server {
	t.Helper()
	listener, err := new(net.ListenConfig).Listen(context.Background(), "tcp", "127.0.0.1:0")
	check(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	s := &Server{t: t, mailbox: mailboxFor(t, options.Env["DATABASE_URL"]), client: newClient(t)}

	cfg, enabled, err := module.Load(config.Serve, s.settings(listener, options.Env), withStandard(options.Modules))
	check(t, err)
	if options.Env["DATABASE_URL"] == "" && options.Env["DATABASE_URL_FILE"] == "" {
		cfg.DatabaseURL = newDatabase(t, options.DatabaseURL, enabled)
		s.mailbox.serves(cfg.DatabaseURL)
	}
	graph, err := app.New(cfg, enabled, cmp.Or[io.Writer](options.Log, newLog(t)),
		fx.Replace(server.Listen(func(context.Context) (net.Listener, error) { return listener, nil })),
		fx.Populate(&s.parts), fx.Options(options.Fx...))
	check(t, err)
	check(t, graph.Start(context.Background()))
	s.stop = sync.OnceFunc(func() {
		s.client.CloseIdleConnections()
		if err := graph.Stop(context.Background()); err != nil {
			t.Error("errandtest: stopping:", err)
		}
	})
	t.Cleanup(s.stop)

	s.URL = "http://" + listener.Addr().String()
	if cfg.TLSCertFile != "" {
		s.URL = "https://" + listener.Addr().String()
	}
	s.DatabaseURL, s.DB = cfg.DatabaseURL, s.parts.DB
	return s
}

// Stop shuts the server down before the test ends. Its database stays until then.
func (s *Server) Stop() { s.stop() }

// settings is those of errand serve, but for cheap hashes and a quick stop.
func (s *Server) settings(listener net.Listener, given map[string]string) config.Source {
	_, port, _ := net.SplitHostPort(listener.Addr().String())
	env := map[string]string{
		"DATABASE_URL": "postgres://made-later", "JWT_SECRET": "errandtest-0123456789-abcdefghijklmnop", "PORT": port,
		"SMTP_URL": s.mailbox.url, "MAIL_FROM": "errand@errand.test", "BCRYPT_COST": "4", "SHUTDOWN_DELAY_SECONDS": "0",
		"ENCRYPTION_KEY": "errandtest-9876543210-ponmlkjihgfedcba",
	}
	maps.DeleteFunc(env, func(name, _ string) bool { return given[name+"_FILE"] != "" })
	maps.Copy(env, given)
	return func(name string) string { return env[name] }
}

func withStandard(given []module.Module) []module.Module {
	standard := slices.DeleteFunc(modules.Standard(), func(m module.Module) bool { return hasModule(given, m) })
	return append(standard, given...)
}

// hasModule tells a standard module from a program's own that has displaced it.
func hasModule(all []module.Module, wanted module.Module) bool {
	return slices.ContainsFunc(all, func(m module.Module) bool { return m.Name() == wanted.Name() && m.Yielding() == wanted.Yielding() })
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal("errandtest:", err)
	}
}
