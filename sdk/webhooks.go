package sdk

import (
	"context"
	"net/http"
	"time"
)

// Webhook is a URL that the server calls when something happens.
type Webhook struct {
	ID      string   `json:"id"`
	URL     string   `json:"url"`
	Events  []string `json:"events"`
	Enabled bool     `json:"enabled"`
	// DisabledReason is "request", "gone", "failing" or "access_lost", and empty while it is on.
	DisabledReason string    `json:"disabledReason"`
	CreatedAt      time.Time `json:"createdAt"`
	// Secret verifies its calls, with any library of Standard Webhooks. Only [WebhooksService.Create] returns it.
	Secret string `json:"secret,omitempty"`
}

// NewWebhook is a webhook to create.
type NewWebhook struct {
	URL             string   `json:"url"`
	Events          []string `json:"events"` // Such as "task.completed".
	CurrentPassword string   `json:"currentPassword,omitempty"`
}

// WebhookPatch leaves what is zero as it is.
type WebhookPatch struct {
	URL     string         `json:"url,omitempty"`
	Events  []string       `json:"events,omitempty"`
	Enabled Optional[bool] `json:"enabled,omitzero"`
	// CurrentPassword is for another URL, and for turning on a webhook that is off as "access_lost".
	CurrentPassword string `json:"currentPassword,omitempty"`
}

// WebhookDelivery is one attempt to deliver an event.
type WebhookDelivery struct {
	ID        string `json:"id"` // Its webhook-id, which is the same at each attempt.
	Type      string `json:"type"`
	Succeeded bool   `json:"succeeded"`
	// Status is that of the answer. With none it is zero, and Error says why.
	Status    int       `json:"status"`
	Error     string    `json:"error"`
	CreatedAt time.Time `json:"createdAt"`
}

// WebhooksService manages the account's webhooks. It needs a session, and not an API token.
type WebhooksService struct {
	client *Client
	path   string
}

// In returns the service for a workspace's webhooks. It needs an admin.
func (s *WebhooksService) In(workspaceID string) *WebhooksService {
	return &WebhooksService{client: s.client, path: workspacePath(workspaceID) + "/webhooks"}
}

// ForServer returns the service for the webhooks that hear of all accounts. It needs an administrator.
func (s *WebhooksService) ForServer() *WebhooksService {
	return &WebhooksService{client: s.client, path: "/admin/webhooks"}
}

// Create makes a webhook, which gets the events from now on.
func (s *WebhooksService) Create(ctx context.Context, webhook NewWebhook) (Webhook, error) {
	return call[Webhook](ctx, s.client, Request{Method: http.MethodPost, Path: s.path, Body: webhook})
}

// List returns them all, newest first.
func (s *WebhooksService) List(ctx context.Context) ([]Webhook, error) {
	return call[[]Webhook](ctx, s.client, Request{Method: http.MethodGet, Path: s.path})
}

// Get returns one.
func (s *WebhooksService) Get(ctx context.Context, id string) (Webhook, error) {
	return call[Webhook](ctx, s.client, Request{Method: http.MethodGet, Path: resource(s.path, id)})
}

// Update changes one, or turns it on or off.
func (s *WebhooksService) Update(ctx context.Context, id string, patch WebhookPatch) (Webhook, error) {
	return call[Webhook](ctx, s.client, Request{Method: http.MethodPatch, Path: resource(s.path, id), Body: patch})
}

// Delete removes one, with the events that wait for it.
func (s *WebhooksService) Delete(ctx context.Context, id string) error {
	return s.client.remove(ctx, Request{Path: resource(s.path, id)})
}

// Deliveries returns its last 100 attempts, newest first.
func (s *WebhooksService) Deliveries(ctx context.Context, id string) ([]WebhookDelivery, error) {
	return call[[]WebhookDelivery](ctx, s.client, Request{Method: http.MethodGet, Path: resource(s.path, id) + "/deliveries"})
}

// Test queues the event "webhook.test", and returns the ID of its delivery. One that is off gives [ErrWebhookDisabled].
func (s *WebhooksService) Test(ctx context.Context, id string) (string, error) {
	queued, err := call[WebhookDelivery](ctx, s.client, Request{Method: http.MethodPost, Path: resource(s.path, id) + "/test"})
	return queued.ID, err
}
