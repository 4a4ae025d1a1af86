package server

import (
	"context"
	"io"
	"time"

	"github.com/gofiber/fiber/v2"
)

const (
	heartbeatInterval = 15 * time.Second
	recheckInterval   = 250 * time.Millisecond
)

// Event is a server-sent event. With only an ID, it moves the client's position
// and is not dispatched. No field may hold a line break, and compact JSON has none.
type Event struct {
	ID   string
	Name string
	Data []byte
}

func (e Event) appendTo(b []byte) []byte {
	if e.Name != "" {
		b = append(b, "event: "+e.Name+"\n"...)
	}
	b = append(b, "id: "+e.ID+"\n"...)
	if e.Data != nil {
		b = append(append(append(b, "data: "...), e.Data...), '\n')
	}
	return append(b, '\n')
}

// EventSource feeds one stream.
type EventSource interface {
	// Ready receives when Next has something to send.
	Ready() <-chan struct{}
	Next(context.Context) ([]Event, error)
	Close()
}

// Events streams a source to a signed-in caller, with heartbeats. The stream ends
// when the caller leaves, the token expires or is revoked, or the server stops.
func Events(c *fiber.Ctx, source EventSource) error {
	st, conn := stateOf(c), c.Context().Conn()
	c.Set(fiber.HeaderContentType, "text/event-stream")
	c.Set("X-Accel-Buffering", "no")
	c.Response().SetConnectionClose()
	setBody(c, source.Close, func(w io.Writer) error {
		ctx, cancel := context.WithCancel(st.server.closing)
		defer cancel()
		// fasthttp notices a closed connection only when a write fails, and until
		// then the stream would count against its account. This connection takes no
		// further request, so the read ends when either side closes.
		_ = conn.SetReadDeadline(time.Time{})
		go func() {
			_, _ = io.Copy(io.Discard, conn)
			cancel()
		}()
		// A client that has stopped reading must not hold up a shutdown.
		defer context.AfterFunc(ctx, func() { _ = conn.SetWriteDeadline(time.Now().Add(time.Second)) })()
		return pump(ctx, w, source, func() bool { return st.server.revocations.Check(st.caller) == nil })
	})
	return nil
}

func pump(ctx context.Context, w io.Writer, source EventSource, allowed func() bool) error {
	ticker := time.NewTicker(recheckInterval)
	defer ticker.Stop()
	out := []byte(": connected\n\n")
	for wrote := time.Now(); ctx.Err() == nil && allowed(); {
		if out != nil {
			if _, err := w.Write(out); err != nil {
				return err
			}
			out, wrote = nil, time.Now()
		}
		select {
		case <-ctx.Done():
		case <-ticker.C:
			if time.Since(wrote) >= heartbeatInterval {
				out = []byte(": heartbeat\n\n")
			}
		case <-source.Ready():
			events, err := source.Next(ctx)
			if err != nil && ctx.Err() == nil {
				return err
			}
			for _, event := range events {
				out = event.appendTo(out)
			}
		}
	}
	return nil
}
