package tasks

import (
	"context"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/hook"
)

// EventKind is what happened to a task.
type EventKind string

// The kinds of [Event].
const (
	Created EventKind = "created"
	Updated EventKind = "updated"
	Deleted EventKind = "deleted"
)

// Event is a write to a task, for hooks. The tasks that go with a deleted account have none.
type Event struct {
	Kind  EventKind
	Owner uuid.UUID
	// Before is zero when the task is created, and After when it is deleted.
	Before, After Task
	Actor         hook.Actor
}

// write is one change to one task. Every path that changes tasks makes one, and hands it to [Service.apply].
type write struct {
	kind  EventKind
	owner uuid.UUID
	id    uuid.UUID // Zero for a task that does not exist yet.
	// run is a single statement, which returns the task as it then is.
	run func(store) (Task, error)
}

// apply makes a write, with its hooks or not at all. With no hook, that takes no transaction.
func (s *Service) apply(ctx context.Context, w write) (after Task, err error) {
	withHooks := func(tx *database.Tx) (err error) {
		after, err = s.applyIn(ctx, tx, w)
		return err
	}
	switch {
	case s.tx != nil:
		err = s.tx.Savepoint(ctx, func() error { return withHooks(s.tx) })
	case s.events.Active():
		err = s.store.db.InTx(ctx, withHooks)
	default:
		return w.run(s.store)
	}
	if err != nil {
		return Task{}, err
	}
	return after, nil
}

func (s *Service) applyIn(ctx context.Context, tx *database.Tx, w write) (_ Task, err error) {
	store := s.store.in(tx)
	event := Event{Kind: w.kind, Owner: w.owner, Actor: hook.ActorOf(ctx)}
	if w.kind != Created && s.events.Active() {
		if event.Before, err = store.lock(ctx, w.owner, w.id); err != nil {
			return Task{}, err
		}
	}
	if event.After, err = w.run(store); err != nil {
		return Task{}, err
	}
	return event.After, s.events.Fire(ctx, tx, event)
}

// awaitWrites runs before an account is deleted. A write whose hook refers to the
// account would otherwise deadlock with the cascade, which needs the owner's row.
func awaitWrites(ctx context.Context, tx *database.Tx, owner uuid.UUID) error {
	_, err := tx.Exec(ctx, lockOwner, owner)
	return err
}
