package tasks

import (
	"context"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/hook"
)

// Service is what can be done with tasks. Each method takes the owner, and
// another's task is no different from one that does not exist.
type Service struct {
	store           store
	events          *hook.Point[Event]
	workspaceEvents *hook.Point[WorkspaceEvent]
	tx              *database.Tx // Set by In.
}

// NewService returns a Service.
func NewService(db *database.DB) *Service {
	return &Service{store: newStore(db), events: &hook.Point[Event]{}, workspaceEvents: &hook.Point[WorkspaceEvent]{}}
}

// In returns the service as part of a transaction, such as a hook's. It sees that
// transaction's changes, and its writes commit with them. Those fire hooks as any others do.
func (s *Service) In(tx *database.Tx) *Service {
	in := *s
	in.store, in.tx = s.store.in(tx), tx
	return &in
}

// Versions is the condition of a write: the task must be at one of them. Nil is no condition.
type Versions []int64

// Get returns a task.
func (s *Service) Get(ctx context.Context, owner, id uuid.UUID) (Task, error) {
	return s.store.get(ctx, owner, id)
}

// Create adds a task.
func (s *Service) Create(ctx context.Context, owner uuid.UUID, draft Draft) (Task, error) {
	return s.applyOne(ctx, owner, Operation{Kind: Created, Draft: draft}, nil)
}

// CreateOnce is [Service.Create] that is safe to repeat: for 24 hours, the same
// key and draft give the task as it was created, whatever became of it since.
func (s *Service) CreateOnce(ctx context.Context, owner uuid.UUID, draft Draft, key string) (Task, error) {
	return s.applyOne(ctx, owner, Operation{Kind: Created, Draft: draft}, s.once(key, fingerprint(draft)))
}

// Update changes a task. Completing one that repeats makes its successor, and reopening it takes that back.
func (s *Service) Update(ctx context.Context, owner, id uuid.UUID, patch Patch, ifAt Versions) (Task, error) {
	return s.applyOne(ctx, owner, Operation{Kind: Updated, ID: id, Patch: patch, IfAt: ifAt}, nil)
}

// Delete removes a task.
func (s *Service) Delete(ctx context.Context, owner, id uuid.UUID, ifAt Versions) error {
	_, err := s.applyOne(ctx, owner, Operation{Kind: Deleted, ID: id, IfAt: ifAt}, nil)
	return err
}
