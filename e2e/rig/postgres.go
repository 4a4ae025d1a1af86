// Package rig is errandtest with what Errand's own tests need besides: the built
// binary, a check of every exchange against the OpenAPI document, and parts that can be broken.
package rig

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/testcontainers/testcontainers-go"
	"github.com/testcontainers/testcontainers-go/modules/postgres"
	"github.com/testcontainers/testcontainers-go/wait"

	"github.com/errand-dev/errand/internal/quickpg"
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
	workers   []string // On Citus.
	cleanups  []func()
}

// Main starts PostgreSQL, runs a package's tests and cleans up.
func Main(m *testing.M) {
	debug.SetGCPercent(400) // Each server that starts leaves much garbage, and little else.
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

// AtExit has [Main] call a function after the last test.
func AtExit(cleanup func()) { run.cleanups = append(run.cleanups, cleanup) }

// Required reports whether TEST_REQUIRE lists a part, whose absence must then fail the run.
func Required(part string) bool { return strings.Contains(os.Getenv("TEST_REQUIRE"), part) }

// PostgresImage is the image that database containers run.
func PostgresImage() string { return cmp.Or(os.Getenv("POSTGRES_IMAGE"), "postgres:17") }

// UntilAccepting waits for PostgreSQL on TCP, where the server that only sets the image up does not listen.
func UntilAccepting() testcontainers.ContainerCustomizer {
	return testcontainers.WithWaitStrategy(wait.ForExec([]string{"pg_isready", "--host", "127.0.0.1"}))
}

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
	AtExit(func() { _ = os.RemoveAll(run.dir) })

	address, which, err := startPostgres(ctx)
	if err != nil {
		return err
	}
	if err := trustTestCertificate(); err != nil { // Only now: PostgreSQL's download needs the real roots.
		return err
	}
	parsed, err := url.Parse(address)
	if err != nil {
		return errors.New("TEST_DATABASE_URL must be a URL")
	}
	run.direct, run.pooled = *parsed, *parsed
	if os.Getenv("TEST_PGBOUNCER") != "" {
		if run.pooled, err = startPgBouncer(ctx, run.direct, AtExit); err != nil {
			return err
		}
		which += ", through PgBouncer in transaction mode"
	}
	fmt.Println("database:", which)

	if run.admin, err = pgxpool.New(ctx, address); err == nil {
		AtExit(run.admin.Close)
	}
	return err
}

func startPostgres(ctx context.Context) (address, which string, err error) {
	if OnCitus() {
		return startCitus(ctx)
	}
	if address := os.Getenv("TEST_DATABASE_URL"); address != "" {
		return address, "TEST_DATABASE_URL", nil
	}
	missing := ImageAvailable(ctx, PostgresImage())
	if missing == nil {
		reachEngineOnLoopback()
		container, err := postgres.Run(ctx, PostgresImage(), UntilAccepting(),
			testcontainers.WithCmdArgs("-c", "max_connections=400"),
			// Each test copies a database, which is slow on an overlay file system.
			testcontainers.WithTmpfs(map[string]string{"/pgdata": "rw"}), testcontainers.WithEnv(map[string]string{"PGDATA": "/pgdata"}))
		AtExit(func() { _ = testcontainers.TerminateContainer(container) })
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
	pg, err := quickpg.Start(ctx, dir)
	if err != nil {
		return "", "", err
	}
	AtExit(func() { _ = pg.Stop() })
	run.binDir = pg.BinDir
	return pg.URL, fmt.Sprintf("embedded PostgreSQL (%v)", missing), nil
}

// reachEngineOnLoopback is for an engine that runs inside the same container as
// the tests. testcontainers would look for its ports at a gateway.
func reachEngineOnLoopback() {
	const override = "TESTCONTAINERS_HOST_OVERRIDE"
	if _, err := net.InterfaceByName("docker0"); err == nil && os.Getenv("DOCKER_HOST") == "" && os.Getenv(override) == "" {
		_ = os.Setenv(override, "127.0.0.1")
	}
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
	defer func() { _ = client.Close() }()
	if _, err := client.ImageInspect(ctx, image); err != nil {
		return fmt.Errorf("no Docker engine has the image %s", image)
	}
	return nil
}
