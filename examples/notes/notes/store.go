package notes

import (
	"context"
	"errors"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/jobs"
	"github.com/errand-dev/errand/platform/wire"
)

// ErrNotFound is a note that is missing, or someone else's.
var ErrNotFound = fault.ErrNotFound.Saying("There is no such note")

// Note is a note.
type Note struct {
	ID        uuid.UUID `json:"id"`
	Text      string    `json:"text"`
	CreatedAt wire.Time `json:"createdAt"`
}

// Store keeps notes. The owner is part of every condition.
type Store struct {
	db       *database.DB
	queue    *jobs.Queue
	settings Settings
}

// NewStore returns a Store.
func NewStore(db *database.DB, queue *jobs.Queue, settings Settings) *Store {
	return &Store{db: db, queue: queue, settings: settings}
}

func scan(row pgx.Row) (n Note, err error) {
	err = row.Scan(&n.ID, &n.Text, &n.CreatedAt.Time)
	if errors.Is(err, pgx.ErrNoRows) {
		err = ErrNotFound
	}
	return n, err
}

func insert(ctx context.Context, tx *database.Tx, owner uuid.UUID, text string) (Note, error) {
	return scan(tx.QueryRow(ctx, `INSERT INTO notes (user_id, text) VALUES ($1, $2) RETURNING id, text, created_at`, owner, text))
}

// Create adds a note, together with its reminder if it has one.
func (s *Store) Create(ctx context.Context, owner uuid.UUID, text string, remindAt *time.Time) (note Note, err error) {
	err = s.db.InTx(ctx, func(tx *database.Tx) error {
		if note, err = insert(ctx, tx, owner, text); err != nil || remindAt == nil {
			return err
		}
		return s.queue.AddAt(ctx, tx, reminder{Owner: owner, Note: note.ID}, *remindAt)
	})
	return note, err
}

func (s *Store) welcome(ctx context.Context, tx *database.Tx, e users.Event) error {
	if e.Kind != users.Created || s.settings.Welcome == "" {
		return nil
	}
	_, err := insert(ctx, tx, e.After.ID, s.settings.Welcome)
	return err
}

// Get returns a note.
func (s *Store) Get(ctx context.Context, owner, id uuid.UUID) (Note, error) {
	return scan(s.db.QueryRow(ctx, `SELECT id, text, created_at FROM notes WHERE user_id = $1 AND id = $2`, owner, id))
}

// List returns an account's notes, newest first.
func (s *Store) List(ctx context.Context, owner uuid.UUID) ([]Note, error) {
	return database.All(ctx, s.db, scan, `SELECT id, text, created_at FROM notes WHERE user_id = $1 ORDER BY created_at DESC`, owner)
}

// Delete removes a note.
func (s *Store) Delete(ctx context.Context, owner, id uuid.UUID) error {
	deleted, err := s.db.Exec(ctx, `DELETE FROM notes WHERE user_id = $1 AND id = $2`, owner, id)
	if err == nil && deleted == 0 {
		return ErrNotFound
	}
	return err
}

func (s *Store) purge(ctx context.Context) error {
	if s.settings.KeepDays == 0 {
		return nil
	}
	return s.db.Sweep(ctx, `
		DELETE FROM notes WHERE (user_id, id) IN (
			SELECT user_id, id FROM notes WHERE created_at < now() - make_interval(days => $2) LIMIT $1)`, s.settings.KeepDays)
}

// Check fails unless the table can be read.
func (s *Store) Check(ctx context.Context) error {
	_, err := s.db.Exec(ctx, `SELECT FROM notes LIMIT 0`)
	return err
}
