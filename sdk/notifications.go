package sdk

import (
	"context"
	"net/http"
	"net/url"
	"time"
)

// NotificationsService is about reminders, and word of being assigned a task.
type NotificationsService struct{ client *Client }

// NotificationChoices is what an account hears of.
type NotificationChoices struct {
	Reminders   bool `json:"reminders"`
	Assignments bool `json:"assignments"`
}

// NotificationsPatch leaves what is zero as it is.
type NotificationsPatch struct {
	Reminders   Optional[bool] `json:"reminders,omitzero"`
	Assignments Optional[bool] `json:"assignments,omitzero"`
}

// PushSubscription is a browser's, as its toJSON gives it.
type PushSubscription struct {
	Endpoint string   `json:"endpoint"`
	Keys     PushKeys `json:"keys"`
}

// PushKeys are in base64url.
type PushKeys struct {
	P256dh string `json:"p256dh"`
	Auth   string `json:"auth"`
}

// PushDevice is a subscription that the server has.
type PushDevice struct {
	ID        string    `json:"id"`
	UserAgent string    `json:"userAgent"`
	Current   bool      `json:"current"` // It belongs to this client's session.
	CreatedAt time.Time `json:"createdAt"`
}

// Choices returns the account's.
func (s *NotificationsService) Choices(ctx context.Context) (NotificationChoices, error) {
	return call[NotificationChoices](ctx, s.client, Request{Method: http.MethodGet, Path: "/users/me/notifications"})
}

// Choose turns either on or off.
func (s *NotificationsService) Choose(ctx context.Context, patch NotificationsPatch) (NotificationChoices, error) {
	r := Request{Method: http.MethodPatch, Path: "/users/me/notifications", Body: patch, Repeatable: true}
	return call[NotificationChoices](ctx, s.client, r)
}

// Unsubscribe turns off what the token in a mail's link names. It needs no sign-in.
func (s *NotificationsService) Unsubscribe(ctx context.Context, token string) error {
	r := publicPost("/unsubscribe", struct{}{})
	r.Query, r.Repeatable = url.Values{"token": {token}}, true
	return s.client.send(ctx, r, discard)
}

// PushKey returns the key that a browser subscribes with. It needs no sign-in.
func (s *NotificationsService) PushKey(ctx context.Context) (string, error) {
	answer, err := call[struct {
		Key string `json:"key"`
	}](ctx, s.client, Request{Method: http.MethodGet, Path: "/push/key", Public: true})
	return answer.Key, err
}

// Subscribe has a browser get notifications, until this client's session ends.
func (s *NotificationsService) Subscribe(ctx context.Context, subscription PushSubscription) (PushDevice, error) {
	return call[PushDevice](ctx, s.client, Request{Method: http.MethodPost, Path: "/push/subscriptions", Body: subscription, Repeatable: true})
}

// Devices returns the account's subscriptions, newest first.
func (s *NotificationsService) Devices(ctx context.Context) ([]PushDevice, error) {
	return call[[]PushDevice](ctx, s.client, Request{Method: http.MethodGet, Path: "/push/subscriptions"})
}

// RemoveDevice ends a subscription.
func (s *NotificationsService) RemoveDevice(ctx context.Context, id string) error {
	return s.client.remove(ctx, Request{Path: resource("/push/subscriptions", id)})
}
