package outbound

import (
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/internal/timing"
	"github.com/errand-dev/errand/platform/config"
	"github.com/errand-dev/errand/platform/input"
)

func clientFor(limit time.Duration, networks ...string) *Client {
	var cfg config.Config
	for _, network := range networks {
		cfg.OutboundAllow = append(cfg.OutboundAllow, netip.MustParsePrefix(network))
	}
	return New(cfg, timing.Limits{Outbound: limit})
}

// These addresses are only values. Nothing dials them.
func TestAConnectionGoesOnlyToAPublicAddressByHTTPSOrToAListedNetwork(t *testing.T) {
	g := clientFor(0, "10.1.0.0/16", "fd00:1::/32").guard
	for _, c := range []struct {
		scheme, to string
		want       error
	}{
		{"https", "93.184.215.14:443", nil},
		{"https", "[2606:2800:21f:cb07::1]:443", nil},
		{"http", "10.1.2.3:8080", nil},
		{"http", "[::ffff:10.1.2.3]:80", nil},
		{"https", "[fd00:1::5]:8443", nil},
		{"http", "93.184.215.14:443", errNotHTTPS},
		{"https", "93.184.215.14:8443", errNotHTTPS},
	} {
		assert.Equal(t, c.want, g.checkAddress(c.scheme, netip.MustParseAddrPort(c.to)), c)
	}
	for host := range strings.FieldsSeq(`127.0.0.1 127.9.9.9 0.0.0.0 10.2.0.1 172.16.0.1 192.168.1.1 169.254.169.254 100.100.100.200
		192.0.0.192 198.18.0.1 224.0.0.1 255.255.255.255 :: ::1 ::ffff:127.0.0.1 ::ffff:169.254.169.254 ::7f00:1 64:ff9b::7f00:1
		2002:7f00:1:: 2001::1 fd00:ec2::254 fe80::1 fe80::1%eth0 2606:2800::1%eth0 ff02::1`) {
		assert.Equal(t, errNotPublic, g.checkAddress("https", netip.AddrPortFrom(netip.MustParseAddr(host), 443)), host)
	}
}

func problemWith(c *Client, given string) string {
	form := input.Strings(map[string]string{"url": given})
	if c.ReadURL(form, "url"); form.Err() != nil {
		return form.Err().Error()
	}
	return ""
}

func TestAURLThatIsPlainlyNotAllowedIsRefusedWithItsCause(t *testing.T) {
	strict, local := clientFor(0), clientFor(0, "127.0.0.0/8")
	for want, urls := range map[error]string{
		errNoURL: `example.com //example.com ftp://example.com file:///etc/hosts javascript:alert(1) https:// https:example.com
			https://example.com:0 https://example.com:70000 https://2130706433 https://0x7f.1 https://127.1 https://0177.0.0.1`,
		errUserinfo:  `https://ann:secret@example.com https://example.com@example.org`,
		errNotHTTPS:  `http://example.com https://example.com:8443 http://93.184.215.14`,
		errNotPublic: `https://localhost https://LOCALHOST./ https://a.localhost https://intranet https://[::1] https://169.254.169.254`,
	} {
		for given := range strings.FieldsSeq(urls) {
			assert.Contains(t, problemWith(strict, given), want.Error(), given)
		}
	}
	for _, given := range []string{"https://example.com/a b", "https://example.com/\r\nX: y", "https://exam\u200bple.com"} {
		assert.Contains(t, problemWith(strict, given), errNoURL.Error(), given)
	}
	for _, given := range []string{"https://example.com", " HTTPS://Example.com:443/a?b#c\n", "https://bücher.example/ü"} {
		assert.Empty(t, problemWith(strict, given), given)
	}
	for _, given := range []string{"http://localhost:8080", "http://127.0.0.1:9", "http://receiver:8080"} {
		assert.Empty(t, problemWith(local, given), given)
	}
	assert.Contains(t, problemWith(local, "http://10.0.0.1"), errNotPublic.Error())
}

func post(t *testing.T, c *Client, url string) (status int, failure Failure) {
	request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, url, strings.NewReader("{}"))
	require.NoError(t, err)
	response, err := c.Do(request)
	if err != nil {
		return 0, FailureOf(err)
	}
	require.NoError(t, response.Body.Close())
	return response.StatusCode, ""
}

func TestANameIsJudgedByTheAddressThatItHasAtTheConnection(t *testing.T) {
	listener := httptest.NewServer(http.NotFoundHandler())
	defer listener.Close()
	_, port, _ := net.SplitHostPort(listener.Listener.Addr().String())
	dial := func(c *Client) error {
		conn, err := c.http.DialContext(t.Context(), "tcp4", net.JoinHostPort("localhost", port))
		if err == nil {
			_ = conn.Close()
		}
		return err
	}
	require.ErrorIs(t, dial(clientFor(time.Minute, "10.0.0.0/8")), ErrNotAllowed)
	require.NoError(t, dial(clientFor(time.Minute, "127.0.0.0/8")))
	_, failure := post(t, clientFor(time.Minute), listener.URL)
	assert.Equal(t, NotAllowed, failure)
}

func TestAServerThatRedirectsHangsOrNeverEndsGetsAClearResult(t *testing.T) {
	var followed atomic.Bool
	mux := http.NewServeMux()
	mux.HandleFunc("/elsewhere", func(http.ResponseWriter, *http.Request) { followed.Store(true) })
	mux.Handle("/redirects", http.RedirectHandler("/elsewhere", http.StatusTemporaryRedirect))
	mux.HandleFunc("/hangs", func(http.ResponseWriter, *http.Request) { <-t.Context().Done() })
	mux.HandleFunc("/stalls", func(w http.ResponseWriter, _ *http.Request) {
		_ = http.NewResponseController(w).Flush()
		<-t.Context().Done()
	})
	mux.HandleFunc("/endless", func(w http.ResponseWriter, _ *http.Request) {
		for err := error(nil); err == nil; {
			_, err = w.Write(make([]byte, 4096))
		}
	})
	mux.HandleFunc("/headers", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("X-Long", strings.Repeat("a", 2*maxHeaders))
	})
	plain, untrusted := httptest.NewServer(mux), httptest.NewTLSServer(mux)
	t.Cleanup(plain.Close)
	t.Cleanup(untrusted.Close)

	patient, hasty := clientFor(time.Hour, "127.0.0.0/8"), clientFor(20*time.Millisecond, "127.0.0.0/8")
	for _, c := range []struct {
		client  *Client
		url     string
		status  int
		failure Failure
	}{
		{client: patient, url: plain.URL + "/redirects", status: 307},
		{client: patient, url: plain.URL + "/endless", status: 200},
		{client: patient, url: plain.URL + "/stalls", status: 200},
		{client: patient, url: plain.URL + "/headers", failure: NoAnswer},
		{client: patient, url: untrusted.URL, failure: BadCertificate},
		{client: hasty, url: plain.URL + "/hangs", failure: Timeout},
	} {
		status, failure := post(t, c.client, c.url)
		assert.Equal(t, c.status, status, c.url)
		assert.Equal(t, c.failure, failure, c.url)
	}
	assert.False(t, followed.Load())
	assert.Nil(t, patient.https.Proxy)
}
