package webhooks

import (
	"context"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/modules/internal/leases"
	"github.com/errand-dev/errand/platform/database"
)

// This file is the queue of events. Those of tasks wait in their change feed instead.

// publish writes to no webhook's row, so publishers never wait for one another. [store.wakeForQueued] follows it up.
// An event with a topic takes the place of those with the same one that still wait.
func (s store) publish(ctx context.Context, owner uuid.UUID, event string, data []byte, topic *uuid.UUID) error {
	_, err := s.q.Exec(ctx, `
		WITH replaced AS (DELETE FROM errand_webhook_events WHERE topic = $4)
		INSERT INTO errand_webhook_events (webhook_id, type, data, topic)
		SELECT id, $2, $3, $4 FROM errand_webhooks WHERE owner_id = $1 AND off_reason = '' AND $2 = ANY(events) ORDER BY id FOR KEY SHARE`,
		owner, event, string(data), topic)
	return err
}

func (s store) hasSubscriber(ctx context.Context, owner uuid.UUID, event string) (has bool, err error) {
	err = s.q.QueryRow(ctx, `SELECT EXISTS (SELECT FROM errand_webhooks WHERE owner_id = $1 AND off_reason = '' AND $2 = ANY(events))`,
		owner, event).Scan(&has)
	return has, err
}

// queueFor adds an event for one locked webhook, and has it tried at once.
func (s store) queueFor(ctx context.Context, webhook uuid.UUID, event string, data []byte) (id uuid.UUID, err error) {
	err = s.q.QueryRow(ctx, `
		WITH woken AS (UPDATE errand_webhooks SET `+leases.DueNow+` WHERE id = $1)
		INSERT INTO errand_webhook_events (webhook_id, type, data, is_new) VALUES ($1, $2, $3, false) RETURNING id`,
		webhook, event, string(data)).Scan(&id)
	return id, err
}

// keep puts a message from the change feed at the head of the queue. It has failed, and so
// must stay as it is for the next attempt, whatever becomes of its task.
func (s store) keep(ctx context.Context, webhook uuid.UUID, m message) error {
	_, err := s.q.Exec(ctx, `
		INSERT INTO errand_webhook_events (webhook_id, number, id, type, data, queued_at, is_new)
		SELECT id, -$2::bigint, $3, $4, $5, $6, false FROM errand_webhooks WHERE id = $1 AND task_seq < $2 FOR KEY SHARE
		ON CONFLICT DO NOTHING`, webhook, m.seq, m.id, m.event, string(m.data), m.at)
	return err
}

func (s store) hasNewEvents(ctx context.Context) (has bool, err error) {
	err = s.q.QueryRow(ctx, `SELECT EXISTS (SELECT FROM errand_webhook_events WHERE is_new)`).Scan(&has)
	return has, err
}

// wakeForQueued makes due every webhook that has a new event, however many of those it leaves marked for the next time.
func (s store) wakeForQueued(ctx context.Context) error {
	_, err := s.q.Exec(ctx, `
		WITH seen AS (
			UPDATE errand_webhook_events SET is_new = false WHERE (webhook_id, number) IN (
				SELECT webhook_id, number FROM errand_webhook_events WHERE is_new LIMIT 5000 FOR NO KEY UPDATE SKIP LOCKED)
		)
		UPDATE errand_webhooks SET due_at = now() WHERE id = ANY(ARRAY(
			SELECT id FROM errand_webhooks WHERE due_at IS NULL AND id = ANY(ARRAY(SELECT DISTINCT webhook_id FROM errand_webhook_events WHERE is_new))
			ORDER BY id FOR NO KEY UPDATE))`)
	return err
}

func (s store) queued(ctx context.Context, webhook uuid.UUID, limit int) ([]message, error) {
	return database.All(ctx, s.q, func(row pgx.Row) (m message, err error) {
		err = row.Scan(&m.number, &m.id, &m.event, &m.at, &m.data)
		return m, err
	}, `SELECT number, id, type, queued_at, data FROM errand_webhook_events WHERE webhook_id = $1 ORDER BY number LIMIT $2`, webhook, limit)
}

func (s store) hasQueued(ctx context.Context, webhook uuid.UUID, atLeast int) (has bool, err error) {
	err = s.q.QueryRow(ctx, `SELECT EXISTS (SELECT FROM errand_webhook_events WHERE webhook_id = $1 OFFSET $2::int - 1)`, webhook, atLeast).Scan(&has)
	return has, err
}

// emptyQueue takes what [store.dropQueued] has not got to yet.
func (s store) emptyQueue(ctx context.Context, webhook uuid.UUID) error {
	_, err := s.q.Exec(ctx, `DELETE FROM errand_webhook_events WHERE webhook_id = $1`, webhook)
	return err
}

// dropQueued deletes some of the events of a webhook that is off.
func (s store) dropQueued(ctx context.Context, webhook uuid.UUID) (more bool, err error) {
	const batch = 5000
	dropped, err := s.q.Exec(ctx, `
		DELETE FROM errand_webhook_events WHERE webhook_id = $1 AND number = ANY(ARRAY(
			SELECT number FROM errand_webhook_events WHERE webhook_id = $1 ORDER BY number LIMIT $2))
		AND EXISTS (SELECT FROM errand_webhooks WHERE id = $1 AND off_reason <> '')`, webhook, batch)
	return dropped == batch, err
}
