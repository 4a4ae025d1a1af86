package embedded

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
)

const (
	role         = "errand"
	startTimeout = 2 * time.Minute // Recovery after a crash can be slow.
	pause        = 25 * time.Millisecond
)

// Postgres is a running server. It listens on loopback alone, with a generated password.
type Postgres struct {
	URL     string
	DataDir string
	// BinDir has the tools of the server's version, such as pg_dump.
	BinDir string

	account  account
	password string
	lock     *os.File
	process  *exec.Cmd
	exited   chan struct{}
}

// StartPostgres starts the directory's database, and creates it on first use.
// settings are further name=value parameters for the server.
func (d Dir) StartPostgres(ctx context.Context, settings ...string) (*Postgres, error) {
	lock, err := d.lock()
	if err != nil {
		return nil, err
	}
	pg := &Postgres{lock: lock}
	if err = pg.prepare(ctx, d); err == nil {
		err = pg.start(ctx, filepath.Join(d.path, "postgres.log"), settings)
	}
	if err == nil {
		err = d.write(urlFile, pg.URL)
	}
	if err != nil {
		return nil, errors.Join(err, pg.Stop())
	}
	return pg, nil
}

// Stop shuts the server down and waits for it.
func (pg *Postgres) Stop() error {
	if pg.exited != nil {
		_ = pg.process.Process.Signal(syscall.SIGINT)
		<-pg.exited
	}
	return pg.lock.Close()
}

func (pg *Postgres) prepare(ctx context.Context, d Dir) (err error) {
	if pg.account, err = chooseAccount(); err != nil {
		return err
	}
	if pg.password, err = d.Secret("postgres-password"); err != nil {
		return err
	}
	home, err := d.home(ctx, pg.account)
	if err != nil {
		return err
	}
	if err := pg.account.own(home); err != nil {
		return err
	}
	pg.DataDir = filepath.Join(home, "data")
	written, _ := os.ReadFile(filepath.Join(pg.DataDir, "PG_VERSION"))
	major, _ := strconv.Atoi(strings.TrimSpace(string(written)))
	if pg.BinDir, err = findBinaries(ctx, pg.account, major); err != nil {
		return err
	}
	if major == 0 {
		return pg.create(ctx)
	}
	return pg.stopLeftover(ctx)
}

// create builds the cluster beside its place and moves it in, so that an
// interrupted first start leaves nothing half made.
func (pg *Postgres) create(ctx context.Context) error {
	draft, passwordFile := pg.DataDir+".new", pg.DataDir+".password"
	if err := errors.Join(os.RemoveAll(draft), os.WriteFile(passwordFile, []byte(pg.password), 0o600)); err != nil {
		return err
	}
	defer func() { _ = os.Remove(passwordFile) }()
	if err := pg.account.own(filepath.Dir(passwordFile)); err != nil {
		return err
	}
	out, err := pg.account.command(ctx, filepath.Join(pg.BinDir, "initdb"), "--pgdata", draft, "--username", role,
		"--pwfile", passwordFile, "--auth", "scram-sha-256", "--encoding", "UTF8", "--locale", "C").CombinedOutput()
	if err != nil {
		return fmt.Errorf("initdb: %w\n%s", err, out)
	}
	return os.Rename(draft, pg.DataDir)
}

func (pg *Postgres) start(ctx context.Context, logPath string, settings []string) error {
	port, err := freePort(ctx)
	if err != nil {
		return err
	}
	log, err := os.OpenFile(logPath, os.O_CREATE|os.O_WRONLY|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	defer log.Close()

	// Terse errors leave out the row's values, such as the email in a duplicate key.
	args := []string{"-D", pg.DataDir, "-h", "127.0.0.1", "-p", port, "-k", "", "-c", "log_error_verbosity=terse"}
	for _, setting := range settings {
		args = append(args, "-c", setting)
	}
	pg.process = pg.account.command(context.WithoutCancel(ctx), filepath.Join(pg.BinDir, "postgres"), args...)
	pg.process.Stdout, pg.process.Stderr = log, log
	if err := pg.process.Start(); err != nil {
		return err
	}
	pg.exited = make(chan struct{})
	go func() {
		_ = pg.process.Wait()
		close(pg.exited)
	}()

	pg.URL = pg.urlOn(port)
	ctx, cancel := context.WithTimeout(ctx, startTimeout)
	defer cancel()
	for connect(ctx, pg.URL) != nil {
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return fmt.Errorf("PostgreSQL did not come up (see %s): %w", logPath, ctx.Err())
		case <-pg.exited:
			said, _ := os.ReadFile(logPath)
			return fmt.Errorf("PostgreSQL did not start:\n%s", said)
		}
	}
	return nil
}

func (pg *Postgres) urlOn(port string) string {
	return fmt.Sprintf("postgres://%s:%s@127.0.0.1:%s/postgres?sslmode=disable", role, pg.password, port)
}

func connect(ctx context.Context, url string) error {
	ctx, cancel := context.WithTimeout(ctx, 2*time.Second)
	defer cancel()
	conn, err := pgconn.Connect(ctx, url)
	if err != nil {
		return err
	}
	return conn.Close(ctx)
}

func freePort(ctx context.Context) (string, error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	defer listener.Close()
	_, port, err := net.SplitHostPort(listener.Addr().String())
	return port, err
}
