package errandtest

import (
	"bytes"
	"context"
	"crypto/tls"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"testing"
	"time"
)

const patience = 30 * time.Second

func newClient(t testing.TB) *http.Client {
	transport := &http.Transport{
		MaxIdleConnsPerHost: 32,
		TLSClientConfig:     &tls.Config{InsecureSkipVerify: true}, //nolint:gosec // It reaches only the test's own server.
	}
	t.Cleanup(transport.CloseIdleConnections)
	return &http.Client{Transport: transport, Timeout: patience}
}

// Response is a whole answer.
type Response struct {
	Status int
	Header http.Header
	Body   string
	// Code and Message are those of an error, such as "NOT_FOUND". They are empty on success.
	Code, Message string

	t    testing.TB
	call string
}

// Call makes a request with no token. body is nil, a string to send as it is, or a value to send as JSON.
func (s *Server) Call(method, path string, body any) Response {
	s.t.Helper()
	return s.call(method, path, body, "")
}

func (s *Server) call(method, path string, body any, token string) Response {
	s.t.Helper()
	r := Response{t: s.t, call: method + " " + path}
	if err := s.exchange(&r, method, path, body, token); err != nil {
		s.t.Errorf("errandtest: %s: %v", r.call, err) // Not Fatal, so that any goroutine may call.
	}
	var refusal struct {
		Error struct{ Code, Message string }
	}
	if r.Status >= http.StatusBadRequest && json.Unmarshal([]byte(r.Body), &refusal) == nil {
		r.Code, r.Message = refusal.Error.Code, refusal.Error.Message
	}
	return r
}

func (s *Server) exchange(r *Response, method, path string, body any, token string) (err error) {
	var data []byte
	if raw, isString := body.(string); isString {
		data = []byte(raw)
	} else if body != nil {
		if data, err = json.Marshal(body); err != nil {
			return err
		}
	}
	request, err := http.NewRequestWithContext(context.Background(), method, s.URL+path, bytes.NewReader(data))
	if err != nil {
		return err
	}
	if body != nil {
		request.Header.Set("Content-Type", "application/json")
	}
	if token != "" {
		request.Header.Set("Authorization", "Bearer "+token)
	}
	response, err := s.client.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	data, err = io.ReadAll(response.Body)
	r.Status, r.Header, r.Body = response.StatusCode, response.Header, string(data)
	return err
}

func (r Response) String() string {
	return fmt.Sprintf("%s answered %d %.1000s", r.call, r.Status, r.Body)
}

// Expect fails the test unless the answer has a status.
func (r Response) Expect(status int) Response {
	r.t.Helper()
	if r.Status != status {
		r.t.Fatalf("expected %d, but %s", status, r)
	}
	return r
}

// Data decodes the answer's "data", and fails the test if there is none.
func (r Response) Data(into any) {
	r.t.Helper()
	var envelope struct{ Data json.RawMessage }
	if json.Unmarshal([]byte(r.Body), &envelope) != nil || envelope.Data == nil {
		r.t.Fatalf("expected data, but %s", r)
	}
	check(r.t, json.Unmarshal(envelope.Data, into))
}
