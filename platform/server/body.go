package server

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/gofiber/fiber/v2"
	"github.com/valyala/fasthttp"

	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/input"
)

const uploadTimeout = 2 * time.Minute

var errSlowUpload = errTooSlow.Saying("The file did not arrive within 2 minutes")

// Body reads the body as a JSON object, whatever its Content-Type says.
// Never use Fiber's own Body, which inflates without a limit.
func Body(c *fiber.Ctx) *input.Form {
	if err := receive(c, maxBody); err != nil { // It has arrived, unless the table takes uploads.
		return input.Failed(err)
	}
	data, err := inflated(c, maxBody)
	if err != nil {
		return input.Failed(err)
	}
	return input.JSON(data)
}

// Upload waits up to two minutes for a body of at most limit bytes. It is for a route of a [Table] that takes Uploads.
func Upload(c *fiber.Ctx, limit int) ([]byte, error) {
	_ = c.Context().Conn().SetReadDeadline(time.Now().Add(uploadTimeout))
	switch err := receive(c, limit); {
	case errors.Is(err, errTooSlow):
		return nil, errSlowUpload
	case err != nil:
		return nil, err
	default:
		return inflated(c, limit)
	}
}

// receiveOrdinary reads the body before any route sees it, unless it is an upload.
func (s *Server) receiveOrdinary(c *fiber.Ctx) error {
	if !isUnread(c) || slices.ContainsFunc(s.uploads, func(e *endpoint) bool { return e.Method == c.Method() && e.isAt(c.Path()) }) {
		return nil
	}
	return receive(c, maxBody)
}

// isUnread reports whether some of the body may still be on its way. fasthttp leaves every body as a stream.
func isUnread(c *fiber.Ctx) bool { return c.Request().IsBodyStream() }

func receive(c *fiber.Ctx, limit int) (err error) {
	if !isUnread(c) {
		return nil
	}
	var data []byte
	switch stream, size := c.Request().BodyStream(), c.Request().Header.ContentLength(); {
	case size > limit:
		return tooLarge(limit)
	case size >= 0:
		data = make([]byte, size)
		_, err = io.ReadFull(stream, data)
	default:
		data, err = io.ReadAll(io.LimitReader(stream, int64(limit)+1))
	}
	switch {
	case errors.Is(err, os.ErrDeadlineExceeded):
		return errTooSlow
	case err != nil:
		return errNotHTTP
	case len(data) > limit:
		return tooLarge(limit)
	}
	c.Request().SetBodyRaw(data)
	return nil
}

func tooLarge(limit int) error {
	return errTooLarge.Saying(fmt.Sprintf("The body is larger than the limit of %g MiB", float64(limit)/(1<<20)))
}

func inflated(c *fiber.Ctx, limit int) (data []byte, err error) {
	switch strings.ToLower(c.Get(fiber.HeaderContentEncoding)) {
	case "", "identity":
		return c.Request().Body(), nil
	case "gzip", "x-gzip":
		data, err = c.Request().BodyGunzipWithLimit(limit)
	case "deflate":
		data, err = c.Request().BodyInflateWithLimit(limit)
	default:
		// Brotli and zstd let the sender choose how much memory the reader needs.
		return nil, fault.Field("Content-Encoding", fault.BadValue, "must be gzip or deflate")
	}
	switch {
	case errors.Is(err, fasthttp.ErrBodyTooLarge):
		return nil, tooLarge(limit)
	case err != nil:
		return nil, fault.Field(input.Body, fault.Malformed, "is not compressed as its Content-Encoding says")
	default:
		return data, nil
	}
}
