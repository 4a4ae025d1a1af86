package reminders

import (
	"context"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/modules/internal/leases"
	"github.com/errand-dev/errand/platform/database"
)

// dueFor lists the oldest of an account's reminders whose time has come.
func dueFor(ctx context.Context, q database.Querier, account uuid.UUID) ([]reminder, error) {
	return database.All(ctx, q, func(row pgx.Row) (r reminder, err error) {
		err = row.Scan(&r.owner, &r.task, &r.topic, &r.at, &r.recipient)
		return r, err
	}, `SELECT owner_id, task_id, topic, at, user_id FROM errand_reminders
		WHERE user_id = $1 AND is_sent = false AND at <= now() ORDER BY at LIMIT $2`, account, perMessage)
}

// isGiven leaves alone a reminder that the planner has since given to someone else. Each is looked up by its key.
const isGiven = `ctid = ANY(ARRAY(SELECT found.ctid FROM ` + given + `, LATERAL (
	SELECT ctid FROM errand_reminders r
	WHERE (r.owner_id, r.task_id, r.topic, r.at) = (given.owner_id, given.task_id, given.topic, given.at) AND r.user_id = given.user_id LIMIT 1) found))`

// record stores a turn, and adds to next when the recipient has more to hear. A stale reminder
// is deleted and not marked, so that the planner can still give it to the task's new assignee.
func (s *sender) record(ctx context.Context, b batch, sent []reminder, failures int, next leases.Next) (_ leases.Next, err error) {
	if len(sent) > 0 {
		_, err = s.db.Exec(ctx, `UPDATE errand_reminders SET is_sent = true WHERE `+isGiven, columnsOf(sent)...)
	}
	if err == nil && len(b.stale) > 0 {
		_, err = s.db.Exec(ctx, `DELETE FROM errand_reminders WHERE `+isGiven, columnsOf(b.stale)...)
	}
	if err == nil && failures != b.recipient.failures {
		_, err = s.db.Exec(ctx, `UPDATE errand_reminder_recipients SET failures = $2 WHERE id = $1`, b.recipient.id, failures)
	}
	if err == nil {
		err = s.db.QueryRow(ctx, `SELECT min(at), coalesce(min(at) <= now(), false) FROM errand_reminders WHERE user_id = $1 AND is_sent = false`,
			b.recipient.id).Scan(&next.At, &next.More)
	}
	return next, err
}
