package rig

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"net"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
)

// Raw is a request as [Load] sends it.
func Raw(method, path, body, header string) string {
	return fmt.Sprintf("%s %s HTTP/1.1\r\nHost: localhost\r\n%s\r\nContent-Length: %d\r\n\r\n%s", method, path, header, len(body), body)
}

var unrepeated atomic.Int64

// Unrepeated gives a path, or a [Raw] request, a query that no other has. So it measures the database, and not the cache of pages.
func Unrepeated(request string) string {
	return strings.Replace(request, "?", fmt.Sprintf("?n=%d&", unrepeated.Add(1)), 1)
}

// Load sends n requests over some connections, and fails unless each succeeds. It is for benchmarks, so it does as little as it can.
func Load(t testing.TB, url string, connections, n int, request func(i int) string) {
	assert.NoError(t, sendWhile(t.Context(), url, connections, func(i int) bool { return i < n }, request, '2'))
}

// Flood is [Load] until ctx ends, for requests that may also be refused with a 4xx. It returns how many it sent.
func Flood(ctx context.Context, t testing.TB, url string, connections int, request func(i int) string) int {
	var sent atomic.Int64
	counted := func(i int) string {
		sent.Add(1)
		return request(i)
	}
	assert.NoError(t, sendWhile(t.Context(), url, connections, func(int) bool { return ctx.Err() == nil }, counted, '2', '4'))
	return int(sent.Load())
}

// sendWhile stops a connection at a status whose first digit is not among the expected.
func sendWhile(ctx context.Context, url string, connections int, goesOn func(i int) bool, request func(i int) string, expected ...byte) error {
	var next atomic.Int64
	return errors.Join(Parallel(connections, func(int) error {
		conn, err := new(net.Dialer).DialContext(ctx, "tcp", strings.TrimPrefix(url, "http://"))
		if err != nil {
			return err
		}
		defer conn.Close()
		answers := bufio.NewReaderSize(conn, 64<<10)
		for i := int(next.Add(1)) - 1; goesOn(i) && err == nil; i = int(next.Add(1)) - 1 {
			if _, err = conn.Write([]byte(request(i))); err == nil {
				err = skipAnswer(answers, expected)
			}
		}
		return err
	})...)
}

func skipAnswer(answers *bufio.Reader, expected []byte) error {
	line, err := answers.ReadSlice('\n')
	if err == nil && bytes.IndexByte(expected, line[len("HTTP/1.1 ")]) < 0 {
		return fmt.Errorf("the answer is %s", line)
	}
	size := 0
	for err == nil && len(line) > len("\r\n") {
		if digits, ok := bytes.CutPrefix(line, []byte("Content-Length: ")); ok {
			size, _ = strconv.Atoi(string(bytes.TrimSpace(digits)))
		}
		line, err = answers.ReadSlice('\n')
	}
	if err == nil {
		_, err = answers.Discard(size)
	}
	return err
}
