package server

import (
	"crypto/sha256"
	"encoding/hex"
	"slices"
	"sync"

	"github.com/gofiber/fiber/v2"

	"github.com/errand-dev/errand/platform/fault"
)

// Asset is a file that does not change while the server runs.
type Asset struct {
	// Extension gives the media type, as in ".css".
	Extension string
	Content   []byte
	// Policy replaces the Content-Security-Policy, which by default allows nothing.
	Policy string
}

// Handler serves the file. Browsers keep it, and ask whether it changed before each use.
func (a Asset) Handler() fiber.Handler {
	etag := sync.OnceValue(func() string {
		sum := sha256.Sum256(a.Content)
		return hex.EncodeToString(sum[:12])
	})
	return func(c *fiber.Ctx) error {
		c.Set(fiber.HeaderCacheControl, "no-cache")
		c.Set(fiber.HeaderETag, `"`+etag()+`"`)
		if slices.Contains(ETags(c.Get(fiber.HeaderIfNoneMatch)), etag()) {
			c.Status(fiber.StatusNotModified)
		}
		return a.send(c)
	}
}

func (a Asset) send(c *fiber.Ctx) error {
	if st, ok := c.Locals(stateKey{}).(*state); ok {
		st.isStatic = true
	}
	c.Type(a.Extension, "utf-8")
	if a.Policy != "" {
		c.Set(fiber.HeaderContentSecurityPolicy, a.Policy)
	}
	return c.Send(a.Content)
}

var errNoFile = fault.ErrNotFound.Saying("There is no such file")

// Files serves a route whose path ends in :file, by that name.
func Files(byName map[string]fiber.Handler) fiber.Handler {
	return func(c *fiber.Ctx) error {
		if serve, ok := byName[c.Params("file")]; ok {
			return serve(c)
		}
		return errNoFile
	}
}
