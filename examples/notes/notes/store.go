package notes

import (
	"context"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/fault"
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
type Store struct{ db *database.DB }

// NewStore returns a Store.
func NewStore(db *database.DB) *Store { return &Store{db} }

func scan(row pgx.Row) (n Note, err error) {
	err = row.Scan(&n.ID, &n.Text, &n.CreatedAt.Time)
	return n, err
}

// Create adds a note.
func (s *Store) Create(ctx context.Context, owner uuid.UUID, text string) (Note, error) {
	return scan(s.db.QueryRow(ctx, `INSERT INTO notes (user_id, text) VALUES ($1, $2) RETURNING id, text, created_at`, owner, text))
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

// Check fails unless the table can be read.
func (s *Store) Check(ctx context.Context) error {
	_, err := s.db.Exec(ctx, `SELECT FROM notes LIMIT 0`)
	return err
}
