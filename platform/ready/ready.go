// Package ready decides whether this replica should get traffic.
package ready

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/errand-dev/errand/platform/fault"
)

const timeout = 2 * time.Second

// Check is one thing that a replica needs in order to serve.
type Check struct {
	Name string
	Run  func(context.Context) error
}

// Checker runs every module's checks.
type Checker struct {
	checks   []Check
	draining atomic.Bool
}

// NewChecker returns a Checker.
func NewChecker(checks []Check) *Checker { return &Checker{checks: checks} }

// Drain makes every later check fail, which tells load balancers to look elsewhere.
func (c *Checker) Drain() { c.draining.Store(true) }

// Draining reports whether the replica is about to stop.
func (c *Checker) Draining() bool { return c.draining.Load() }

// Check returns nil, or an error that names the failed checks and keeps their causes to itself.
func (c *Checker) Check(ctx context.Context) error {
	if c.Draining() {
		return fault.ErrUnavailable.Saying("Not ready: draining")
	}
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()

	causes := make([]error, len(c.checks))
	var running sync.WaitGroup
	for i, check := range c.checks {
		running.Go(func() {
			defer func() {
				if value := recover(); value != nil {
					causes[i] = fmt.Errorf("panic: %v", value)
				}
			}()
			causes[i] = check.Run(ctx)
		})
	}
	running.Wait()

	var failed []string
	for i, cause := range causes {
		if cause != nil {
			failed = append(failed, c.checks[i].Name)
		}
	}
	if failed == nil {
		return nil
	}
	return fault.ErrUnavailable.Saying("Not ready: " + strings.Join(failed, ", ")).Because(errors.Join(causes...))
}
