package tasks

import (
	"context"
	"iter"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/internal/repeat"
	"github.com/errand-dev/errand/platform/database"
)

// Arrival is a task from a file. One with a List and no Title brings only that list.
type Arrival struct {
	Draft
	// Details has no use for a ListID or a ParentID. An assignee who is no member is dropped.
	Details Details
	// List is the owner's list of that ID, or else of that name, or else a new one. Nil is the inbox.
	List *List
	// Key is the same whenever that task comes. It is skipped while its owner has a task that came with this key, or has it as its id.
	Key uuid.UUID
	// FormerKey, unless it is zero, is the key that an earlier version gave it. A task that came with that stands for one arrival.
	FormerKey uuid.UUID
	// NextKey is its successor's key, which counts if that came before it. It may be zero.
	NextKey uuid.UUID
	// ParentKey is its parent's key, wherever that comes. Below the fifth level it goes beside its parent, and in a circle it has none.
	ParentKey uuid.UUID
	// CreatedAt is now if it is zero.
	CreatedAt   time.Time
	CompletedAt *time.Time
}

// past is what an operation has of an arrival.
type past struct {
	id, key, nextID uuid.UUID
	createdAt       time.Time
	completedAt     *time.Time
	// isImported has the ledger make its details fit, and not refuse them.
	isImported bool
}

// Imported counts an import's tasks.
type Imported struct{ Created, Skipped int }

// Import adds all the arrivals that are new, or none. The owner's other writes wait for it. Hooks fire for each task.
func (s *Service) Import(ctx context.Context, owner uuid.UUID, arrivals iter.Seq2[Arrival, error]) (done Imported, err error) {
	if s.store.isShared() {
		if err := s.ensureOwner(ctx, owner); err != nil {
			return Imported{}, err
		}
	}
	budget := repeat.ForFile()
	err = s.atomically(ctx, func(tx *database.Tx) error {
		if _, err := s.store.lockOwner(ctx, tx, owner); err != nil {
			return err
		}
		in := intake{
			apply: func(ops []Operation) error {
				_, err := s.applyIn(ctx, tx, owner, ops, nil, budget)
				return err
			},
			addList: func(list List) error {
				_, err := s.addList(ctx, tx, owner, list)
				return err
			},
		}
		done, err = in.run(ctx, s.store.in(tx), owner, arrivals)
		return err
	})
	return done, err
}

// PlanImport says what [Service.Import] would do, if no hook refuses.
func (s *Service) PlanImport(ctx context.Context, owner uuid.UUID, arrivals iter.Seq2[Arrival, error]) (Imported, error) {
	in := intake{apply: func([]Operation) error { return nil }, addList: func(List) error { return nil }}
	return in.run(ctx, s.store, owner, arrivals)
}

// fitted is an imported operation with details that its owner can have.
func (l *ledger) fitted(op Operation) Operation {
	parent := &op.Details.ParentID
	if op.Kind == Updated {
		parent = &op.Patch.Details.ParentID.Value
	}
	switch above := l.lineage(*parent); len(above) {
	case 0:
		*parent = uuid.Nil
	case MaxDepth:
		*parent = above[1].task.ID
	}
	if *parent != uuid.Nil {
		op.Details.ListID = uuid.Nil // It follows its parent.
	}
	if !slices.Contains(l.members, op.Details.AssigneeID) {
		op.Details.AssigneeID = uuid.Nil
	}
	return op
}
