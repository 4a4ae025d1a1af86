package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/errand-dev/errand/e2e/rig"
)

// This file is a client for what wrk cannot send: any bytes, and requests whose answers stay unread.

// raw is a request such as "GET /tasks", as it is sent.
func raw(request, token, body string, headers ...string) []byte {
	if token != "" {
		headers = append(headers, "Authorization: Bearer "+token)
	}
	headers = append(headers, "Host: localhost", fmt.Sprint("Content-Length: ", len(body)))
	return []byte(request + " HTTP/1.1\r\n" + strings.Join(headers, "\r\n") + "\r\n\r\n" + body)
}

// dial returns a connection that closes with ctx, or after a time unless that is zero. It is nil if there is none.
func (b *bench) dial(ctx context.Context, patience time.Duration) (conn net.Conn, hangUp func()) {
	conn, err := new(net.Dialer).DialContext(ctx, "tcp", "127.0.0.1:"+b.port)
	if err != nil {
		return nil, nil
	}
	if patience > 0 {
		_ = conn.SetDeadline(time.Now().Add(patience))
	}
	unwatch := context.AfterFunc(ctx, func() { _ = conn.Close() })
	return conn, func() {
		unwatch()
		_ = conn.Close()
	}
}

func readAnswer(from *bufio.Reader, body io.Writer) (status int, err error) {
	response, err := http.ReadResponse(from, nil)
	if err != nil {
		return 0, err
	}
	defer response.Body.Close()
	_, err = io.Copy(body, response.Body)
	return response.StatusCode, err
}

// call sends one request, and has a status of zero if no answer comes.
func (b *bench) call(ctx context.Context, request []byte) (answer rig.Response) {
	conn, hangUp := b.dial(ctx, 3*time.Minute)
	if conn == nil {
		return answer
	}
	defer hangUp()
	var body strings.Builder
	_, _ = conn.Write(request)
	answer.Status, _ = readAnswer(bufio.NewReader(conn), &body)
	answer.Body = body.String()
	return answer
}
