package main

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/platform/embedded"
	"github.com/errand-dev/errand/sdk"
)

const password = rig.Password

// bench is the database and the server under load.
type bench struct {
	program                   string
	dir                       string
	pg                        *embedded.Postgres
	server                    *exec.Cmd
	port, metricsPort         string
	get, list, create, signIn job
	patch, busy               job
	mixed, unrepeated         job
	tasks                     map[uuid.UUID][]string // The ids of each account's.

	mu                 sync.Mutex
	err                error // The first failure of a tool, which ends the run.
	requests, failures int
}

func newBench(ctx context.Context) (b *bench, err error) {
	b = &bench{program: *program, port: rig.FreePort(), metricsPort: rig.FreePort(), tasks: map[uuid.UUID][]string{}}
	if _, err := exec.LookPath("wrk"); err != nil {
		return b, errors.New("wrk is not installed: apt-get install wrk, or brew install wrk")
	}
	if b.dir, err = rig.SharedTempDir(); err != nil {
		return b, err
	}
	dir, err := embedded.OpenDir(b.dir)
	if err != nil {
		return b, err
	}
	if b.pg, err = dir.StartPostgres(ctx); err != nil {
		return b, err
	}
	b.restart(ctx, "warn")
	b.fail(b.seed(ctx))
	b.restart(ctx, "warn")
	return b, b.err
}

func (b *bench) fail(err error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.err == nil {
		b.err = err
	}
}

func (b *bench) url() string { return "http://127.0.0.1:" + b.port }

func (b *bench) restart(ctx context.Context, logLevel string) {
	b.stopServer()
	log, err := os.Create(filepath.Join(b.dir, "errand.log"))
	if err != nil {
		b.fail(err)
		return
	}
	defer log.Close()
	server := exec.CommandContext(ctx, b.program, "serve")
	server.Dir, server.Stdout, server.Stderr = b.dir, log, os.Stderr
	server.Env = []string{"DATABASE_URL=" + b.pg.URL, "JWT_SECRET=" + rig.Secret, "PORT=" + b.port, "LOG_LEVEL=" + logLevel, "SHUTDOWN_DELAY_SECONDS=0"}
	if *profile != "" {
		server.Env = append(server.Env, "METRICS_ADDR=127.0.0.1:"+b.metricsPort)
	}
	if err := server.Start(); err != nil {
		b.fail(err)
		return
	}
	b.server = server
	for range 200 {
		if rig.StatusOf(ctx, b.url()+"/health/ready") == http.StatusOK {
			return
		}
		time.Sleep(50 * time.Millisecond)
	}
	b.fail(errors.New("the server did not become ready"))
}

// settle waits out the sign-ins that a wave left in the queue, by joining its end.
func (b *bench) settle(ctx context.Context) {
	client, err := sdk.New(b.url())
	if err == nil {
		_, err = client.Auth.SignIn(ctx, email(0), password)
	}
	b.fail(err)
	time.Sleep(500 * time.Millisecond)
}

func (b *bench) sql(ctx context.Context, statement string, args ...any) {
	db, err := pgx.Connect(ctx, b.pg.URL)
	if err == nil {
		_, err = db.Exec(ctx, statement, args...)
		err = errors.Join(err, db.Close(ctx))
	}
	b.fail(err)
}

// holds asks the database a question.
func (b *bench) holds(ctx context.Context, query string, args ...any) (yes bool) {
	db, err := pgx.Connect(ctx, b.pg.URL)
	if err == nil {
		err = errors.Join(db.QueryRow(ctx, query, args...).Scan(&yes), db.Close(ctx))
	}
	b.fail(err)
	return yes
}

func email(i int) string { return fmt.Sprintf("user%d@example.com", i) }

func (b *bench) stopServer() {
	if b.server != nil {
		_ = b.server.Process.Signal(os.Interrupt)
		_ = b.server.Wait()
		b.server = nil
	}
}

func (b *bench) close() {
	b.stopServer()
	if b.pg != nil {
		_ = b.pg.Stop()
	}
	_ = os.RemoveAll(b.dir)
}

func (b *bench) memory(ctx context.Context) float64 {
	mib, err := rig.ResidentMiB(ctx, b.server.Process.Pid)
	b.fail(err)
	return mib
}

// peakMemory is the most that the server has had resident. Only Linux keeps that: elsewhere it is what the server has now.
func (b *bench) peakMemory(ctx context.Context) float64 {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", b.server.Process.Pid))
	var kib float64
	_, rest, _ := strings.Cut(string(status), "VmHWM:")
	if _, err := fmt.Sscan(rest, &kib); err != nil {
		return b.memory(ctx)
	}
	return kib / 1024
}
