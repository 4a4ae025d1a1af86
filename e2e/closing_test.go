package e2e

import (
	"bytes"
	"context"
	"net"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/platform/config"
	"github.com/errand-dev/errand/platform/database"
)

// watchedConn tells of what is about to be sent.
type watchedConn struct {
	net.Conn
	beforeWrite func(message []byte)
	closed      func()
}

func (c watchedConn) Write(message []byte) (int, error) {
	c.beforeWrite(message)
	return c.Conn.Write(message)
}

func (c watchedConn) Close() error {
	defer c.closed()
	return c.Conn.Close()
}

// A cancel request that outlives its sender can crash PgBouncer 1.18 to 1.20.
func TestClosingThePoolWhileItConnectsLeavesNoCancelRequestBehind(t *testing.T) {
	t.Parallel()
	for _, statement := range []string{"pg_backend_pid", "citus.version"} {
		cfg, err := database.PoolConfig(config.Config{DatabaseURL: rig.EmptyDatabase(t).URL})
		require.NoError(t, err)
		cfg.ConnConfig.TLSConfig, cfg.ConnConfig.Fallbacks = nil, nil
		var open atomic.Int32
		reached, dial := make(chan struct{}), cfg.ConnConfig.DialFunc
		hold := sync.OnceFunc(func() {
			close(reached)
			time.Sleep(100 * time.Millisecond) // Close begins meanwhile.
		})
		cfg.ConnConfig.DialFunc = func(ctx context.Context, network, address string) (net.Conn, error) {
			conn, err := dial(ctx, network, address)
			if err != nil {
				return nil, err
			}
			open.Add(1)
			return watchedConn{Conn: conn, closed: sync.OnceFunc(func() { open.Add(-1) }), beforeWrite: func(message []byte) {
				if bytes.Contains(message, []byte(statement)) {
					hold()
				}
			}}, nil
		}
		db, err := database.New(cfg)
		require.NoError(t, err)
		ended := make(chan error, 1)
		go func() {
			_, err := db.Exec(t.Context(), "SELECT 1")
			ended <- err
		}()

		select {
		case <-reached:
		case err := <-ended:
			t.Fatalf("a new connection never sent %s: %v", statement, err)
		}
		db.Close()
		assert.Zero(t, open.Load(), "sockets that outlive Close, during %s", statement)
	}
}
