package server

import (
	"net"
	"sync"
)

// listener wraps each connection, and says when it is first asked for one.
type listener struct {
	net.Listener
	wrap      func(net.Conn) net.Conn
	accepting chan struct{}
	once      sync.Once
}

func (l *listener) Accept() (net.Conn, error) {
	l.once.Do(func() { close(l.accepting) })
	socket, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	return l.wrap(socket), nil
}
