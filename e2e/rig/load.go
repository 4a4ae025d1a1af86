package rig

import (
	"bufio"
	"bytes"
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

// Load sends n requests over some connections, and fails unless each succeeds. It is for benchmarks, so it does as little as it can.
func Load(t testing.TB, url string, connections, n int, request func(i int) string) {
	var next atomic.Int64
	failures := Parallel(connections, func(int) error {
		conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", strings.TrimPrefix(url, "http://"))
		if err != nil {
			return err
		}
		defer conn.Close()
		answers := bufio.NewReaderSize(conn, 64<<10)
		for i := int(next.Add(1)) - 1; i < n && err == nil; i = int(next.Add(1)) - 1 {
			if _, err = conn.Write([]byte(request(i))); err == nil {
				err = skipAnswer(answers)
			}
		}
		return err
	})
	assert.NoError(t, errors.Join(failures...))
}

func skipAnswer(answers *bufio.Reader) error {
	line, err := answers.ReadSlice('\n')
	if err == nil && !bytes.HasPrefix(line, []byte("HTTP/1.1 2")) {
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
