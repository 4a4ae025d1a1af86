// Package wiring has what the platform hands to the server, beside the parameters that programs know.
package wiring

import (
	"github.com/errand-dev/errand/internal/timing"
	"github.com/errand-dev/errand/platform/internal/fair"
)

// Server is the last, optional parameter of server.New.
type Server struct {
	// Shares is the database's scheduler too, so that one knows all that a caller uses.
	Shares *fair.Scheduler
	Timing timing.Limits
}
