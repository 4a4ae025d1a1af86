package guide

import (
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/tasks"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/fault"
)

var errPinned = fault.New(fault.Forbidden, "TASK_PINNED", "Remove the label pinned first")

func (s *Store) keepPinned(_ context.Context, _ *database.Tx, e tasks.Event) error {
	if e.Kind == tasks.Deleted && slices.Contains(e.Before.Labels, "pinned") {
		return errPinned
	}
	return nil
}

// Reviewed is this module's own event.
type Reviewed struct {
	Owner uuid.UUID
	Review
}

func (s *Store) followUp(ctx context.Context, tx *database.Tx, e Reviewed) error {
	if e.Stars < 5 {
		return nil
	}
	_, err := s.tasks.In(tx).Create(ctx, e.Owner, tasks.Draft{Title: "Go back to " + e.Place})
	return err
}
