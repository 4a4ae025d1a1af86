package sdk

import (
	"context"
	"net/http"
)

// HealthService asks how the server is. Its calls are never retried: the answer is about now.
type HealthService struct{ client *Client }

// Live returns nil if the process is alive.
func (s *HealthService) Live(ctx context.Context) error { return s.ask(ctx, "/health") }

// Ready returns nil if the server can serve, and otherwise an error that names the failed check.
func (s *HealthService) Ready(ctx context.Context) error { return s.ask(ctx, "/health/ready") }

func (s *HealthService) ask(ctx context.Context, path string) error {
	return s.client.exchange(ctx, Request{Method: http.MethodGet, Path: path}, "", discard)
}
