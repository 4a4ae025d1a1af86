package webhooks

import (
	"context"
	"errors"
	"net/http"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/internal/outbound"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/wire"
)

// keptAttempts is the size of a webhook's log. It is a ring: each attempt takes the row of the one so many before it.
const keptAttempts = 100

// noKey is the failure of a replica that cannot open a webhook's secret.
const noKey outbound.Failure = "no_key"

// attempt is one try at delivering a message. It has a status, or else a failure.
type attempt struct {
	id      uuid.UUID
	event   string
	at      time.Time
	status  int
	failure outbound.Failure
}

func (a attempt) succeeded() bool {
	return a.status >= http.StatusOK && a.status < http.StatusMultipleChoices
}

// progress is what a turn has done.
type progress struct {
	attempts []attempt
	// numbers is the queued events that were delivered, and taskSeq how far it has come in the change feed.
	numbers []int64
	taskSeq int64
	// failed is the message that ended the turn, if one did.
	failed *message
}

// record stores a turn, and says for how long the webhook has failed. Failures at a URL that it no longer has are not held against it.
func (s store) record(ctx context.Context, w webhook, p progress) (failures int, failingFor time.Duration, err error) {
	hasSuccess := len(p.attempts) > 0 && p.attempts[0].succeeded()
	err = s.q.QueryRow(ctx, `
		WITH webhook AS (
			UPDATE errand_webhooks SET task_seq = greatest(task_seq, $3), attempts = attempts + cardinality($7::uuid[]),
				failures = CASE WHEN url <> $2 THEN failures ELSE CASE WHEN $5 THEN 0 ELSE failures END + $6::boolean::int END,
				failing_since = CASE WHEN $5 OR failures = 0 THEN now() ELSE failing_since END
			WHERE id = $1 RETURNING id, attempts - cardinality($7::uuid[]) AS earlier, failures, failing_since
		), delivered AS (
			DELETE FROM errand_webhook_events USING webhook WHERE webhook_id = webhook.id AND number = ANY($4)
		), logged AS (
			INSERT INTO errand_webhook_attempts (webhook_id, slot, number, message_id, type, at, status, failure)
			SELECT webhook.id, (earlier + n) % $12, earlier + n, a.id, type, at, status, failure
			FROM webhook, unnest($7::uuid[], $8::text[], $9::timestamptz[], $10::int[], $11::text[]) WITH ORDINALITY a (id, type, at, status, failure, n)
			ON CONFLICT (webhook_id, slot) DO UPDATE SET (number, message_id, type, at, status, failure) =
				(excluded.number, excluded.message_id, excluded.type, excluded.at, excluded.status, excluded.failure)
		)
		SELECT failures, now() - failing_since FROM webhook`,
		w.id, w.url, p.taskSeq, p.numbers, hasSuccess, p.failed != nil,
		wire.Each(p.attempts, func(a attempt) uuid.UUID { return a.id }),
		wire.Each(p.attempts, func(a attempt) string { return a.event }),
		wire.Each(p.attempts, func(a attempt) time.Time { return a.at }),
		wire.Each(p.attempts, func(a attempt) int { return a.status }),
		wire.Each(p.attempts, func(a attempt) string { return string(a.failure) }),
		keptAttempts).Scan(&failures, &failingFor)
	if errors.Is(err, pgx.ErrNoRows) { // It has been deleted.
		return 0, 0, nil
	}
	return failures, failingFor, err
}

// attempts lists a webhook's, newest first.
func (s store) attempts(ctx context.Context, webhook uuid.UUID) ([]attempt, error) {
	return database.All(ctx, s.q, func(row pgx.Row) (a attempt, err error) {
		err = row.Scan(&a.id, &a.event, &a.at, &a.status, &a.failure)
		return a, err
	}, `SELECT message_id, type, at, status, failure FROM errand_webhook_attempts WHERE webhook_id = $1 ORDER BY number DESC`, webhook)
}
