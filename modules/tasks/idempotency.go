package tasks

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"strings"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
)

const keyLife = 24 * time.Hour

type idempotencyKey struct {
	key         string
	fingerprint []byte
}

// fingerprint is taken after the rules, so that two spellings of one body are one body.
func fingerprint(d Draft) []byte {
	due := ""
	if d.DueDate != nil {
		due = d.DueDate.Format(time.DateOnly)
	}
	sum := sha256.Sum256([]byte(strings.Join(append([]string{d.Title, d.Description, due}, d.Labels...), "\x00")))
	return sum[:]
}

// CreateOnce is [Service.Create] that is safe to repeat: for 24 hours, the same
// key and draft give the task as it was created, whatever became of it since.
func (s *Service) CreateOnce(ctx context.Context, owner uuid.UUID, draft Draft, key string) (Task, error) {
	keyed := &idempotencyKey{key, fingerprint(draft)}
	task, err := s.create(ctx, owner, draft, keyed)
	// The first request may itself have filled the account.
	if !errors.Is(err, ErrKeyReused) && !errors.Is(err, ErrLimitReached) {
		return task, err
	}

	first, err := s.store.findKey(ctx, owner, key)
	switch {
	case errors.Is(err, pgx.ErrNoRows): // The key had expired, or the account is just full.
		return s.create(ctx, owner, draft, keyed)
	case err != nil:
		return Task{}, err
	case !bytes.Equal(first.fingerprint, keyed.fingerprint):
		return Task{}, ErrKeyReused
	}
	task = firstVersion(owner, first.taskID, draft)
	task.CreatedAt, task.UpdatedAt = first.createdAt, first.createdAt
	return task, nil
}

type firstUse struct {
	fingerprint []byte
	taskID      uuid.UUID
	createdAt   time.Time
}

// findKey also frees the key, if it has expired and was not purged yet.
func (s store) findKey(ctx context.Context, owner uuid.UUID, key string) (first firstUse, err error) {
	err = s.q.QueryRow(ctx, `
		WITH expired AS (
			DELETE FROM task_idempotency WHERE user_id = $1 AND key = $2 AND created_at <= now() - $3::interval
		)
		SELECT fingerprint, task_id, created_at FROM task_idempotency
		WHERE user_id = $1 AND key = $2 AND created_at > now() - $3::interval`,
		owner, key, keyLife).Scan(&first.fingerprint, &first.taskID, &first.createdAt)
	return first, err
}

func (s store) purgeKeys(ctx context.Context) error {
	return s.db.Sweep(ctx, `
		DELETE FROM task_idempotency WHERE (user_id, key) IN (
			SELECT user_id, key FROM task_idempotency WHERE created_at <= now() - $2::interval LIMIT $1 FOR UPDATE SKIP LOCKED)`, keyLife)
}
