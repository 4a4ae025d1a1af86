package e2e

import (
	"bufio"
	"crypto/tls"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/internal/timing"
)

func TestAConnectionServesOnAfterItIdlesAndClosesWithItsServer(t *testing.T) {
	t.Parallel()
	certificate, key := rig.CertificateFiles()
	for name, env := range map[string]rig.Env{"plain": nil, "TLS": {"TLS_CERT_FILE": certificate, "TLS_KEY_FILE": key}} {
		t.Run(name, func(t *testing.T) {
			s := start(t, env)
			client := dial(t, s.URL)
			if env != nil {
				client = tls.Client(client, &tls.Config{ServerName: "127.0.0.1"})
			}
			answers := bufio.NewReader(client)
			large := "GET /health HTTP/1.1\r\nHost: x\r\nCookie: " + letters(32<<10-100) + "\r\n\r\n"
			// Around the moment at which it is parked, and well after.
			for _, idle := range []int{0, 98, 99, 100, 101, 400} {
				time.Sleep(time.Duration(idle) * time.Millisecond)
				send(t, client, large)
				expectOK(t, answers)
			}

			send(t, client, large[:20])
			time.Sleep(400 * time.Millisecond) // A pause within a request is no idling.
			send(t, client, large[20:]+large)
			expectOK(t, answers)
			expectOK(t, answers)

			time.Sleep(400 * time.Millisecond)
			s.Stop()
			_, err := answers.ReadByte()
			require.ErrorIs(t, err, io.EOF)
		})
	}
}

func send(t *testing.T, client net.Conn, data string) {
	t.Helper()
	_, err := io.WriteString(client, data)
	require.NoError(t, err)
}

func expectOK(t *testing.T, answers *bufio.Reader) {
	t.Helper()
	response, err := http.ReadResponse(answers, nil)
	require.NoError(t, err)
	require.Equal(t, 200, response.StatusCode)
	require.NoError(t, response.Body.Close())
}

func TestAStreamWorksOverTLSAndEndsCleanly(t *testing.T) {
	certificate, key := rig.CertificateFiles()
	s := start(t, rig.Env{"TLS_CERT_FILE": certificate, "TLS_KEY_FILE": key, "CORS_ORIGINS": "*"})
	ann := s.SignUp(annEmail)
	response, err := s.Open("GET", "/tasks/events", "", ann.Bearer(), "Origin: https://app.example.org")
	require.NoError(t, err)
	defer response.Body.Close()
	assert.NotEmpty(t, response.Header.Get("Access-Control-Allow-Origin"))
	require.NoError(t, ann.Auth.SignOut(t.Context()))
	body, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	assert.Contains(t, string(body), ": connected\n\n")
}

func TestNoLogLineIsLostOrOvertakenAtACleanStop(t *testing.T) {
	t.Parallel()
	s := rig.NewShell(t, rig.BaseEnv(rig.NewDatabase(t))).Serve("serve")
	s.Get("/health", "X-Request-Id: alone")
	rig.Eventually(t, "a lone line comes out by itself", func() bool { return strings.Contains(s.Output.String(), `"alone"`) })

	const clients, each = 10, 100
	rig.Parallel(clients, func(client int) bool {
		for i := range each {
			s.Get("/health", fmt.Sprintf("X-Request-Id: counted-%d-%d", client, i))
		}
		return true
	})
	require.NoError(t, s.CtrlC())
	beforeStopping, _, _ := strings.Cut(s.Output.String(), `"msg":"stopping"`)
	assert.Equal(t, clients*each, strings.Count(beforeStopping, `"request_id":"counted-`))
}

func TestExpectContinueIsAnsweredAfterIdlingPastTheTimeLimitOfAWrite(t *testing.T) {
	const limit = 2 * time.Second
	s := startTimed(t, func(l *timing.Limits) { l.Write = limit })
	client := dial(t, s.URL)
	answers := bufio.NewReader(client)
	send(t, client, "GET /health HTTP/1.1\r\nHost: x\r\n\r\n")
	expectOK(t, answers)

	time.Sleep(limit + 200*time.Millisecond)
	send(t, client, "POST /auth/passkey-signin/options HTTP/1.1\r\nHost: x\r\nExpect: 100-continue\r\nContent-Length: 2\r\n\r\n")
	interim, err := http.ReadResponse(answers, nil)
	require.NoError(t, err)
	require.NoError(t, interim.Body.Close())
	require.Equal(t, http.StatusContinue, interim.StatusCode)
	send(t, client, "{}")
	expectOK(t, answers)
}
