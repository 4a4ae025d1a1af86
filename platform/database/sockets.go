package database

import (
	"context"
	"crypto/tls"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
)

// sockets frees the pool from a server that has gone silent, as one does when its
// host dies or the network splits. Left to pgx, each query waits out its time
// limit and then keeps its place in the pool for 15 seconds more, trying to cancel.
type sockets struct {
	mu          sync.Mutex
	established map[*socket]struct{}
	open        atomic.Int64 // With those on probation.
}

type socket struct {
	net.Conn
	all     *sockets
	heardAt atomic.Int64 // Unix nanoseconds.
	// probation closes a socket that does not become a connection, such as that of a cancel request.
	probation *time.Timer
	closing   sync.Once
}

// watchSockets has every connection of cfg go through the result.
func watchSockets(cfg *pgconn.Config) *sockets {
	all := &sockets{established: map[*socket]struct{}{}}
	dial, lookUp, limit := cfg.DialFunc, cfg.LookupFunc, cfg.ConnectTimeout
	cfg.LookupFunc = func(ctx context.Context, host string) ([]string, error) {
		ctx, cancel := context.WithTimeout(ctx, limit) // pgx's own limit begins after the lookup.
		defer cancel()
		return lookUp(ctx, host)
	}
	cfg.DialFunc = func(ctx context.Context, network, address string) (net.Conn, error) {
		ctx, cancel := context.WithTimeout(ctx, limit)
		defer cancel()
		conn, err := dial(ctx, network, address)
		if err != nil {
			return nil, err
		}
		all.open.Add(1)
		return &socket{Conn: conn, all: all, probation: time.AfterFunc(limit, func() { _ = conn.Close() })}, nil
	}
	cfg.AfterConnect = func(_ context.Context, pg *pgconn.PgConn) error {
		conn := pg.Conn()
		if secure, ok := conn.(*tls.Conn); ok {
			conn = secure.NetConn()
		}
		if s, ok := conn.(*socket); ok {
			s.probation.Stop()
			all.mu.Lock()
			defer all.mu.Unlock()
			all.established[s] = struct{}{}
		}
		return nil
	}
	return all
}

func (s *socket) Read(p []byte) (int, error) {
	n, err := s.Conn.Read(p)
	if n > 0 {
		s.heardAt.Store(time.Now().UnixNano())
	}
	return n, err
}

func (s *socket) Close() error {
	s.probation.Stop()
	s.all.mu.Lock()
	delete(s.all.established, s)
	s.all.mu.Unlock()
	defer s.closing.Do(func() { s.all.open.Add(-1) })
	return s.Conn.Close()
}

// awaitClosed gives cancel requests time to finish. A closing pool does not wait for those of the connections
// that it was still setting up, and one that is left behind can crash PgBouncer 1.18 to 1.20.
func (all *sockets) awaitClosed(limit time.Duration) {
	for end := time.Now().Add(limit); all.open.Load() > 0 && time.Now().Before(end); {
		time.Sleep(time.Millisecond)
	}
}

// closeSilent closes the connections of each server that has said nothing, on
// any of them, since a moment. A server that is only slow keeps them all.
func (all *sockets) closeSilent(since time.Time) {
	all.mu.Lock()
	defer all.mu.Unlock()
	alive := map[string]bool{}
	for s := range all.established {
		if s.heardAt.Load() > since.UnixNano() {
			alive[s.RemoteAddr().String()] = true
		}
	}
	for s := range all.established {
		if !alive[s.RemoteAddr().String()] {
			_ = s.Conn.Close()
		}
	}
}
