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
	store  store
	events *hook.Point[Event]
	tx     *database.Tx // Set by In.
}

// NewService returns a Service.
func NewService(db *database.DB) *Service {
	return &Service{store: store{db: db, q: db}, events: &hook.Point[Event]{}}
}

// In returns the service as part of a transaction, such as a hook's. It sees that
// transaction's changes, and its writes commit with them. Those fire hooks as any others do.
func (s *Service) In(tx *database.Tx) *Service {
	return &Service{store: s.store.in(tx), events: s.events, tx: tx}
}

// Versions is the condition of a write: the task must be at one of them. Nil is no condition.
type Versions []int64

// Get returns a task.
func (s *Service) Get(ctx context.Context, owner, id uuid.UUID) (Task, error) {
	return s.store.get(ctx, owner, id)
}

// Create adds a task.
func (s *Service) Create(ctx context.Context, owner uuid.UUID, draft Draft) (Task, error) {
	return s.create(ctx, owner, draft, nil)
}

func (s *Service) create(ctx context.Context, owner uuid.UUID, draft Draft, key *idempotencyKey) (Task, error) {
	return s.apply(ctx, write{kind: Created, owner: owner, run: func(s store) (Task, error) {
		return s.insert(ctx, owner, draft, key)
	}})
}

// Update changes a task.
func (s *Service) Update(ctx context.Context, owner, id uuid.UUID, patch Patch, ifAt Versions) (Task, error) {
	task, err := s.apply(ctx, write{kind: Updated, owner: owner, id: id, run: func(s store) (Task, error) {
		return s.update(ctx, owner, id, patch, ifAt)
	}})
	return task, s.explain(ctx, err, owner, id, ifAt)
}

// Delete removes a task.
func (s *Service) Delete(ctx context.Context, owner, id uuid.UUID, ifAt Versions) error {
	_, err := s.apply(ctx, write{kind: Deleted, owner: owner, id: id, run: func(s store) (Task, error) {
		return Task{}, s.delete(ctx, owner, id, ifAt)
	}})
	return s.explain(ctx, err, owner, id, ifAt)
}

// explain tells why a conditional write found nothing. Only a failure pays for the second query.
func (s *Service) explain(ctx context.Context, err error, owner, id uuid.UUID, ifAt Versions) error {
	if ifAt == nil || err != ErrNotFound { //nolint:errorlint // A hook's own NOT_FOUND would match too.
		return err
	}
	if _, err := s.store.get(ctx, owner, id); err != nil {
		return err
	}
	return ErrStale
}
