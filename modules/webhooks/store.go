package webhooks

import (
	"context"
	"errors"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/modules/internal/leases"
	"github.com/errand-dev/errand/platform/database"
)

type store struct{ q database.Querier }

const columns = `id, scope, owner_id, url, events, secret, setter_id, password_version, role, off_reason, created_at, task_seq, failures`

func scan(row pgx.Row) (w webhook, err error) {
	err = row.Scan(&w.id, &w.owner.scope, &w.owner.id, &w.url, &w.events, &w.sealed,
		&w.setter.ID, &w.setter.PasswordVersion, &w.setter.Role, &w.off, &w.createdAt, &w.taskSeq, &w.failures)
	if errors.Is(err, pgx.ErrNoRows) {
		err = errNotFound
	}
	return w, err
}

// insert makes it due, for the writes that came after its taskSeq was read.
func (s store) insert(ctx context.Context, w webhook) (webhook, error) {
	// The server has no row to lock, so the limit needs a lock of its own.
	if _, err := s.q.Exec(ctx, `SELECT pg_advisory_xact_lock(hashtext('errand webhooks ' || $1))`, w.owner.id.String()); err != nil {
		return webhook{}, err
	}
	made, err := scan(s.q.QueryRow(ctx, `
		INSERT INTO errand_webhooks (id, scope, owner_id, account_id, url, events, secret, setter_id, password_version, role, task_seq, due_at)
		SELECT $1, $2, $3, CASE WHEN $2 = 'account' THEN $3::uuid END, $4, $5, $6, $7, $8, $9, $10, now()
		WHERE (SELECT count(*) FROM errand_webhooks WHERE owner_id = $3) < $11 RETURNING `+columns,
		w.id, w.owner.scope, w.owner.id, w.url, w.events, w.sealed, w.setter.ID, w.setter.PasswordVersion, w.setter.Role, w.taskSeq, maxWebhooks))
	if errors.Is(err, errNotFound) {
		err = errLimit
	}
	return made, err
}

func (s store) list(ctx context.Context, of owner) ([]webhook, error) {
	return database.All(ctx, s.q, scan, `SELECT `+columns+` FROM errand_webhooks WHERE owner_id = $1 ORDER BY created_at DESC, id`, of.id)
}

const selectOne = `SELECT ` + columns + ` FROM errand_webhooks WHERE owner_id = $1 AND id = $2`

func (s store) get(ctx context.Context, of owner, id uuid.UUID) (webhook, error) {
	return scan(s.q.QueryRow(ctx, selectOne, of.id, id))
}

func (s store) lock(ctx context.Context, of owner, id uuid.UUID) (webhook, error) {
	return scan(s.q.QueryRow(ctx, selectOne+` FOR NO KEY UPDATE`, of.id, id))
}

// byID is for the sender, which acts for no caller.
func (s store) byID(ctx context.Context, id uuid.UUID) (webhook, error) {
	return scan(s.q.QueryRow(ctx, `SELECT `+columns+` FROM errand_webhooks WHERE id = $1`, id))
}

func (s store) update(ctx context.Context, w webhook) error {
	_, err := s.q.Exec(ctx, `
		UPDATE errand_webhooks SET url = $3, events = $4, setter_id = $5, password_version = $6, role = $7, off_reason = $8,
			task_seq = $9, failures = $10, `+leases.DueNow+`
		WHERE owner_id = $1 AND id = $2`,
		w.owner.id, w.id, w.url, w.events, w.setter.ID, w.setter.PasswordVersion, w.setter.Role, w.off, w.taskSeq, w.failures)
	return err
}

func (s store) delete(ctx context.Context, of owner, id uuid.UUID) error {
	deleted, err := s.q.Exec(ctx, `DELETE FROM errand_webhooks WHERE owner_id = $1 AND id = $2`, of.id, id)
	if err == nil && deleted == 0 {
		return errNotFound
	}
	return err
}

func (s store) deleteAll(ctx context.Context, owner uuid.UUID) error {
	_, err := s.q.Exec(ctx, `DELETE FROM errand_webhooks WHERE owner_id = $1`, owner)
	return err
}

// turnOffSetBy takes an account's webhooks of one owner or, with nil, of all. It makes them due, and the sender then drops their events.
func (s store) turnOffSetBy(ctx context.Context, account uuid.UUID, owner *uuid.UUID) error {
	_, err := s.q.Exec(ctx, `
		UPDATE errand_webhooks SET off_reason = $3, `+leases.DueNow+` WHERE id = ANY(ARRAY(
			SELECT id FROM errand_webhooks WHERE setter_id = $1 AND owner_id = coalesce($2, owner_id) AND off_reason <> $3
			ORDER BY id FOR NO KEY UPDATE))`, account, owner, accessLost)
	return err
}

// turnOff does nothing to a webhook whose URL has been set since it was read.
func (s store) turnOff(ctx context.Context, w webhook, why reason) (isDone bool, err error) {
	changed, err := s.q.Exec(ctx, `
		UPDATE errand_webhooks SET off_reason = $2, due_at = now()
		WHERE id = $1 AND (off_reason, url, setter_id, password_version, role) = ('', $3, $4, $5, $6)`,
		w.id, why, w.url, w.setter.ID, w.setter.PasswordVersion, w.setter.Role)
	return changed > 0, err
}

// wakeForTasks makes due the webhooks of some owners that follow their tasks.
func (s store) wakeForTasks(ctx context.Context, owners []uuid.UUID) error {
	_, err := s.q.Exec(ctx, `
		UPDATE errand_webhooks SET due_at = now() WHERE id = ANY(ARRAY(
			SELECT id FROM errand_webhooks WHERE owner_id = ANY($1) AND off_reason = '' AND events && $2 AND due_at IS NULL
			ORDER BY id FOR NO KEY UPDATE))`, owners, taskEvents)
	return err
}
