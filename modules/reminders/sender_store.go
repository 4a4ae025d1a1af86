package reminders

import (
	"context"
	"slices"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/modules/internal/leases"
	"github.com/errand-dev/errand/platform/database"
)

// dueFor lists the oldest of an account's reminders whose time has come.
func dueFor(ctx context.Context, q database.Querier, account uuid.UUID, t topic) ([]reminder, error) {
	return database.All(ctx, q, func(row pgx.Row) (r reminder, err error) {
		err = row.Scan(&r.owner, &r.task, &r.topic, &r.at, &r.recipient)
		return r, err
	}, `SELECT owner_id, task_id, topic, at, user_id FROM errand_reminders
		WHERE user_id = $1 AND topic = $2 AND is_sent = false AND at <= now() ORDER BY at LIMIT $3`, account, t, perMessage)
}

// firstFor is the time of the earliest that an account has yet to hear of, or nil.
func firstFor(ctx context.Context, q database.Querier, account uuid.UUID, t topic) (at *time.Time, isDue bool, err error) {
	err = q.QueryRow(ctx, `
		SELECT min(at), coalesce(min(at) <= now(), false) FROM errand_reminders WHERE user_id = $1 AND topic = $2 AND is_sent = false`,
		account, t).Scan(&at, &isDue)
	return at, isDue, err
}

// isGiven leaves alone a reminder that the planner has since given to someone else. Each is looked up by its key.
const isGiven = `ctid = ANY(ARRAY(SELECT found.ctid FROM ` + given + `, LATERAL (
	SELECT ctid FROM errand_reminders r
	WHERE (r.owner_id, r.task_id, r.topic, r.at) = (given.owner_id, given.task_id, given.topic, given.at) AND r.user_id = given.user_id LIMIT 1) found))`

// record deletes a stale reminder and does not mark it, so that the planner can still give it to the task's new assignee.
func (s *sender) record(ctx context.Context, b batch, sent []reminder, failures int) (err error) {
	if done := slices.Concat(sent, b.unwanted); len(done) > 0 {
		_, err = s.db.Exec(ctx, `UPDATE errand_reminders SET is_sent = true WHERE `+isGiven, columnsOf(done)...)
	}
	if err == nil && len(b.stale) > 0 {
		_, err = s.db.Exec(ctx, `DELETE FROM errand_reminders WHERE `+isGiven, columnsOf(b.stale)...)
	}
	if err == nil && failures != b.recipient.failures {
		_, err = s.db.Exec(ctx, `UPDATE errand_reminder_recipients SET failures = $2 WHERE id = $1`, b.recipient.id, failures)
	}
	return err
}

// wakeRecipient has what waits for an account tried at once.
func wakeRecipient(ctx context.Context, q database.Querier, account uuid.UUID) error {
	_, err := q.Exec(ctx, `UPDATE errand_reminder_recipients SET `+leases.DueNow+` WHERE id = $1`, account)
	return err
}
