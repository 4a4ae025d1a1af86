package tasks

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"strconv"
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

// once keeps apart the keys of a workspace's members.
func (s *Service) once(key string, fingerprint []byte) *idempotencyKey {
	if s.store.isShared() {
		key = s.store.member.String() + key
	}
	return &idempotencyKey{key: key, fingerprint: fingerprint}
}

// fingerprint is taken after the rules, so that two spellings of one body are one body.
// It is stored, so a draft without the newer fields has the one that it always had.
func fingerprint(d Draft) []byte {
	parts := append([]string{d.Title, d.Description, dayText(d.DueDate)}, d.Labels...)
	if d.Priority != "" || d.Repeat != "" || d.RepeatFromCompletion {
		parts = append(parts, "", string(d.Priority), d.Repeat, strconv.FormatBool(d.RepeatFromCompletion)) // No label is empty.
	}
	sum := sha256.Sum256([]byte(strings.Join(parts, "\x00")))
	return sum[:]
}

func fingerprintOfAll(ops []Operation) []byte {
	sum := sha256.New()
	for _, op := range ops {
		p := op.Patch
		values := Draft{
			Title: p.Title.Value, Description: p.Description.Value, DueDate: p.DueDate.Value, Labels: p.Labels.Value,
			Priority: p.Priority.Value, Repeat: p.Repeat.Value, RepeatFromCompletion: p.RepeatFromCompletion.Value,
		}
		_, _ = sum.Write(append(fingerprint(op.Draft), fingerprint(values)...))
		_, _ = fmt.Fprintln(sum, op.Kind, op.ID, op.IfAt, p.Completed,
			p.Title.Set, p.Description.Set, p.DueDate.Set, p.Labels.Set, p.Priority.Set, p.Repeat.Set, p.RepeatFromCompletion.Set)
		if !op.isPlain() {
			_, _ = fmt.Fprintln(sum, op.NewID, op.Details, p.Details)
		}
	}
	return sum.Sum(nil)
}

// fingerprintOfCreation is that of the draft, if there is no more to it.
func fingerprintOfCreation(op Operation) []byte {
	if op.isPlain() {
		return fingerprint(op.Draft)
	}
	return fingerprintOfAll([]Operation{op})
}

func (s store) firstVersion(owner, id uuid.UUID, draft Draft, at time.Time) Task {
	t := Task{Draft: draft, ID: id, Version: 1, CreatedAt: at, UpdatedAt: at}
	t.belongTo(owner, s.member)
	return t
}

// remember comes before the ledger is saved, since it changes the owner's head.
func (s store) remember(ctx context.Context, l *ledger, ops []Operation, results []Task, key *idempotencyKey) error {
	answer, err := encodeAnswer(ops, results)
	if err != nil {
		return err
	}
	if err := s.makeRoom(ctx, l, answer); err != nil {
		return err
	}
	_, err = s.q.Exec(ctx, `
		INSERT INTO task_idempotency (user_id, key, fingerprint, task_id, created_at, answer) VALUES ($1, $2, $3, $4, $5, $6)
		ON CONFLICT (user_id, key) DO UPDATE SET
			fingerprint = excluded.fingerprint, task_id = excluded.task_id, created_at = excluded.created_at, answer = excluded.answer`,
		l.owner, key.key, key.fingerprint, results[0].ID, l.now, answer)
	return err
}

// replay returns the first answer to a key of a locked owner's, or nil if there is none that still holds.
func (s store) replay(ctx context.Context, owner uuid.UUID, ops []Operation, key *idempotencyKey) ([]Task, error) {
	var stored, encoded []byte
	var at time.Time
	answers := make([]answered, 1)
	err := s.q.QueryRow(ctx, `
		SELECT fingerprint, task_id, created_at, answer FROM task_idempotency WHERE user_id = $1 AND key = $2 AND created_at > $3`,
		owner, key.key, now().Add(-keyLife)).Scan(&stored, &answers[0].ID, &at, &encoded)
	switch {
	case errors.Is(err, pgx.ErrNoRows):
		return nil, nil
	case err != nil:
		return nil, err
	case !bytes.Equal(stored, key.fingerprint):
		return nil, ErrKeyReused
	case !needsNoAnswer(ops):
		if answers, err = decodeAnswer(encoded); err != nil {
			return nil, err
		}
	}
	results := make([]Task, len(answers))
	for i, answer := range answers {
		if answer.Updated != nil {
			results[i] = *answer.Updated
			results[i].nextID = answer.NextID
		} else if ops[i].Kind == Created {
			results[i] = s.firstVersion(owner, answer.ID, ops[i].Draft, at)
		}
	}
	return results, nil
}

// purgeKeys asks for the age twice, since a key can be used anew while this waits for its row.
func (s store) purgeKeys(ctx context.Context) error {
	return s.db.Sweep(ctx, `
		DELETE FROM task_idempotency WHERE created_at <= $2 AND (user_id, key) IN (
			SELECT user_id, key FROM task_idempotency WHERE created_at <= $2 LIMIT $1)`, now().Add(-keyLife))
}
