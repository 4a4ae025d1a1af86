package server

import (
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/gofiber/fiber/v2"

	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/internal/fair"
)

const uploadTimeout = 2 * time.Minute

var (
	errSlowUpload = errTooSlow.Saying("The file did not arrive within 2 minutes, or it stalled while another upload needed its place")
	errOneAtATime = fault.ErrRateLimited.Saying("Another file of yours is still in progress").RetryIn(2 * time.Second)
	errNoPlace    = fault.ErrRateLimited.Saying("The server is busy with other files").RetryIn(5 * time.Second)
)

// Upload waits up to two minutes for a body of at most limit bytes. It is for a route of a [Table] that takes Uploads.
// The file counts against its caller's share of memory until the handler returns.
func Upload(c *fiber.Ctx, limit int) ([]byte, error) {
	st := stateOf(c)
	if err := st.endpoint.places.enter(&st.claim); err != nil {
		return nil, err
	}
	switch err := st.receive(c, fair.Upload, limit, uploadTimeout); {
	case errors.Is(err, errTooSlow):
		return nil, errSlowUpload
	case err != nil:
		return nil, err
	default:
		defer st.claim.Pause()
		return st.inflate(c, limit)
	}
}

func (s *Server) takesUpload(c *fiber.Ctx) bool {
	return slices.ContainsFunc(s.uploads, func(e *endpoint) bool { return e.Method == c.Method() && e.isAt(c.Path()) })
}

// places holds a table to its UploadsAtOnce. It is nil for a table with no such limit.
type places struct {
	most int

	mu    sync.Mutex
	taken []*fair.Claim
}

// enter takes the place of a stalled upload, if it finds no other.
func (p *places) enter(claim *fair.Claim) error {
	if p == nil {
		return nil
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	i := slices.IndexFunc(p.taken, func(other *fair.Claim) bool { return other.Party == claim.Party })
	switch {
	case i >= 0 && p.taken[i] != claim && !p.taken[i].Client.CutIfStalled():
		return errOneAtATime
	case i < 0 && len(p.taken) < p.most:
		p.taken = append(p.taken, claim)
		return nil
	case i < 0:
		if i = slices.IndexFunc(p.taken, func(other *fair.Claim) bool { return other.Client.CutIfStalled() }); i < 0 {
			return errNoPlace
		}
	}
	p.taken[i] = claim
	return nil
}

func (p *places) leave(claim *fair.Claim) {
	if p == nil {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.taken = slices.DeleteFunc(p.taken, func(other *fair.Claim) bool { return other == claim })
}
