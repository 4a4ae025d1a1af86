package errandtest

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/url"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/jackc/pgx/v5"
	"go.uber.org/fx"

	"github.com/errand-dev/errand/migrations"
	"github.com/errand-dev/errand/modules"
	"github.com/errand-dev/errand/platform/app"
	"github.com/errand-dev/errand/platform/config"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/module"
)

// postgres is a server, by a URL that may create databases on it.
type postgres struct{ admin url.URL }

// newDatabase copies a template that has the standard modules' tables, which is far quicker than migrating.
func newDatabase(t testing.TB, serverURL string, enabled module.Set) string {
	t.Helper()
	var err error
	serverURL = cmp.Or(serverURL, os.Getenv("TEST_DATABASE_URL"))
	isOwn := serverURL == ""
	if isOwn {
		serverURL, err = ownServer()
		check(t, err)
	}
	admin, err := url.Parse(serverURL)
	if err != nil || admin.Scheme == "" {
		t.Fatal("errandtest: the database's URL must be like postgres://user:password@host:5432/postgres")
	}
	server := postgres{admin: *admin}
	fromTemplate, err := server.template(enabled)
	check(t, err)
	create := server.create
	if isOwn {
		create = server.takeSpare
	}
	name, err := create(fromTemplate)
	check(t, err)
	t.Cleanup(func() {
		if err := server.drop(name); err != nil {
			t.Error("errandtest:", err)
		}
	})
	return server.urlOf(name)
}

func (p postgres) urlOf(name string) string {
	p.admin.Path = "/" + name
	return p.admin.String()
}

func (p postgres) exec(sql string) (rows int64, err error) {
	ctx := context.Background()
	conn, err := pgx.Connect(ctx, p.admin.String())
	if err != nil {
		return 0, err
	}
	defer func() { _ = conn.Close(ctx) }()
	tag, err := conn.Exec(ctx, sql)
	return tag.RowsAffected(), err
}

func (p postgres) create(options string) (name string, err error) {
	name = "errandtest_" + strings.ToLower(rand.Text())
	_, err = p.exec("CREATE DATABASE " + name + " " + options)
	return name, err
}

// spares has, for the options of each template, what gives a database that no test has taken yet.
var spares = struct {
	sync.Mutex
	next map[string]func() (string, error)
}{next: map[string]func() (string, error){}}

// takeSpare is create for a server that goes with the test program. It has the next one made meanwhile.
func (p postgres) takeSpare(options string) (name string, err error) {
	following := sync.OnceValues(func() (string, error) { return p.create(options) })
	spares.Lock()
	take := spares.next[options]
	spares.next[options] = following
	spares.Unlock()
	go func() { _, _ = following() }()
	if take == nil {
		return p.create(options)
	}
	return take()
}

func (p postgres) drop(name string) error {
	_, err := p.exec("DROP DATABASE IF EXISTS " + name + " WITH (FORCE)")
	return err
}

var templates = struct {
	sync.Mutex
	ready map[string]string // The options that copy each, by its URL.
}{ready: map[string]string{}}

// template returns the options of CREATE DATABASE that copy one. It is named for
// its migrations, so a server that outlives the tests can keep it.
func (p postgres) template(enabled module.Set) (options string, err error) {
	standard := slices.DeleteFunc(modules.Standard(), func(m module.Module) bool { return !hasModule(enabled, m) })
	name := "errandtest_template_" + fingerprint(standard)
	templates.Lock()
	defer templates.Unlock()
	if options, ok := templates.ready[p.urlOf(name)]; ok {
		return options, nil
	}
	if err := p.makeTemplate(name, standard); err != nil {
		return "", err
	}
	options = "TEMPLATE " + name
	if unsynced, _ := p.exec(`SELECT WHERE current_setting('fsync') = 'off'`); unsynced > 0 {
		options += " STRATEGY file_copy" // More than twice as fast, where its checkpoints flush nothing.
	}
	templates.ready[p.urlOf(name)] = options
	return options, nil
}

func fingerprint(standard []module.Module) string {
	sum := sha256.New()
	for _, m := range append(standard, module.New("platform")) {
		files := migrations.Of(m.Name())
		names, _ := fs.Glob(files, "*.sql")
		for _, name := range names {
			content, _ := fs.ReadFile(files, name)
			sum.Write(content)
		}
	}
	return fmt.Sprintf("%x", sum.Sum(nil)[:8])
}

// makeTemplate gives the template its name only once it is whole, since other test programs may share the server.
func (p postgres) makeTemplate(name string, standard []module.Module) error {
	exists := func() bool {
		found, _ := p.exec(`SELECT FROM pg_database WHERE datname = '` + name + `'`)
		return found > 0
	}
	if exists() {
		return nil
	}
	draft, err := p.create("TEMPLATE template0")
	if err != nil {
		return err
	}
	if err = migrate(p.urlOf(draft), standard); err == nil {
		_, err = p.exec("ALTER DATABASE " + draft + " RENAME TO " + name)
	}
	if err != nil && exists() {
		err = nil
	}
	return errors.Join(err, p.drop(draft))
}

func migrate(databaseURL string, standard []module.Module) error {
	env := map[string]string{"DATABASE_URL": databaseURL}
	cfg, enabled, err := module.Load(config.Tool, func(name string) string { return env[name] }, standard)
	if err != nil {
		return err
	}
	var db *database.DB
	var migrator *database.Migrator
	if _, err := app.New(cfg, enabled, io.Discard, fx.Populate(&db, &migrator)); err != nil {
		return err
	}
	defer db.Close()
	_, err = migrator.Up(context.Background())
	return err
}
