package sdk

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptrace"
	"net/url"
	"strings"
	"sync/atomic"
	"time"
)

// Request is a call to any route, such as one of a module of your own.
type Request struct {
	Method string
	Path   string // Such as "/notes". Escape its variable parts with [url.PathEscape].
	Query  url.Values
	Header http.Header
	Body   any // Sent as JSON, unless it is nil.
	// Public leaves out the access token.
	Public bool
	// Repeatable allows retries when it is unknown whether the server acted. GET always is.
	Repeatable bool

	file         []byte        // Sent as it is, in place of Body.
	form         url.Values    // Likewise.
	firstTimeout time.Duration // Limits the first attempt alone.
}

// Do makes a call with the client's tokens, retries and errors, and decodes the
// answer's "data" into result, which may be nil.
func (c *Client) Do(ctx context.Context, r Request, result any) error {
	if result == nil {
		return c.send(ctx, r, discard)
	}
	return c.send(ctx, r, decodeInto(&envelope[any]{Data: result}))
}

type envelope[T any] struct {
	Data T `json:"data"`
	Meta struct {
		NextCursor string `json:"nextCursor"`
	} `json:"meta"`
}

func call[T any](ctx context.Context, c *Client, r Request) (result T, err error) {
	if err := c.Do(ctx, r, &result); err != nil {
		return *new(T), err
	}
	return result, nil
}

// reader consumes the body of a successful answer.
type reader func(io.Reader) error

func discard(body io.Reader) error {
	_, _ = io.Copy(io.Discard, body) // The status has said all that the caller asked.
	return nil
}

func copyTo(w io.Writer) reader {
	return func(body io.Reader) error {
		// Not a networkError: a retry would write the start a second time.
		if _, err := io.Copy(w, body); err != nil {
			return fmt.Errorf("errand: the export is incomplete: %w", err)
		}
		return nil
	}
}

func decodeInto(target any) reader {
	return func(body io.Reader) error {
		data, err := io.ReadAll(body)
		if err != nil {
			return &networkError{cause: err}
		}
		if len(data) == 0 {
			return nil
		}
		if err := json.Unmarshal(data, target); err != nil {
			return fmt.Errorf("errand: the answer is not the JSON that was expected: %w", err)
		}
		return nil
	}
}

// send makes a call, with retries.
func (c *Client) send(ctx context.Context, r Request, read reader) error {
	_, err := c.sendTracked(ctx, r, read)
	return err
}

// sendTracked also reports whether an attempt before the last may have taken effect.
func (c *Client) sendTracked(ctx context.Context, r Request, read reader) (mayHaveActed bool, err error) {
	repeatable := r.Repeatable || r.Method == http.MethodGet || r.Method == ""
	_, epoch := c.session.current()
	for attempt := 1; ; attempt++ {
		attemptCtx, cancel := ctx, func() {}
		if attempt == 1 && r.firstTimeout > 0 {
			attemptCtx, cancel = context.WithTimeout(ctx, r.firstTimeout)
		}
		err := blame(ctx, c.authorized(attemptCtx, r, epoch, read))
		cancel()
		outcome := classify(err)
		if outcome == final || outcome == unknown && !repeatable || ctx.Err() != nil {
			return mayHaveActed, err
		}
		wait, again := c.retry.pause(attempt, err)
		if !again {
			return mayHaveActed, err
		}
		if interrupted := sleep(ctx, wait); interrupted != nil {
			return mayHaveActed, errors.Join(interrupted, err)
		}
		mayHaveActed = mayHaveActed || outcome == unknown
	}
}

// authorized makes one attempt, and one more with new tokens if the server
// refuses the old. A refused request did nothing, so that is safe for every call.
func (c *Client) authorized(ctx context.Context, r Request, epoch int, read reader) error {
	if r.Public {
		return c.exchange(ctx, r, "", read)
	}
	for renewed := false; ; renewed = true {
		tokens, now := c.session.current()
		if now != epoch {
			return errSessionReplaced
		}
		err := c.exchange(ctx, r, tokens.Access, read)
		if !errors.Is(err, ErrUnauthorized) || tokens.Refresh == "" || renewed {
			return err
		}
		if err := c.renew(ctx, tokens); err != nil {
			return &renewalError{err}
		}
	}
}

func (c *Client) exchange(ctx context.Context, r Request, accessToken string, read reader) error {
	var sought, connected atomic.Bool
	request, err := c.newRequest(httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{
		GetConn: func(string) { sought.Store(true) },
		GotConn: func(httptrace.GotConnInfo) { connected.Store(true) },
	}), r)
	if err != nil {
		return fmt.Errorf("errand: %w", err)
	}
	if accessToken != "" {
		request.Header.Set("Authorization", "Bearer "+accessToken)
	}
	response, err := c.http.Do(request)
	if err != nil {
		return &networkError{cause: err, unsent: sought.Load() && !connected.Load()}
	}
	defer response.Body.Close()
	if response.StatusCode >= http.StatusMultipleChoices {
		return readError(response)
	}
	return read(response.Body)
}

func (c *Client) newRequest(ctx context.Context, r Request) (*http.Request, error) {
	var body io.Reader
	contentType := "application/json"
	switch {
	case r.file != nil:
		body, contentType = bytes.NewReader(r.file), "application/octet-stream"
	case r.form != nil:
		body, contentType = strings.NewReader(r.form.Encode()), "application/x-www-form-urlencoded"
	case r.Body != nil:
		encoded, err := json.Marshal(r.Body)
		if err != nil {
			return nil, err
		}
		if err := checkUTF8(encoded); err != nil {
			return nil, err
		}
		body = bytes.NewReader(encoded)
	}
	target := c.baseURL + "/" + strings.TrimPrefix(r.Path, "/")
	if len(r.Query) > 0 {
		target += "?" + r.Query.Encode()
	}
	request, err := http.NewRequestWithContext(ctx, r.Method, target, body)
	if err != nil {
		return nil, err
	}
	request.Header.Set("User-Agent", "errand-go-sdk")
	if c.zone != "" {
		request.Header.Set("Time-Zone", c.zone)
	}
	if body != nil {
		request.Header.Set("Content-Type", contentType)
	}
	for name, values := range r.Header {
		request.Header[http.CanonicalHeaderKey(name)] = values
	}
	return request, nil
}

// checkUTF8 finds the strings that encoding/json has garbled. It writes each
// byte that is not UTF-8 as this escape, and a real U+FFFD as itself.
func checkUTF8(encoded []byte) error {
	if bytes.Contains(bytes.ReplaceAll(encoded, []byte(`\\`), nil), []byte(`\ufffd`)) {
		return invalid("body", "body has a string that is not valid UTF-8")
	}
	return nil
}

// resource is the path of one item. An empty id would name the whole collection.
func resource(collection, id string) string {
	if id == "" || id == "." || id == ".." {
		id = "-" // The server then names the fault.
	}
	return collection + "/" + url.PathEscape(id)
}

// remove is a DELETE that is retried. If the item is gone after an attempt whose
// answer was lost, that attempt removed it.
func (c *Client) remove(ctx context.Context, r Request) error {
	r.Method, r.Repeatable = http.MethodDelete, true
	mayHaveActed, err := c.sendTracked(ctx, r, discard)
	if mayHaveActed && errors.Is(err, ErrNotFound) {
		return nil
	}
	return err
}
