package workspaces

import (
	"context"
	"errors"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/platform/database"
)

type store struct{ q database.Querier }

type locking string

const (
	noLock locking = ""
	// rowLock does not hold up the rows that other modules add to the workspace.
	rowLock locking = " FOR NO KEY UPDATE"
)

const workspaceColumns = `id, name, created_at`

func scanWorkspace(row pgx.Row) (w Workspace, err error) {
	err = row.Scan(&w.ID, &w.Name, &w.CreatedAt)
	if errors.Is(err, pgx.ErrNoRows) {
		err = ErrNotFound
	}
	return w, err
}

func scanID(row pgx.Row) (id uuid.UUID, err error) {
	err = row.Scan(&id)
	return id, err
}

func (s store) workspace(ctx context.Context, id uuid.UUID, lock locking) (Workspace, error) {
	return scanWorkspace(s.q.QueryRow(ctx, `SELECT `+workspaceColumns+` FROM errand_workspaces WHERE id = $1`+string(lock), id))
}

func (s store) lockWorkspacesOf(ctx context.Context, account uuid.UUID) ([]Workspace, error) {
	return database.All(ctx, s.q, scanWorkspace, `
		SELECT `+workspaceColumns+` FROM errand_workspaces
		WHERE id IN (SELECT workspace_id FROM errand_members WHERE user_id = $1) ORDER BY id`+string(rowLock), account)
}

func (s store) insertWorkspace(ctx context.Context, name string) (Workspace, error) {
	return scanWorkspace(s.q.QueryRow(ctx, `INSERT INTO errand_workspaces (name) VALUES ($1) RETURNING `+workspaceColumns, name))
}

func (s store) rename(ctx context.Context, id uuid.UUID, name string) error {
	_, err := s.q.Exec(ctx, `UPDATE errand_workspaces SET name = $2 WHERE id = $1`, id, name)
	return err
}

func (s store) deleteWorkspace(ctx context.Context, id uuid.UUID) error {
	_, err := s.q.Exec(ctx, `DELETE FROM errand_workspaces WHERE id = $1`, id)
	return err
}

// ownerless is in random order, so that workspaces whose hooks keep failing cannot hide the others.
func (s store) ownerless(ctx context.Context) ([]uuid.UUID, error) {
	return database.All(ctx, s.q, scanID, `
		SELECT id FROM errand_workspaces w
		WHERE NOT EXISTS (SELECT FROM errand_members WHERE workspace_id = w.id AND role = 'owner')
		ORDER BY random() LIMIT 5000`)
}

func (s store) missing(ctx context.Context, ids []uuid.UUID) ([]uuid.UUID, error) {
	return database.All(ctx, s.q, scanID,
		`SELECT given FROM unnest($1::uuid[]) given WHERE NOT EXISTS (SELECT FROM errand_workspaces WHERE id = given)`, ids)
}
