package rig

import (
	"cmp"
	"context"
	"io"
	"maps"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/fx"

	"github.com/errand-dev/errand/errandtest"
	"github.com/errand-dev/errand/internal/timing"
	"github.com/errand-dev/errand/modules"
	"github.com/errand-dev/errand/platform/app"
	"github.com/errand-dev/errand/platform/config"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/jobs"
	"github.com/errand-dev/errand/platform/module"
)

// The secret of every test server, and the password of every test account.
const (
	Secret   = "a-secret-for-tests-0123456789-abcdefghijklmnop"
	Password = "correct horse battery"
	// EncryptionKey is its ENCRYPTION_KEY.
	EncryptionKey = "a-key-for-tests-9876543210-ponmlkjihgfedcba"
)

// Env is settings, by name.
type Env map[string]string

// With returns a copy with more settings.
func (e Env) With(more Env) Env {
	merged := Env{}
	maps.Copy(merged, e)
	maps.Copy(merged, more)
	return merged
}

// Setup is how a test's server differs from the usual one. Every field may be left out.
type Setup struct {
	Env     Env
	DB      *Database
	Mail    *Mailbox
	Modules []module.Module // Beside the standard ones.
	Options []fx.Option
	// Timing changes the time limits. They are the standard ones, except that no periodic job runs at the start and no cached page expires, and see [SendsAtOnce].
	Timing func(*timing.Limits)
	// Faulty allows answers of 500.
	Faulty bool
	// HookStatuses are those that the modules' hooks refuse with, which no route's document lists.
	HookStatuses []int
}

// Server is the production graph, running in the test's process.
type Server struct {
	*API
	DB   *Database
	Mail *Mailbox
	Log  *Buffer
	// Stop shuts it down. The end of the test does too.
	Stop func()

	setup  Setup
	runner *jobs.Runner
}

// Start boots a server on a new database, with settings over the usual ones.
func Start(t testing.TB, env Env) *Server { return Boot(t, Setup{Env: env}) }

// Replica boots another server on the same database and mailbox.
func (s *Server) Replica(env Env) *Server {
	setup := s.setup
	setup.Env, setup.Options = setup.Env.With(env), nil
	return Boot(s.t, setup)
}

// Origin is the server's PUBLIC_URL.
func (s *Server) Origin() string {
	return cmp.Or(s.setup.Env["PUBLIC_URL"], strings.Replace(s.URL, "127.0.0.1", "localhost", 1))
}

// Logs waits until the log has some words in it.
func (s *Server) Logs(words string) {
	s.t.Helper()
	Eventually(s.t, "the log says "+words, func() bool { return strings.Contains(s.Log.String(), words) })
}

// RunJobs runs periodic jobs now, and waits until they have succeeded.
func (s *Server) RunJobs(names ...string) {
	s.t.Helper()
	for _, name := range names {
		require.NoError(s.t, s.runner.RunNow(s.t.Context(), name))
	}
	Eventually(s.t, "the jobs have run", func() bool { return s.DB.Count(s.t, `river_job WHERE kind = 'periodic' AND state <> 'completed'`) == 0 })
}

// BaseEnv is the settings that make a server quick to test.
func BaseEnv(db *Database) Env {
	return Env{
		"DATABASE_URL": db.URL, "JWT_SECRET": Secret, "ENCRYPTION_KEY": EncryptionKey,
		"BCRYPT_COST": "4", "SHUTDOWN_DELAY_SECONDS": "0", "MAIL_FROM": "Errand <errand@errand.test>",
	}
}

// Boot starts a server, and fails the test if it ever logs a secret or answers 500.
func Boot(t testing.TB, setup Setup) *Server {
	t.Helper()
	if setup.DB == nil {
		setup.DB = NewDatabase(t)
	}
	if setup.Mail == nil {
		setup.Mail = NewMailbox(t, SMTPOptions{})
	}
	s := &Server{DB: setup.DB, Mail: setup.Mail, Log: &Buffer{}, setup: setup}
	t.Cleanup(func() { // After the server has stopped.
		log := s.Log.String()
		assert.Empty(t, secrets.FindAllString(log, 5), "the log holds a secret or an email")
		if !setup.Faulty {
			assert.NotContains(t, log, `"status":500`)
		}
		if t.Failed() {
			t.Log(troubles.FindAllString(log, 20))
		}
	})
	limits := timing.Standard()
	limits.TickAtStart = false // Together they would fill the pool, and new connections are most of a short test's cost.
	limits.PollLeases = time.Hour
	limits.RememberResponse = time.Hour // So that no expiry hides a stale one.
	if setup.Timing != nil {
		setup.Timing(&limits)
	}
	started := errandtest.Start(t, errandtest.Options{
		Modules: setup.Modules, Fx: append([]fx.Option{fx.Replace(limits), fx.Populate(&s.runner)}, setup.Options...), Log: s.Log,
		Env: BaseEnv(setup.DB).With(Env{"SMTP_URL": setup.Mail.URL, "DATABASE_URL": setup.DB.settledURL()}).With(setup.Env),
	})
	s.Stop, s.API = started.Stop, newAPI(t, started.URL, setup.HookStatuses)
	return s
}

var (
	secrets  = regexp.MustCompile(`\w@example\.com|eyJ[\w-]{20}|errand(_|-\w\w_)[\w-]{43}|whsec_|calendar-feeds/[\w-]{43}|\$2[aby]\$|#token=|otpauth|gho_|[?&#](code|state)=|` + Password + `|` + Secret + `|` + EncryptionKey + `|` + ProviderSecret)
	troubles = regexp.MustCompile(`.*"level":"(WARN|ERROR)".*\n`)
)

// Build assembles the production graph, without starting it.
func Build(env Env, log io.Writer, more []module.Module, options ...fx.Option) (*fx.App, error) {
	cfg, enabled, err := module.Load(config.Serve, func(name string) string { return env[name] }, append(modules.Standard(), more...))
	if err != nil {
		return nil, err
	}
	return app.New(cfg, enabled, log, options...)
}

func migrate(url string) error {
	var db *database.DB
	var migrator *database.Migrator
	if _, err := Build(Env{"DATABASE_URL": url, "JWT_SECRET": Secret}, io.Discard, nil, fx.Populate(&db, &migrator)); err != nil {
		return err
	}
	defer db.Close()
	_, err := migrator.Up(context.Background())
	return err
}
