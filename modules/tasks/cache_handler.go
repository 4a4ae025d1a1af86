package tasks

import (
	"bytes"
	"slices"
	"strconv"

	"github.com/cespare/xxhash/v2"
	"github.com/gofiber/fiber/v2"

	"github.com/errand-dev/errand/modules/internal/sharing"
	"github.com/errand-dev/errand/platform/server"
)

// cached answers a read with an ETag, from the cache if the database says that the owner has not written since.
// What render writes must depend only on the caller, the URL and the owner's tasks.
func (h handler) cached(c *fiber.Ctx, owner sharing.Owner, render func() error) error {
	ctx, seqs := c.UserContext(), h.service.store.seqs
	r := request{caller: server.Caller(c).UserID, owner: owner.ID, target: string(c.Request().RequestURI())}
	kept, repeatIn := h.cache.find(r)
	var seq int64
	if repeatIn != nil {
		var err error
		if seq, err = seqs.Get(ctx, owner.ID); err != nil {
			return err
		}
	}
	if kept != nil && kept.seq == seq {
		c.Response().Header.SetContentType(fiber.MIMEApplicationJSONCharsetUTF8)
		c.Response().SetBodyRaw(kept.body)
		tag(c, kept.etag)
		return nil
	}

	if err := render(); err != nil {
		return err
	}
	body := c.Response().Body()
	etag := strconv.FormatUint(xxhash.Sum64(body), 36) // Of the body, so it is the same on every replica and follows a change in SQL.
	if repeatIn != nil && len(body) <= largestCached {
		// The body may hold a write that came after seq was read. If a failover then lost that write, seq would be current again.
		if after, err := seqs.Get(ctx, owner.ID); err == nil && after == seq {
			h.cache.keep(repeatIn, r, &response{seq: seq, etag: etag, body: bytes.Clone(body)})
		}
	}
	tag(c, etag)
	return nil
}

// tag gives a finished response its ETag, and makes it a 304 if the client has that one.
func tag(c *fiber.Ctx, etag string) {
	c.Set(fiber.HeaderETag, `"`+etag+`"`)
	if held := c.Get(fiber.HeaderIfNoneMatch); held == "*" || held != "" && slices.Contains(server.ETags(held), etag) {
		c.Status(fiber.StatusNotModified).Response().ResetBody()
	}
}
