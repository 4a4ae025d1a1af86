// Package background runs a function again and again, on every replica. Work
// that one replica should do for all belongs in package jobs.
package background

import (
	"context"
	"time"
)

// Repeat calls step at each interval until stop, which waits for the call in progress.
func Repeat(interval time.Duration, step func(context.Context)) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan struct{})
	go func() {
		defer close(done)
		ticker := time.NewTicker(interval)
		defer ticker.Stop()
		for {
			select {
			case <-ctx.Done():
				return
			case <-ticker.C:
				step(ctx)
			}
		}
	}()
	return func() {
		cancel()
		<-done
	}
}
