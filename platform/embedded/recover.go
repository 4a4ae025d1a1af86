package embedded

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
)

// stopLeftover deals with the server of an errand that was killed. After a
// reboot its process id may be some other program's, so it is signalled only
// once it has accepted this directory's password.
func (pg *Postgres) stopLeftover(ctx context.Context) error {
	path := filepath.Join(pg.DataDir, "postmaster.pid")
	ctx, cancel := context.WithTimeout(ctx, startTimeout)
	defer cancel()
	for ; ctx.Err() == nil; time.Sleep(pause) {
		data, err := os.ReadFile(path)
		if errors.Is(err, fs.ErrNotExist) {
			return nil
		}
		lines := strings.Split(string(data), "\n")
		if err != nil || len(lines) < 4 {
			return os.Remove(path)
		}
		pid, _ := strconv.Atoi(lines[0])

		err = connect(ctx, pg.urlOn(lines[3]))
		refusal, _ := errors.AsType[*pgconn.PgError](err)
		switch {
		case err == nil && pid > 1:
			_ = syscall.Kill(pid, syscall.SIGINT)
		case refusal != nil && refusal.Code == "57P03": // It is starting up or shutting down.
		case errors.Is(err, syscall.ECONNREFUSED) || refusal != nil || syscall.Kill(pid, 0) != nil:
			// It is gone. Should part of it live on, PostgreSQL's check of shared memory refuses the start.
			return os.RemoveAll(path)
		}
	}
	return fmt.Errorf("an earlier PostgreSQL may still be running: see %s", path)
}
