package rig

import (
	"context"
	"io"
	"math/rand/v2"
	"net"
	"net/url"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"
)

// Listen opens a port on loopback.
func Listen(t testing.TB) net.Listener {
	t.Helper()
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	require.NoError(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	return listener
}

// PortOf is a listener's port.
func PortOf(l net.Listener) string { return strconv.Itoa(l.Addr().(*net.TCPAddr).Port) }

// givenPorts may still be unused, and so look free.
var givenPorts sync.Map

// FreePort finds a port for something that will listen later. It is below the
// range that the system hands out by itself, so no connection takes it meanwhile.
func FreePort() string {
	for {
		port := strconv.Itoa(12000 + rand.IntN(20000))
		if _, given := givenPorts.LoadOrStore(port, true); given {
			continue
		}
		if listener, err := new(net.ListenConfig).Listen(context.Background(), "tcp", "127.0.0.1:"+port); err == nil {
			_ = listener.Close()
			return port
		}
	}
}

// Link is a TCP relay that a test can break.
type Link struct {
	// URL is the target's URL, by way of the link.
	URL string

	down  atomic.Bool
	mu    sync.Mutex
	conns []net.Conn
}

// NewLink relays to the host of a URL.
func NewLink(t testing.TB, target string) *Link {
	t.Helper()
	u, err := url.Parse(target)
	require.NoError(t, err)
	listener, host := Listen(t), u.Host
	u.Host = listener.Addr().String()
	l := &Link{URL: u.String()}
	t.Cleanup(l.Cut)
	go func() {
		for {
			near, err := listener.Accept()
			if err != nil {
				return
			}
			go l.relay(near, host)
		}
	}()
	return l
}

func (l *Link) relay(near net.Conn, host string) {
	defer near.Close()
	far, err := new(net.Dialer).DialContext(context.Background(), "tcp", host)
	if err != nil {
		return
	}
	defer far.Close()
	l.mu.Lock()
	l.conns = append(l.conns, near, far)
	l.mu.Unlock()
	if l.down.Load() {
		return
	}
	go func() {
		_, _ = io.Copy(far, near)
		_ = far.Close()
	}()
	_, _ = io.Copy(near, far)
}

// Cut closes the open connections.
func (l *Link) Cut() {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, conn := range l.conns {
		_ = conn.Close()
	}
	l.conns = nil
}

// SetDown cuts the link and refuses new connections, or lets them through again.
func (l *Link) SetDown(down bool) {
	if l.down.Store(down); down {
		l.Cut()
	}
}
