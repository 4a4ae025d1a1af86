package mcp

import (
	"bytes"

	"github.com/gofiber/fiber/v2"

	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/server"
	"github.com/errand-dev/errand/platform/text"
)

// The library reads a message again for each level of it, and cannot pause. So both limits are small.
const maxMessage, maxDepth = 64 << 10, 32

var (
	errTooLarge  = fault.New(fault.TooLarge, "PAYLOAD_TOO_LARGE", "The message is larger than the limit of 64 KiB")
	errNoMessage = fault.Field("body", fault.Malformed, "must be one JSON-RPC message in UTF-8, and no batch")
	errTooDeep   = fault.Field("body", fault.Malformed, "must be nested at most 32 levels deep")
)

// readMessage refuses a batch, whose calls would all run at once. The protocol has dropped them.
func readMessage(c *fiber.Ctx) ([]byte, error) {
	body, err := server.Upload(c, maxMessage)
	if err != nil {
		return nil, err
	}
	if len(body) > maxMessage {
		return nil, errTooLarge
	}
	switch body, err = text.Decode(body); {
	case err != nil || !bytes.HasPrefix(bytes.TrimSpace(body), []byte("{")):
		return nil, errNoMessage
	case isTooDeep(body):
		return nil, errTooDeep
	default:
		return body, nil
	}
}

func isTooDeep(message []byte) bool {
	depth, inString := 0, false
	for i := 0; i < len(message) && depth <= maxDepth; i++ {
		switch c := message[i]; {
		case c == '"':
			inString = !inString
		case inString && c == '\\':
			i++
		case !inString && (c == '[' || c == '{'):
			depth++
		case !inString && (c == ']' || c == '}'):
			depth--
		}
	}
	return depth > maxDepth
}
