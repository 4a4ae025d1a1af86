package tasks

import (
	"context"
	"iter"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/modules/internal/repeat"
	"github.com/errand-dev/errand/platform/database"
)

// Arrival is a task from a file.
type Arrival struct {
	Draft
	// Key is the same whenever that task comes. It is skipped while its owner has a task that came with this key, or has it as its id.
	Key uuid.UUID
	// NextKey is its successor's key, which counts if that came before it. It may be zero.
	NextKey uuid.UUID
	// CreatedAt is now if it is zero.
	CreatedAt   time.Time
	CompletedAt *time.Time
}

// past is what an operation has of an arrival.
type past struct {
	id, key, nextID uuid.UUID
	createdAt       time.Time
	completedAt     *time.Time
}

// Imported counts an import's tasks.
type Imported struct{ Created, Skipped int }

// Import adds all the arrivals that are new, or none. The owner's other writes wait for it. Hooks fire for each task.
func (s *Service) Import(ctx context.Context, owner uuid.UUID, arrivals iter.Seq2[Arrival, error]) (done Imported, err error) {
	budget := repeat.ForFile()
	err = s.atomically(ctx, func(tx *database.Tx) (err error) {
		if _, err := s.store.lockOwner(ctx, tx, owner); err != nil {
			return err
		}
		done, err = s.store.in(tx).sift(ctx, owner, arrivals, func(ops []Operation) error {
			_, err := s.applyIn(ctx, tx, owner, ops, nil, budget)
			return err
		})
		return err
	})
	return done, err
}

// PlanImport says what [Service.Import] would do, if no hook refuses.
func (s *Service) PlanImport(ctx context.Context, owner uuid.UUID, arrivals iter.Seq2[Arrival, error]) (Imported, error) {
	return s.store.sift(ctx, owner, arrivals, func([]Operation) error { return nil })
}

// sift passes on the new arrivals, a batch at a time.
func (s store) sift(ctx context.Context, owner uuid.UUID, arrivals iter.Seq2[Arrival, error], create func([]Operation) error) (Imported, error) {
	known := map[uuid.UUID]uuid.UUID{} // Each task's id, by its key.
	held, err := database.All(ctx, s.q, func(row pgx.Row) (none struct{}, err error) {
		var id, key uuid.UUID
		err = row.Scan(&id, &key)
		known[id], known[key] = id, id
		return none, err
	}, `SELECT id, coalesce(import_key, id) FROM tasks WHERE user_id = $1`, owner)
	if err != nil {
		return Imported{}, err
	}
	var done Imported
	var ops []Operation
	for a, err := range arrivals {
		if err != nil {
			return Imported{}, err
		}
		if _, taken := known[a.Key]; taken {
			done.Skipped++
			continue
		}
		if done.Created++; len(held)+done.Created > MaxTasks {
			return Imported{}, ErrLimitReached
		}
		p := past{id: newID(), key: a.Key, nextID: known[a.NextKey], createdAt: a.CreatedAt, completedAt: a.CompletedAt}
		if ops = append(ops, Operation{Kind: Created, Draft: a.Draft, past: p}); a.Key != uuid.Nil {
			known[a.Key] = p.id
		}
		if len(ops) == maxBatch {
			if err := create(ops); err != nil {
				return Imported{}, err
			}
			ops = ops[:0]
		}
	}
	if len(ops) == 0 {
		return done, nil
	}
	return done, create(ops)
}
