package tasks

import (
	"context"
	"errors"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/database"
)

// Service is what can be done with tasks. Each method takes the owner, and
// another's task is no different from one that does not exist.
type Service struct{ store store }

// NewService returns a Service.
func NewService(db *database.DB) *Service { return &Service{store{db}} }

// Versions is the condition of a write: the task must be at one of them. Nil is no condition.
type Versions []int64

// Get returns a task.
func (s *Service) Get(ctx context.Context, owner, id uuid.UUID) (Task, error) {
	return s.store.get(ctx, owner, id)
}

// Create adds a task.
func (s *Service) Create(ctx context.Context, owner uuid.UUID, draft Draft) (Task, error) {
	return s.store.insert(ctx, owner, draft, nil)
}

// Update changes a task.
func (s *Service) Update(ctx context.Context, owner, id uuid.UUID, patch Patch, ifAt Versions) (Task, error) {
	task, err := s.store.update(ctx, owner, id, patch, ifAt)
	return task, s.explain(ctx, err, owner, id, ifAt)
}

// Delete removes a task.
func (s *Service) Delete(ctx context.Context, owner, id uuid.UUID, ifAt Versions) error {
	return s.explain(ctx, s.store.delete(ctx, owner, id, ifAt), owner, id, ifAt)
}

// explain tells why a conditional write found nothing. Only a failure pays for the second query.
func (s *Service) explain(ctx context.Context, err error, owner, id uuid.UUID, ifAt Versions) error {
	if ifAt == nil || !errors.Is(err, ErrNotFound) {
		return err
	}
	if _, err := s.store.get(ctx, owner, id); err != nil {
		return err
	}
	return ErrStale
}
