package reminders

import (
	"context"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/database"
)

func wakeOwners(ctx context.Context, tx *database.Tx, owners []uuid.UUID) error {
	_, err := tx.Exec(ctx, `
		INSERT INTO errand_reminder_owners AS o (id, due_at) SELECT id, now() FROM unnest($1::uuid[]) id ORDER BY id
		ON CONFLICT (id) DO UPDATE SET due_at = now() WHERE o.due_at IS NULL`, owners)
	return err
}

func positionOf(ctx context.Context, q database.Querier, owner uuid.UUID) (seq int64, err error) {
	err = q.QueryRow(ctx, `SELECT seq FROM errand_reminder_owners WHERE id = $1`, owner).Scan(&seq)
	return seq, err
}

// moveOwner does nothing if another replica has been there first.
func moveOwner(ctx context.Context, tx *database.Tx, owner uuid.UUID, from, to int64) (bool, error) {
	moved, err := tx.Exec(ctx, `UPDATE errand_reminder_owners SET seq = $3 WHERE id = $1 AND seq = $2`, owner, from, to)
	return moved > 0, err
}

func forgetOwner(ctx context.Context, tx *database.Tx, owner uuid.UUID) error {
	_, err := tx.Exec(ctx, `DELETE FROM errand_reminder_owners WHERE id = $1`, owner)
	return err
}

// store wakes the recipients first, since their rows are what the reminders refer to.
func (p plan) store(ctx context.Context, tx *database.Tx) error {
	all := columnsOf(slices.Concat(p.ahead, p.passed))
	_, err := tx.Exec(ctx, `
		INSERT INTO errand_reminder_recipients AS r (id, due_at) SELECT user_id, min(at) FROM `+given+` GROUP BY user_id ORDER BY user_id
		ON CONFLICT (id) DO UPDATE SET due_at = excluded.due_at WHERE r.due_at IS NULL OR r.due_at > excluded.due_at`, all...)
	if err != nil {
		return err
	}
	_, err = tx.Exec(ctx, `
		DELETE FROM errand_reminders WHERE owner_id = $6 AND task_id = ANY($7::uuid[] || $8::uuid[])
			AND CASE topic WHEN 'reminders' THEN task_id = ANY($7) ELSE task_id = ANY($8) END
			AND (task_id, topic, at) NOT IN (SELECT task_id, topic, at FROM `+given+`)`, append(all, p.owner, p.changed, p.assigned)...)
	if err == nil && len(p.passed) > 0 {
		_, err = tx.Exec(ctx, `
			UPDATE errand_reminders r SET user_id = given.user_id FROM `+given+`
			WHERE r.owner_id = $6 AND r.task_id = ANY($2) AND (r.task_id, r.topic, r.at) = (given.task_id, given.topic, given.at)
				AND r.user_id <> given.user_id`, append(columnsOf(p.passed), p.owner)...)
	}
	if err == nil && len(p.ahead) > 0 {
		_, err = tx.Exec(ctx, `
			INSERT INTO errand_reminders AS r (owner_id, task_id, topic, at, user_id) SELECT DISTINCT * FROM `+given+`
			ON CONFLICT (owner_id, task_id, topic, at) DO UPDATE SET user_id = excluded.user_id WHERE r.user_id <> excluded.user_id`,
			columnsOf(p.ahead)...)
	}
	return err
}

// forgetSent is a job.
func (p *planner) forgetSent(ctx context.Context) error {
	const kept = 7 * 24 * time.Hour
	return p.db.Sweep(ctx, `
		DELETE FROM errand_reminders WHERE (owner_id, task_id, topic, at) IN (
			SELECT owner_id, task_id, topic, at FROM errand_reminders WHERE is_sent AND at < now() - $2::interval LIMIT $1)`, kept)
}
