package workspaces

import (
	"context"
	"errors"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/jobs"
)

const (
	invitationColumns = `id, workspace_id, sender_id, email, role, expires_at, is_mailed`
	openInvitations   = ` FROM errand_invitations WHERE expires_at > now() AND `
)

func scanInvitation(row pgx.Row) (i Invitation, err error) {
	err = row.Scan(&i.ID, &i.WorkspaceID, &i.SenderID, &i.Email, &i.Role, &i.ExpiresAt, &i.isMailed)
	if errors.Is(err, pgx.ErrNoRows) {
		err = errDeadLink
	}
	return i, err
}

func (s store) invitationByToken(ctx context.Context, hash []byte) (Invitation, error) {
	return scanInvitation(s.q.QueryRow(ctx, `SELECT `+invitationColumns+openInvitations+`token_hash = $1`, hash))
}

// invitations is the open ones, newest first.
func (s store) invitations(ctx context.Context, workspace uuid.UUID) ([]Invitation, error) {
	return database.All(ctx, s.q, scanInvitation,
		`SELECT `+invitationColumns+openInvitations+`workspace_id = $1 ORDER BY expires_at DESC, id`, workspace)
}

func (s store) countInvitations(ctx context.Context, workspace uuid.UUID) (open int, err error) {
	err = s.q.QueryRow(ctx, `SELECT count(*)`+openInvitations+`workspace_id = $1`, workspace).Scan(&open)
	return open, err
}

func (s store) insertInvitation(ctx context.Context, i Invitation, hash []byte) (Invitation, error) {
	return scanInvitation(s.q.QueryRow(ctx, `
		INSERT INTO errand_invitations (workspace_id, sender_id, email, role, is_mailed, token_hash, expires_at)
		VALUES ($1, $2, $3, $4, $5, $6, now() + $7::interval) RETURNING `+invitationColumns,
		i.WorkspaceID, i.SenderID, i.Email, i.Role, i.isMailed, hash, invitationLife))
}

func (s store) deleteInvitation(ctx context.Context, workspace, id uuid.UUID) ([]Invitation, error) {
	return s.deleteInvitations(ctx, `id = $2`, workspace, id)
}

func (s store) deleteInvitationTo(ctx context.Context, workspace uuid.UUID, email input.Email) ([]Invitation, error) {
	return s.deleteInvitations(ctx, `email = $2`, workspace, email)
}

func (s store) deleteInvitationsOf(ctx context.Context, workspace, sender uuid.UUID, spared []Role) ([]Invitation, error) {
	return s.deleteInvitations(ctx, `sender_id = $2 AND role <> ALL($3::text[])`, workspace, sender, words(spared))
}

// deleteInvitations deletes those of the workspace $1 that meet a condition, and returns the ones that were open.
func (s store) deleteInvitations(ctx context.Context, condition string, args ...any) ([]Invitation, error) {
	return database.All(ctx, s.q, scanInvitation, `
		WITH deleted AS (DELETE FROM errand_invitations WHERE workspace_id = $1 AND `+condition+` RETURNING *)
		SELECT `+invitationColumns+` FROM deleted WHERE expires_at > now()`, args...)
}

func (s store) deleteInvitationsByID(ctx context.Context, ids []uuid.UUID) error {
	_, err := s.q.Exec(ctx, `DELETE FROM errand_invitations WHERE id = ANY($1)`, ids)
	return err
}

// deleteAllInvitationsTo holds no workspace's lock, so it leaves a row that is being changed.
func (s store) deleteAllInvitationsTo(ctx context.Context, email input.Email) error {
	_, err := s.q.Exec(ctx, `
		DELETE FROM errand_invitations WHERE id IN (SELECT id FROM errand_invitations WHERE email = $1 FOR UPDATE SKIP LOCKED)`, email)
	return err
}

func sweepOfInvitations(db *database.DB) jobs.Job {
	return jobs.Every("errand.invitations.sweep", time.Hour, func(ctx context.Context) error {
		return db.Sweep(ctx, `
			DELETE FROM errand_invitations WHERE id IN (
				SELECT id FROM errand_invitations WHERE expires_at < now() LIMIT $1 FOR UPDATE SKIP LOCKED)`)
	})
}
