package server

import (
	"crypto/tls"
	"io"
	"net"
	"sync"
	"sync/atomic"
	"time"
)

// listener hands out connections that can close gently.
type listener struct {
	net.Listener
	accepting chan struct{}
	once      sync.Once
}

func newListener(l net.Listener) *listener {
	return &listener{Listener: l, accepting: make(chan struct{})}
}

func (l *listener) Accept() (net.Conn, error) {
	l.once.Do(func() { close(l.accepting) })
	accepted, err := l.Listener.Accept()
	if tcp, ok := accepted.(*net.TCPConn); ok {
		return &conn{TCPConn: tcp}, err
	}
	return accepted, err
}

type conn struct {
	*net.TCPConn
	linger atomic.Bool
}

// lingerOnClose is for a request that is refused while it is still arriving.
// Closing on unread bytes resets the connection, and the client loses the answer.
func lingerOnClose(c net.Conn) {
	if secure, ok := c.(*tls.Conn); ok {
		c = secure.NetConn()
	}
	if plain, ok := c.(*conn); ok {
		plain.linger.Store(true)
	}
}

func (c *conn) Close() error {
	if c.linger.Swap(false) && c.CloseWrite() == nil && c.SetReadDeadline(time.Now().Add(time.Second)) == nil {
		_, _ = io.CopyN(io.Discard, c.TCPConn, 64*maxBody)
	}
	return c.TCPConn.Close()
}
