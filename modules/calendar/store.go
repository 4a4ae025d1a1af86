package calendar

import (
	"context"
	"errors"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/modules/internal/grantor"
	"github.com/errand-dev/errand/modules/internal/sharing"
	"github.com/errand-dev/errand/platform/database"
)

// feed is a stored one, which holds no secret.
type feed struct {
	id    uuid.UUID
	maker grantor.Account
	// Without a workspace it has its maker's own tasks, and without a list all of them.
	workspaceID, listID *uuid.UUID
	createdAt           time.Time
}

func (f feed) owner() sharing.Owner {
	if f.workspaceID == nil {
		return sharing.Owner{ID: f.maker.ID}
	}
	return sharing.Owner{ID: *f.workspaceID, Member: f.maker.ID}
}

type store struct{ q database.Querier }

const columns = `id, user_id, password_version, role, workspace_id, list_id, created_at`

func scan(row pgx.Row) (f feed, err error) {
	err = row.Scan(&f.id, &f.maker.ID, &f.maker.PasswordVersion, &f.maker.Role, &f.workspaceID, &f.listID, &f.createdAt)
	if errors.Is(err, pgx.ErrNoRows) {
		err = errNotFound
	}
	return f, err
}

func (s store) insert(ctx context.Context, f feed, hash []byte) (feed, error) {
	return scan(s.q.QueryRow(ctx, `
		INSERT INTO errand_calendar_feeds (user_id, password_version, role, workspace_id, list_id, hash)
		VALUES ($1, $2, $3, $4, $5, $6) RETURNING `+columns,
		f.maker.ID, f.maker.PasswordVersion, f.maker.Role, f.workspaceID, f.listID, hash))
}

func (s store) find(ctx context.Context, hash []byte) (feed, error) {
	return scan(s.q.QueryRow(ctx, `SELECT `+columns+` FROM errand_calendar_feeds WHERE hash = $1`, hash))
}

func (s store) list(ctx context.Context, account uuid.UUID) ([]feed, error) {
	return database.All(ctx, s.q, scan, `SELECT `+columns+` FROM errand_calendar_feeds WHERE user_id = $1 ORDER BY created_at DESC, id`, account)
}

// delete takes one of an account's feeds or, with nil, all of them.
func (s store) delete(ctx context.Context, account uuid.UUID, id *uuid.UUID) ([]feed, error) {
	return database.All(ctx, s.q, scan,
		`DELETE FROM errand_calendar_feeds WHERE user_id = $1 AND id = coalesce($2, id) RETURNING `+columns, account, id)
}

// deleteOfWorkspace takes one member's feeds or, with nil, everyone's.
func (s store) deleteOfWorkspace(ctx context.Context, workspace uuid.UUID, account *uuid.UUID) error {
	_, err := s.q.Exec(ctx, `DELETE FROM errand_calendar_feeds WHERE workspace_id = $1 AND user_id = coalesce($2, user_id)`, workspace, account)
	return err
}

// deleteRevived takes out the ended feeds that a failover brought back.
func deleteRevived(ctx context.Context, tx *database.Tx, ids []uuid.UUID) error {
	_, err := tx.Exec(ctx, `DELETE FROM errand_calendar_feeds WHERE id = ANY($1)`, ids)
	return err
}
