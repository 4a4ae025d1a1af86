package server

import (
	"context"
	"net"
	"time"

	"github.com/valyala/fasthttp"
)

const (
	// parkAfter is how long fasthttp waits for a connection's next request. Meanwhile
	// it holds 56 KiB of buffers and a deep stack, and a parked connection holds neither.
	parkAfter = 100 * time.Millisecond
	// idleTimeout outlasts the usual proxies', so that they close a connection first.
	idleTimeout = 2 * time.Minute
)

// noteState lets a conn tell a wait for the next request from one for the rest of this one.
func noteState(c net.Conn, state fasthttp.ConnState) {
	if state == fasthttp.StateIdle || state == fasthttp.StateActive {
		connOf(c).betweenRequests = state == fasthttp.StateIdle
	}
}

// park waits for the first byte of the next request, and gives the connection back to fasthttp.
func (c *conn) park() {
	_ = c.SetReadDeadline(time.Now().Add(idleTimeout))
	unwatch := context.AfterFunc(c.server.closing, func() { _ = c.Conn.Close() })
	first := make([]byte, 1)
	n, _ := c.Conn.Read(first)
	if isOpen := unwatch(); !isOpen || n == 0 {
		_ = c.Conn.Close()
		return
	}
	c.ahead, c.betweenRequests = first, false
	_ = c.server.app.Server().ServeConn(c.self) // Its errors are the client's, and have been answered.
}
