package errandtest

import (
	"bufio"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"
)

// Event is a live event. Its Data is JSON.
type Event struct{ Name, Topic, Data string }

// Stream is an open stream of live events. It ends with the test, and does not reconnect.
type Stream struct {
	t      testing.TB
	lines  *bufio.Scanner
	cancel context.CancelFunc
}

// Follow opens a stream of topics, and fails the test if that is refused. It misses nothing that is published once it has returned.
func (a Account) Follow(topics ...string) *Stream {
	t := a.server.t
	t.Helper()
	ctx, cancel := context.WithCancel(context.Background())
	t.Cleanup(cancel)
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, a.server.URL+"/events?topics="+strings.Join(topics, ","), nil)
	check(t, err)
	request.Header.Set("Authorization", "Bearer "+a.Token)
	response, err := a.server.client.Transport.RoundTrip(request) //nolint:bodyclose // The end of ctx closes it.
	check(t, err)
	if response.StatusCode != http.StatusOK {
		refusal, _ := io.ReadAll(response.Body)
		t.Fatalf("errandtest: following %s answered %d %s", topics, response.StatusCode, refusal)
	}
	s := &Stream{t: t, lines: bufio.NewScanner(response.Body), cancel: cancel}
	s.lines.Buffer(nil, 2<<20)
	return s
}

// Next waits for the next event, and fails the test if none comes.
func (s *Stream) Next() Event {
	s.t.Helper()
	defer time.AfterFunc(patience, s.cancel).Stop()
	var name string
	for s.lines.Scan() {
		field, value, _ := strings.Cut(s.lines.Text(), ": ")
		switch field {
		case "event":
			name = value
		case "data":
			var wrapped struct {
				Topic string
				Data  json.RawMessage
			}
			check(s.t, json.Unmarshal([]byte(value), &wrapped))
			return Event{Name: name, Topic: wrapped.Topic, Data: string(wrapped.Data)}
		}
	}
	s.t.Fatal("errandtest: the stream has ended, or no event came within", patience)
	return Event{}
}
