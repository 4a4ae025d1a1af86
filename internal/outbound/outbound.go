// Package outbound makes every call to an address that a user chose. It checks the address as it
// connects, so DNS cannot change its mind. It follows no redirect, uses no proxy, and bounds time and size.
package outbound

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
	"syscall"
	"time"
	"unicode"

	"github.com/errand-dev/errand/internal/timing"
	"github.com/errand-dev/errand/platform/config"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/input"
)

const (
	maxURL     = 2000
	maxHeaders = 32 << 10
	// Do reads an answer's body only so that its connection can be used again.
	maxBody, bodyPatience = 16 << 10, time.Second
)

// Client is safe for concurrent use.
type Client struct {
	guard guard
	limit time.Duration
	// The rule for a connection depends on its scheme, which a dialer is not told. So each has a transport.
	http, https *http.Transport
}

// New returns a Client for the setting OUTBOUND_ALLOW.
func New(cfg config.Config, limits timing.Limits) *Client {
	c := &Client{guard: guard{allowed: cfg.OutboundAllow}, limit: limits.Outbound}
	c.http, c.https = c.transport("http"), c.transport("https")
	return c
}

func (c *Client) transport(scheme string) *http.Transport {
	dialer := &net.Dialer{Timeout: c.limit, Control: func(_, address string, _ syscall.RawConn) error {
		if to, err := netip.ParseAddrPort(address); err != nil || c.guard.checkAddress(scheme, to) != nil {
			return ErrNotAllowed
		}
		return nil
	}}
	return &http.Transport{
		DialContext: dialer.DialContext, ForceAttemptHTTP2: true, DisableCompression: true,
		TLSHandshakeTimeout: c.limit, MaxResponseHeaderBytes: maxHeaders,
		MaxIdleConns: 256, MaxIdleConnsPerHost: 128, IdleConnTimeout: 30 * time.Second,
		// Or a server could have megabytes of a body buffered that no one will read.
		HTTP2: &http.HTTP2Config{MaxReceiveBufferPerStream: 64 << 10, MaxReadFrameSize: 16 << 10},
	}
}

// ReadURL reads a field with an address to call, and rejects one that is plainly not allowed.
func (c *Client) ReadURL(form *input.Form, name string) string {
	given := form.Text(name, input.Length{Min: 1, Max: maxURL})
	if given == "" {
		return ""
	}
	problem := errNoURL
	isUnseen := func(r rune) bool { return unicode.IsSpace(r) || !unicode.IsGraphic(r) }
	if u, err := url.Parse(given); err == nil && !strings.ContainsFunc(given, isUnseen) {
		problem = c.guard.checkURL(u)
	}
	if problem != nil {
		form.Reject(name, fault.BadValue, problem.Error())
	}
	return given
}

// Do sends a request, and returns its answer with no body. A redirect is an answer like any other.
// Its errors can name the host, so they are not for the log: [FailureOf] is.
func (c *Client) Do(request *http.Request) (*http.Response, error) {
	return c.exchange(request, func(body io.Reader, giveUp func()) error {
		defer time.AfterFunc(bodyPatience, giveUp).Stop()
		_, _ = io.CopyN(io.Discard, body, maxBody)
		return nil
	})
}

// Fetch is [Client.Do] for an answer's status and body. It reads no more than most bytes.
func (c *Client) Fetch(request *http.Request, most int64) (status int, data []byte, err error) {
	response, err := c.exchange(request, func(body io.Reader, _ func()) (err error) {
		data, err = io.ReadAll(io.LimitReader(body, most))
		return err
	})
	if err != nil {
		return 0, nil, err
	}
	return response.StatusCode, data, response.Body.Close()
}

func (c *Client) exchange(request *http.Request, read func(body io.Reader, giveUp func()) error) (*http.Response, error) {
	if err := c.guard.checkURL(request.URL); err != nil { // The setting may have changed since the URL was given.
		return nil, fmt.Errorf("%w: %w", ErrNotAllowed, err)
	}
	transport := c.https
	if request.URL.Scheme == "http" {
		transport = c.http
	}
	ctx, cancel := context.WithTimeout(request.Context(), c.limit)
	defer cancel()
	request = request.WithContext(ctx)
	request.Header.Set("User-Agent", "Errand")
	request.Header["Idempotency-Key"] = nil // Never sent. It lets net/http repeat a POST whose idle connection was just closed.
	response, err := transport.RoundTrip(request)
	if err != nil {
		return nil, err
	}
	err = read(response.Body, cancel)
	_ = response.Body.Close()
	response.Body = http.NoBody
	return response, err
}

// Close drops the idle connections.
func (c *Client) Close() {
	c.http.CloseIdleConnections()
	c.https.CloseIdleConnections()
}

// Failure is why a call got no answer, in a word that tells nothing of the network.
type Failure string

// The failures.
const (
	NotAllowed     Failure = "not_allowed"
	Timeout        Failure = "timeout"
	BadCertificate Failure = "bad_certificate"
	NoAnswer       Failure = "no_answer"
)

// FailureOf sorts an error of [Client.Do].
func FailureOf(err error) Failure {
	_, isCertificate := errors.AsType[*tls.CertificateVerificationError](err)
	netErr, isNet := errors.AsType[net.Error](err)
	switch {
	case errors.Is(err, ErrNotAllowed):
		return NotAllowed
	case isCertificate:
		return BadCertificate
	case isNet && netErr.Timeout():
		return Timeout
	default:
		return NoAnswer
	}
}
