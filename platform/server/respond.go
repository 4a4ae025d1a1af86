package server

import (
	"github.com/gofiber/fiber/v2"

	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/wire"
)

// JSON answers with v itself.
func JSON[T any](c *fiber.Ctx, v T) error { return respond(c, "", v, "") }

// Data answers with {"data": v}.
func Data[T any](c *fiber.Ctx, v T) error { return respond(c, `{"data":`, v, "}") }

// Page answers with {"data": items, "meta": {"nextCursor"}}. next is nil on the
// last page, and otherwise a position for [input.EncodeCursor].
func Page[T, P any](c *fiber.Ctx, items T, next *P) error {
	cursor := "null"
	if next != nil {
		cursor = `"` + input.EncodeCursor(*next) + `"`
	}
	return respond(c, `{"data":`, items, `,"meta":{"nextCursor":`+cursor+`}}`)
}

// NoContent answers 204, unless there is an error.
func NoContent(c *fiber.Ctx, err error) error {
	c.Status(fiber.StatusNoContent)
	return err
}

// mostPooled is the largest buffer that is used again. fasthttp would keep one of any size for each connection.
const mostPooled = 512 << 10

func respond[T any](c *fiber.Ctx, before string, v T, after string) error {
	response := c.Response()
	// Encode into the response's own pooled buffer.
	body, err := wire.Append(append(response.SwapBody(nil)[:0], before...), v)
	if body = append(body, after...); cap(body) > mostPooled {
		response.SetBodyRaw(body)
	} else {
		response.SwapBody(body)
	}
	response.Header.SetContentType(fiber.MIMEApplicationJSONCharsetUTF8)
	return err
}

// PublicPath is a route's path as clients reach it: under the path of PUBLIC_URL, if that has one.
func PublicPath(c *fiber.Ctx, path string) string { return stateOf(c).server.cfg.BasePath() + path }
