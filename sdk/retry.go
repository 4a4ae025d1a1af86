package sdk

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"math/rand/v2"
	"net"
	"net/http"
	"time"
)

// RetryPolicy is how often and how patiently a call is repeated. A zero field has its default.
type RetryPolicy struct {
	// MaxAttempts counts the first attempt too, so 1 turns retries off. The default is 5.
	MaxAttempts int
	// BaseDelay is the first pause, which then doubles. The default is 200 ms.
	BaseDelay time.Duration
	// MaxDelay caps a pause. If the server asks for a longer one, the call
	// fails at once with [Error.RetryAfter]. The default is 5 seconds.
	MaxDelay time.Duration
}

// pause returns how long to wait after a failed attempt, and whether to go on at all.
func (p RetryPolicy) pause(attempt int, err error) (wait time.Duration, again bool) {
	return p.backoff(attempt, err), attempt < cmp.Or(p.MaxAttempts, 5) && retryAfter(err) <= p.maxDelay()
}

func (p RetryPolicy) maxDelay() time.Duration { return cmp.Or(p.MaxDelay, 5*time.Second) }

// backoff is jittered, so that clients that failed together do not return together.
func (p RetryPolicy) backoff(attempt int, err error) time.Duration {
	ceiling := max(min(cmp.Or(p.BaseDelay, 200*time.Millisecond)<<min(attempt-1, 20), p.maxDelay()), 0)
	return max(ceiling/2, retryAfter(err)) + rand.N(ceiling/2+1) //nolint:gosec // Jitter is no secret.
}

func retryAfter(err error) time.Duration {
	var refusal *Error
	if errors.As(err, &refusal) {
		return refusal.RetryAfter
	}
	return 0
}

// outcome is what a failure says about trying again.
type outcome int

const (
	final    outcome = iota // Success, or a failure that would only repeat.
	notActed                // The server surely did nothing.
	unknown                 // The server may have done it.
)

func classify(err error) outcome {
	var (
		renewal     *renewalError
		refusal     *Error
		network     *networkError
		dial        *net.OpError
		certificate *tls.CertificateVerificationError
	)
	switch {
	case errors.As(err, &renewal): // It had retries of its own.
		return final
	case errors.As(err, &refusal):
		switch refusal.Status {
		case http.StatusTooManyRequests, http.StatusRequestTimeout:
			return notActed
		case http.StatusBadGateway, http.StatusServiceUnavailable, http.StatusGatewayTimeout:
			if !errors.Is(refusal, ErrMailNotConfigured) && !errors.Is(refusal, ErrNotConfigured) {
				return unknown // A commit can succeed, and its answer be lost.
			}
		}
		return final
	case errors.As(err, &certificate) || !errors.As(err, &network):
		return final
	case network.unsent, errors.As(err, &dial) && dial.Op == "dial":
		return notActed
	default:
		return unknown
	}
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
