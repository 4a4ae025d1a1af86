package tasks

import (
	"context"
	"errors"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/internal/repeat"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/hook"
	"github.com/errand-dev/errand/platform/server"
)

// EventKind is what happened to a task.
type EventKind string

// The kinds of [Event].
const (
	Created EventKind = "created"
	Updated EventKind = "updated"
	Deleted EventKind = "deleted"
)

// Event is a write to an account's own task, for hooks. The tasks that go with a deleted account have none.
type Event struct {
	Kind  EventKind
	Owner uuid.UUID
	// Before is zero when the task is created, and After when it is deleted.
	Before, After Task
	Actor         hook.Actor
}

// Operation is one write. Single writes, batches and imports are all lists of them, which [Service.apply] makes.
type Operation struct {
	Kind EventKind
	// ID and IfAt are for an update or a deletion.
	ID    uuid.UUID
	IfAt  Versions
	Draft Draft
	// Patch is for an update. A creation takes its Zone too.
	Patch Patch
	// Details and NewID are for a creation. NewID, unless it is zero, is the id that the task gets.
	Details Details
	NewID   uuid.UUID

	past past // Of a task that is imported.
}

// isPlain reports whether an operation uses no details, and chooses no id.
func (op Operation) isPlain() bool {
	return op.NewID == uuid.Nil && op.Details.hasNoDetails() && op.Patch.Details.isZero()
}

// refusal is an operation's error, with its place in the list.
type refusal struct {
	place int
	err   error
}

func (r *refusal) Error() string { return r.err.Error() }
func (r *refusal) Unwrap() error { return r.err }

// applyOne takes the fast path if it can. What that does not do, such as saying why not, is left to apply.
func (s *Service) applyOne(ctx context.Context, owner uuid.UUID, op Operation, key *idempotencyKey) (Task, error) {
	if s.hasFastPath(op) {
		if task, err := s.applyFast(ctx, owner, op, key); !errors.Is(err, errNoFastPath) {
			return task, err
		}
	}
	results, err := s.apply(ctx, owner, []Operation{op}, key)
	if refused, ok := errors.AsType[*refusal](err); ok {
		return Task{}, refused.err
	} else if err != nil {
		return Task{}, err
	}
	return results[0], nil
}

// apply makes operations in order, with their hooks, or none of them. It returns
// each one's task, which is zero for a deletion. A key may be nil.
func (s *Service) apply(ctx context.Context, owner uuid.UUID, ops []Operation, key *idempotencyKey) (results []Task, err error) {
	attempt := func(budget *repeat.Budget) error {
		return s.atomically(ctx, func(tx *database.Tx) (err error) {
			results, err = s.applyIn(ctx, tx, owner, ops, key, budget)
			return err
		})
	}
	quick := repeat.Quick()
	if err = attempt(quick); quick.Err() != nil { // Nothing was saved. It waits for the processor with no connection or lock.
		err = server.Heavy(ctx, func() error { return attempt(repeat.ForRequest()) })
	}
	return results, err
}

func (s *Service) atomically(ctx context.Context, work func(*database.Tx) error) error {
	if s.tx != nil {
		return s.tx.Savepoint(ctx, func() error { return work(s.tx) })
	}
	return s.store.db.InTx(ctx, work)
}

func (s *Service) applyIn(
	ctx context.Context, tx *database.Tx, owner uuid.UUID, ops []Operation, key *idempotencyKey, budget *repeat.Budget,
) ([]Task, error) {
	store := s.store.in(tx)
	l, err := s.open(ctx, tx, owner, budget)
	if err != nil {
		return nil, err
	}
	if key != nil {
		if first, err := store.replay(ctx, owner, ops, key); first != nil || err != nil {
			return first, err
		}
	}
	if err := store.load(ctx, l, ops); err != nil {
		return nil, err
	}
	results := make([]Task, len(ops))
	for i, op := range ops {
		if results[i], err = l.enter(i, op); err != nil {
			return nil, &refusal{place: i, err: err}
		}
	}
	if err := l.settle(); err != nil {
		return nil, err
	}
	if key != nil {
		if err := store.remember(ctx, l, ops, results, key); err != nil {
			return nil, err
		}
	}
	if err := s.close(ctx, tx, l); err != nil {
		return nil, err
	}
	return results, nil
}

// open locks an owner, and begins a ledger. One that will search no repeat rule needs no budget.
func (s *Service) open(ctx context.Context, tx *database.Tx, owner uuid.UUID, budget *repeat.Budget) (*ledger, error) {
	head, err := s.store.lockOwner(ctx, tx, owner)
	l := newLedger(owner, head, budget)
	l.member = s.store.member
	return l, err
}

// close saves a ledger. Its hooks come last, so that they find the tasks as they will be committed, and can write more.
func (s *Service) close(ctx context.Context, tx *database.Tx, l *ledger) error {
	if err := s.store.in(tx).save(ctx, l); err != nil {
		return err
	}
	return s.tell(ctx, tx, l)
}

// tell fires a saved ledger's hooks.
func (s *Service) tell(ctx context.Context, tx *database.Tx, l *ledger) error {
	actor := hook.ActorOf(ctx)
	for _, e := range l.events {
		e.Actor = actor
		if err := s.fire(ctx, tx, e.Event); err != nil {
			return &refusal{place: e.place, err: err}
		}
	}
	return nil
}
