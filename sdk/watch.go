package sdk

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"net/http"
	"strings"
	"time"
)

// Where [TasksService.Watch] can begin, besides a cursor.
const (
	FromStart = ""    // Every task, then every change.
	FromNow   = "now" // Only the changes after the stream opens.
)

// silenceLimit is three of the server's heartbeats. A connection that died unannounced is then given up.
const silenceLimit = 45 * time.Second

// Event is the news that a task was created, changed or deleted.
type Event struct {
	// Task is its new state. If it was deleted, it has only its ID.
	Task    Task
	Deleted bool
	// Cursor resumes after this event, in Watch or in Changes.
	Cursor string
}

// Watch yields changes as they happen, after since: a cursor, [FromStart] or
// [FromNow]. It reconnects, refreshes its token and resumes by itself, for as long
// as the loop runs. It ends with one error: the context's, or one that trying
// again cannot cure, such as [ErrUnauthorized] or [ErrCursorExpired].
func (s *TasksService) Watch(ctx context.Context, since string) iter.Seq2[Event, error] {
	return func(yield func(Event, error) bool) {
		w := &watcher{client: s.client, cursor: since, yield: yield}
		_, w.epoch = s.client.session.current()
		switch since {
		case FromStart:
			w.cursor = "0"
		case FromNow:
			w.cursor = ""
		}
		if err := w.run(ctx); !errors.Is(err, errLoopEnded) {
			yield(Event{}, err)
		}
	}
}

var errLoopEnded = errors.New("the loop ended")

type watcher struct {
	client   *Client
	epoch    int
	cursor   string
	yield    func(Event, error) bool
	failures int
}

func (w *watcher) run(ctx context.Context) error {
	for {
		err := w.connect(ctx)
		var renewal *renewalError
		if errors.As(err, &renewal) {
			err = renewal.cause // Unlike a call, a watch outlasts an outage.
		}
		if ctx.Err() != nil && !errors.Is(err, errLoopEnded) {
			return ctx.Err()
		}
		if classify(err) == final {
			return err
		}
		w.failures++
		if err := sleep(ctx, w.client.retry.backoff(w.failures, err)); err != nil {
			return err
		}
	}
}

// connect follows one stream until it ends, and so never returns nil.
func (w *watcher) connect(ctx context.Context) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	silence := time.AfterFunc(silenceLimit, cancel)
	defer silence.Stop()

	r := Request{Method: http.MethodGet, Path: "/tasks/events", Query: parameters{"since": w.cursor}.withLimit(0)}
	err := w.client.authorized(ctx, r, w.epoch, func(body io.Reader) error {
		lines := bufio.NewReader(body)
		for {
			silence.Reset(silenceLimit)
			f, err := readFrame(lines)
			if err != nil {
				return &networkError{cause: err}
			}
			silence.Stop() // The loop's own work is no silence.
			if err := w.deliver(f); err != nil {
				return err
			}
		}
	})
	if errors.Is(err, context.Canceled) {
		return &networkError{cause: context.Canceled}
	}
	return err
}

// frame is one server-sent event.
type frame struct{ id, name, data string }

// readFrame returns only whole frames: one that is cut short comes again after the reconnect.
func readFrame(lines *bufio.Reader) (f frame, err error) {
	for {
		line, err := lines.ReadString('\n')
		if err != nil {
			return frame{}, err
		}
		if line = strings.TrimRight(line, "\r\n"); line == "" {
			return f, nil
		}
		field, value, _ := strings.Cut(line, ":")
		switch value = strings.TrimPrefix(value, " "); field {
		case "id":
			f.id = value
		case "event":
			f.name = value
		case "data":
			f.data += value + "\n"
		}
	}
}

func (w *watcher) deliver(f frame) error {
	if f.id != "" {
		w.cursor = f.id
	}
	w.failures = 0
	if f.name != "task" && f.name != "deleted" {
		return nil
	}
	event := Event{Deleted: f.name == "deleted", Cursor: f.id}
	if err := json.Unmarshal([]byte(f.data), &event.Task); err != nil {
		return fmt.Errorf("errand: an event is not the JSON that was expected: %w", err)
	}
	if !w.yield(event, nil) {
		return errLoopEnded
	}
	return nil
}
