package e2e

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"go.uber.org/fx"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/platform/module"
	"github.com/errand-dev/errand/platform/server"
)

// outside is a program's own module, with some routes that may answer anything.
func outside(table server.Table, more ...fx.Option) module.Module {
	document := "paths:\n"
	for _, route := range table.Routes {
		document += fmt.Sprintf("  %s: {%s: {responses: {2XX: &any {description: any}, 4XX: *any}}}\n", route.Path, strings.ToLower(route.Method))
	}
	return module.New("outside", append(more, module.Routes(func() server.Table { return table }), module.OpenAPI([]byte(document)))...)
}

// asking is a request whose client reads the answer only when the test says so.
type asking struct {
	net.Conn
	t *testing.T
}

// ask sends a request such as "GET /tasks", on a connection of its own that can buffer little.
func ask(t *testing.T, api *rig.API, request, body string, headers ...string) asking {
	t.Helper()
	conn := dial(t, api.URL)
	require.NoError(t, conn.(*net.TCPConn).SetReadBuffer(128<<10))
	head := strings.Join(append([]string{request + " HTTP/1.1", "Host: errand", fmt.Sprint("Content-Length: ", len(body))}, headers...), "\r\n")
	go func() { _, _ = io.WriteString(conn, head+"\r\n\r\n"+body) }() // The server may leave it waiting.
	return asking{conn, t}
}

// status reads only the head of an answer.
func (a asking) status() int {
	a.t.Helper()
	response, err := http.ReadResponse(bufio.NewReader(a), nil) //nolint:bodyclose // Closing would read a stream to its end.
	require.NoError(a.t, err)
	return response.StatusCode
}

// begun waits for the head of a 200, and returns the body.
func (a asking) begun() io.Reader {
	a.t.Helper()
	response, err := http.ReadResponse(bufio.NewReader(a), nil) //nolint:bodyclose // The connection is closed with the test.
	require.NoError(a.t, err)
	require.Equal(a.t, http.StatusOK, response.StatusCode)
	return response.Body
}

// whole reads all of an answer, and returns its status. That is zero if it is cut off.
func (a asking) whole() int {
	response, err := http.ReadResponse(bufio.NewReader(a), nil)
	if err != nil {
		return 0
	}
	defer response.Body.Close()
	if _, err := io.Copy(io.Discard, response.Body); err != nil {
		return 0
	}
	return response.StatusCode
}

// beyondBuffers is more bytes than the kernel holds for a client that does not read.
const beyondBuffers = 8 << 20
