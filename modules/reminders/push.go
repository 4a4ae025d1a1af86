package reminders

import (
	"context"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"time"

	webpush "github.com/SherClockHolmes/webpush-go"
	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/text"
)

// pushLife is how long a push service keeps a message for a device that is off.
const pushLife = 24 * time.Hour

// audience is the devices that a message goes to, with the key to send by.
type audience struct {
	devices []device
	key     vapidKey
}

func (d *devices) audienceOf(ctx context.Context, account uuid.UUID) (a audience, err error) {
	if a.devices, err = d.list(ctx, account); len(a.devices) > 0 {
		a.key, err = d.key(ctx)
	}
	return a, err
}

// notification is a push message, before it is encrypted.
type notification struct {
	Title string `json:"title"`
	Body  string `json:"body"`
	URL   string `json:"url"`
	// Tag is the same if the message comes twice, so that the second takes the place of the first.
	Tag string `json:"tag"`
}

// notificationOf stays within the 4 KiB of a push message, even if JSON needs six bytes for each character.
func (d *devices) notificationOf(m message) notification {
	const shown, longest = 5, 80
	first := m.lines[0]
	n := notification{URL: d.cfg.Link(m.path()), Tag: fmt.Sprint(first.task, " ", first.at.Unix())}
	switch {
	case m.count == 1 && m.topic == assigning:
		n.Title, n.Body = first.title, strings.TrimSuffix("Assigned to you, due "+first.due, ", due ")
	case m.count == 1:
		n.Title, n.Body = first.title, "Due "+first.due
	default:
		if n.Title = fmt.Sprint(m.count, " reminders"); m.topic == assigning {
			n.Title = fmt.Sprint(m.count, " tasks were assigned to you")
		}
		for _, line := range m.lines[:min(shown, len(m.lines))] {
			n.Body += text.Clip(strings.Join(strings.Fields(line.title), " "), longest) + "\n"
		}
		n.Body = strings.TrimSpace(n.Body + m.rest(shown))
	}
	return n
}

// push sends to all the devices at once. One that takes the message is enough. It also returns those that their service no longer knows.
func (d *devices) push(ctx context.Context, to audience, m message) (result outcome, gone []uuid.UUID) {
	n, statuses := d.notificationOf(m), make([]int, len(to.devices))
	var sending sync.WaitGroup
	for i, device := range to.devices {
		sending.Go(func() { statuses[i] = d.pushTo(ctx, device, to.key, n) })
	}
	sending.Wait()

	result = unreachable
	for i, status := range statuses {
		switch {
		case status >= http.StatusOK && status < http.StatusMultipleChoices:
			result = pushed
		case status == http.StatusNotFound || status == http.StatusGone:
			gone = append(gone, to.devices[i].id)
		case result != pushed && (status == 0 || status == http.StatusTooManyRequests || status >= http.StatusInternalServerError):
			result = failed
		}
	}
	return result, gone
}

// pushTo returns the push service's status, or zero if it gave none.
func (d *devices) pushTo(ctx context.Context, to device, key vapidKey, n notification) int {
	payload, err := json.Marshal(n) // For each device anew, since the library appends to it.
	if err != nil {
		return 0
	}
	// The library pads to the record's size. Its own of 4 KiB is more than some push services take.
	const overhead, step = 103, 512
	size := (len(payload) + overhead + step) / step * step
	encode := base64.RawURLEncoding.EncodeToString
	subscription := &webpush.Subscription{Endpoint: to.endpoint, Keys: webpush.Keys{P256dh: encode(to.p256dh), Auth: encode(to.auth)}}
	response, err := webpush.SendNotificationWithContext(ctx, payload, subscription, &webpush.Options{ //nolint:bodyclose // It has none.
		HTTPClient: d.client, Subscriber: d.contact(), VAPIDPublicKey: key.public, VAPIDPrivateKey: key.private,
		TTL: int(pushLife.Seconds()), Urgency: webpush.UrgencyHigh, RecordSize: uint32(size), //nolint:gosec // It is a few KiB.
	})
	if err != nil {
		return 0
	}
	return response.StatusCode
}

// contact is how a push service can reach the operator. The library puts mailto: before one that is no https URL.
func (d *devices) contact() string {
	switch {
	case d.cfg.PublicURL.Scheme == "https":
		return d.cfg.PublicURL.String()
	case d.cfg.MailFrom != nil:
		return d.cfg.MailFrom.Address
	default:
		return "postmaster@" + d.cfg.PublicURL.Hostname()
	}
}
