package server

import (
	"bufio"
	"context"
	"errors"
	"io"
	"iter"
	"net"
	"time"

	"github.com/gofiber/fiber/v2"

	"github.com/errand-dev/errand/platform/internal/fair"
)

const chunkSize = 32 << 10

var errClientGone = errors.New("the client stopped reading")

// Stream answers with {"<member>": …}, where produce writes the value, in
// bounded memory. A failure within the first chunk is an ordinary error answer.
// A later one cuts the connection, so that the answer cannot pass for complete.
// So does the end of the caller's token.
//
// produce outlives the handler, and so must not touch c.
func Stream(c *fiber.Ctx, member string, produce func(context.Context, io.Writer) error) error {
	return stream(c, fiber.MIMEApplicationJSONCharsetUTF8, func(ctx context.Context, w io.Writer) error {
		if _, err := io.WriteString(w, `{"`+member+`":`); err != nil {
			return err
		}
		if err := produce(ctx, w); err != nil {
			return err
		}
		_, err := io.WriteString(w, "}")
		return err
	})
}

// Download is [Stream] for a file of any type, which a browser saves under a name.
func Download(c *fiber.Ctx, name, contentType string, produce func(context.Context, io.Writer) error) error {
	c.Set(fiber.HeaderContentDisposition, attachment(name))
	return stream(c, contentType, produce)
}

func stream(c *fiber.Ctx, contentType string, produce func(context.Context, io.Writer) error) error {
	ctx, st := c.UserContext(), stateOf(c)
	place, err := st.claim.Reserve(ctx, fair.Stream, 1)
	if err != nil {
		return err
	}
	var long *fair.Hold
	next, stop := iter.Pull2(chunks(func(w io.Writer) error {
		if err := produce(ctx, w); err != nil || long == nil {
			return err
		}
		return st.confirmToken(ctx)
	}))
	release := func() {
		stop()
		long.Release()
		place.Release()
	}

	chunk, err, _ := next()
	if isLong := len(chunk) >= chunkSize; err == nil && isLong { // Only the last one is short.
		var ok bool
		if long, ok = st.claim.Keep(fair.LongStream, 1); !ok {
			err = errNoRoom
		}
	}
	if err != nil {
		release()
		return err
	}
	c.Set(fiber.HeaderContentType, contentType)
	if long == nil {
		release()
		return c.Send(chunk)
	}
	setBody(c, release, func(w io.Writer) error {
		for more := true; more && err == nil; chunk, err, more = next() {
			st.claim.Pause()
			if err := st.checkToken(ctx); err != nil {
				return err
			}
			if _, err := w.Write(chunk); err != nil {
				return err
			}
		}
		return err
	})
	return nil
}

// chunks turns a producer that writes into one that is read from.
func chunks(produce func(io.Writer) error) iter.Seq2[[]byte, error] {
	return func(yield func([]byte, error) bool) {
		listening := true
		w := bufio.NewWriterSize(writerFunc(func(p []byte) (int, error) {
			if listening = yield(p, nil); !listening {
				return 0, errClientGone
			}
			return len(p), nil
		}), chunkSize)
		err := recovering(func() error { return produce(w) })
		if err == nil {
			err = w.Flush()
		}
		if err != nil && listening {
			yield(nil, err)
		}
	}
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

// setBody has fasthttp call write once the headers are out, and release in any case.
func setBody(c *fiber.Ctx, release func(), write func(io.Writer) error) {
	c.Response().SetBodyStream(&body{stateOf(c), c.Context().Conn(), write, release}, -1)
}

// body is a fasthttp.BodyWriterTo. Unlike SetBodyStreamWriter, it needs no
// goroutine and can fail, which leaves the last chunk unsent.
type body struct {
	request *state
	conn    net.Conn
	write   func(io.Writer) error
	release func()
}

func (*body) SupportsBodyWriteTo() bool { return true }

func (*body) Read([]byte) (int, error) { return 0, errors.ErrUnsupported }

func (b *body) WriteTo(w io.Writer) (written int64, err error) {
	err = b.write(writerFunc(func(p []byte) (int, error) {
		// The time limit is on each chunk, and not on the whole answer.
		_ = b.conn.SetWriteDeadline(time.Now().Add(b.request.server.timing.Write))
		n, err := w.Write(p)
		if written += int64(n); err != nil {
			return n, errClientGone
		}
		return n, nil
	}))
	if err != nil && !errors.Is(err, errClientGone) {
		b.request.server.log.Warn("a streamed answer was cut", "request_id", b.request.id, "error", err)
	}
	return written, err
}

func (b *body) Close() error {
	b.release()
	return nil
}
