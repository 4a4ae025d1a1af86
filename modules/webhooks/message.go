package webhooks

import (
	"bytes"
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"net/http"
	"strconv"
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/wire"
)

// message is an event on its way to one webhook.
type message struct {
	id    uuid.UUID // The same at each attempt.
	event string
	at    time.Time
	data  []byte
	// It has a number if it is from the queue, and a seq if it is from the change feed.
	number, seq int64
}

func (m message) body() []byte {
	b := wire.AppendString([]byte(`{"type":`), m.event)
	b = wire.AppendTime(append(b, `,"timestamp":`...), m.at)
	return append(append(append(b, `,"data":`...), m.data...), '}')
}

// request is signed as https://www.standardwebhooks.com says.
func (m message) request(ctx context.Context, url string, key []byte, now time.Time) (*http.Request, error) {
	id, timestamp, body := m.id.String(), strconv.FormatInt(now.Unix(), 10), m.body()
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, url, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	mac := hmac.New(sha256.New, key)
	mac.Write([]byte(id + "." + timestamp + "."))
	mac.Write(body)
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("Webhook-Id", id)
	request.Header.Set("Webhook-Timestamp", timestamp)
	request.Header.Set("Webhook-Signature", "v1,"+base64.StdEncoding.EncodeToString(mac.Sum(nil)))
	return request, nil
}
