package reminders

import (
	"cmp"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/tasks"
	"github.com/errand-dev/errand/platform/wire"
)

// topic is what a message is about. A person can turn each off. It is stored, so a value never changes.
type topic string

const reminding, assigning topic = "reminders", "assignments"

// reminder is one time at which someone is to hear of a task.
type reminder struct {
	owner, task uuid.UUID
	topic       topic
	at          time.Time
	recipient   uuid.UUID
}

// recipientOf is a task's assignee, or else whoever made it.
func recipientOf(t tasks.Task) uuid.UUID { return cmp.Or(t.AssigneeID, t.UserID) }

// timesOf is when a task's reminders are due, those in the past too. It is empty for a task that is done or has no date.
func timesOf(t tasks.Task) []time.Time {
	if len(t.Reminders) == 0 || t.Completed() || t.DueDate == nil {
		return nil
	}
	t.DueTime = cmp.Or(t.DueTime, "09:00")
	due := t.DueAt()
	return wire.Each(t.Reminders, func(minutes int) time.Time { return due.Add(-time.Duration(minutes) * time.Minute) })
}

// holdsFor reports whether a reminder is still right for its task as that is now.
func (r reminder) holdsFor(t tasks.Task) bool {
	if r.topic == assigning {
		return t.AssigneeID == r.recipient && !t.Completed()
	}
	return recipientOf(t) == r.recipient && slices.ContainsFunc(timesOf(t), r.at.Equal)
}

// columnsOf is some reminders as arrays: their owners, tasks, topics, times and recipients.
func columnsOf(all []reminder) []any {
	return []any{
		wire.Each(all, func(r reminder) uuid.UUID { return r.owner }),
		wire.Each(all, func(r reminder) uuid.UUID { return r.task }),
		wire.Each(all, func(r reminder) string { return string(r.topic) }),
		wire.Each(all, func(r reminder) time.Time { return r.at }),
		wire.Each(all, func(r reminder) uuid.UUID { return r.recipient }),
	}
}

// given reads [columnsOf] as a table, from a statement's first parameters.
const given = `unnest($1::uuid[], $2::uuid[], $3::text[], $4::timestamptz[], $5::uuid[]) AS given (owner_id, task_id, topic, at, user_id)`
