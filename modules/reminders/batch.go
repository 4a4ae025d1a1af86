package reminders

import (
	"context"
	"errors"
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/internal/sharing"
	"github.com/errand-dev/errand/modules/tasks"
	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/wire"
)

// batch is what is due for a recipient on one topic.
type batch struct {
	recipient recipient
	account   users.User
	// The stale are no longer right for their tasks, or the recipient can no longer see those.
	good, stale, unwanted []reminder
	message               message
	audience              audience
	// upcoming is when the first is due, if none is yet.
	upcoming *time.Time
}

func (b *batch) isEmpty() bool { return len(b.good)+len(b.stale)+len(b.unwanted) == 0 }

// gather reads each task as it is now, so nothing stale is sent however far behind the planner is.
func (s *sender) gather(ctx context.Context, account uuid.UUID, topic topic) (b batch, err error) {
	first, isDue, err := firstFor(ctx, s.db, account, topic)
	if !isDue {
		return batch{upcoming: first}, err
	}
	b.message.topic = topic
	if b.account, err = s.users.Get(ctx, account); err != nil {
		return b, err
	}
	if b.recipient, err = recipientFor(ctx, s.db, account); err != nil {
		return b, err
	}
	due, err := dueFor(ctx, s.db, account, topic)
	if err != nil || len(due) == 0 { // The planner has just taken them away, so it looks again.
		return batch{upcoming: first}, err
	}
	if !b.account.IsActive || !b.recipient.wants(topic) {
		b.unwanted = due
		return b, nil
	}
	byOwner := map[uuid.UUID][]reminder{}
	for _, r := range due {
		byOwner[r.owner] = append(byOwner[r.owner], r)
	}
	for owner, reminders := range byOwner {
		seen, err := s.visible(ctx, account, owner, reminders)
		if err != nil {
			return b, err
		}
		b.add(reminders, seen)
	}
	if len(b.good) > 0 {
		b.audience, err = s.devices.audienceOf(ctx, account)
	}
	return b, err
}

// visible asks who is a member after it has read the tasks. So it returns nothing from after a removal.
func (s *sender) visible(ctx context.Context, account, owner uuid.UUID, reminders []reminder) ([]tasks.Task, error) {
	found, err := s.feed.Get(ctx, owner, wire.Each(reminders, func(r reminder) uuid.UUID { return r.task }))
	switch {
	case err != nil || owner == account:
		return found, err
	case s.shared == nil:
		return nil, nil
	}
	if err = s.shared.CheckAnew(ctx, owner, account, sharing.Read); errors.Is(err, fault.ErrNotFound) {
		return nil, nil
	}
	return found, err
}

// add takes some reminders of one owner's, with those of their tasks that the recipient can see. The message names each task once.
func (b *batch) add(reminders []reminder, seen []tasks.Task) {
	byID, latest := map[uuid.UUID]tasks.Task{}, map[uuid.UUID]time.Time{}
	for _, t := range seen {
		byID[t.ID] = t
	}
	for _, r := range reminders {
		if t, exists := byID[r.task]; exists && r.holdsFor(t) {
			b.good, latest[r.task] = append(b.good, r), r.at
		} else {
			b.stale = append(b.stale, r)
		}
	}
	for id, at := range latest {
		b.message.add(byID[id], at)
	}
}
