package workspaces

import (
	"context"
	"errors"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/token"
	"github.com/errand-dev/errand/platform/wire"
)

const (
	memberColumns = `workspace_id, user_id, role, stamp, joined_at`
	selectMember  = `SELECT ` + memberColumns + ` FROM errand_members WHERE workspace_id = $1 AND user_id = $2`
)

// scanMember leaves the Role empty if there is no row.
func scanMember(row pgx.Row) (m member, err error) {
	err = row.Scan(&m.WorkspaceID, &m.UserID, &m.Role, (*uuid.UUID)(&m.stamp), &m.joinedAt)
	if errors.Is(err, pgx.ErrNoRows) {
		err = nil
	}
	return m, err
}

func (s store) member(ctx context.Context, workspace, account uuid.UUID) (member, error) {
	return scanMember(s.q.QueryRow(ctx, selectMember, workspace, account))
}

// readMembers is [store.member] for a [database.Lookup]. A lone key has the plainer statement.
func readMembers(ctx context.Context, q database.Querier, keys []pair, members []member) (err error) {
	if len(keys) == 1 {
		members[0], err = store{q}.member(ctx, keys[0].workspace, keys[0].account)
		return err
	}
	found, err := database.All(ctx, q, scanMember, `
		SELECT m.* FROM unnest((SELECT $1::uuid[]), (SELECT $2::uuid[])) AS wanted (workspace, account),
			LATERAL (SELECT `+memberColumns+` FROM errand_members WHERE workspace_id = workspace AND user_id = account LIMIT 1) m`,
		wire.Each(keys, func(k pair) uuid.UUID { return k.workspace }), wire.Each(keys, func(k pair) uuid.UUID { return k.account }))
	for _, m := range found {
		for i, key := range keys {
			if key == (pair{m.WorkspaceID, m.UserID}) {
				members[i] = m
			}
		}
	}
	return err
}

// position is a place in the list of members. It is in clients' cursors.
type position struct {
	JoinedAt int64 // Unix microseconds.
	UserID   uuid.UUID
}

func (p position) valid() bool { return p.JoinedAt >= 0 && time.UnixMicro(p.JoinedAt).Year() <= 9999 }

func (s store) members(ctx context.Context, workspace uuid.UUID, after position, limit int) ([]member, error) {
	return database.All(ctx, s.q, scanMember, `
		SELECT `+memberColumns+` FROM errand_members WHERE workspace_id = $1 AND (joined_at, user_id) > ($2, $3)
		ORDER BY joined_at, user_id LIMIT $4`, workspace, time.UnixMicro(after.JoinedAt), after.UserID, limit)
}

func (s store) membersAmong(ctx context.Context, workspace uuid.UUID, accounts []uuid.UUID) ([]member, error) {
	return database.All(ctx, s.q, scanMember,
		`SELECT `+memberColumns+` FROM errand_members WHERE workspace_id = $1 AND user_id = ANY($2)`, workspace, accounts)
}

func (s store) places(ctx context.Context, account uuid.UUID) ([]place, error) {
	return database.All(ctx, s.q, func(row pgx.Row) (p place, err error) {
		err = row.Scan(&p.ID, &p.Name, &p.CreatedAt, &p.Role, (*uuid.UUID)(&p.stamp), &p.joinedAt)
		p.WorkspaceID, p.UserID = p.ID, account
		return p, err
	}, `
		SELECT id, name, created_at, role, stamp, joined_at FROM errand_members JOIN errand_workspaces ON id = workspace_id
		WHERE user_id = $1 ORDER BY joined_at, id`, account)
}

func (s store) counts(ctx context.Context, workspace, account uuid.UUID) (workspaces, members int, err error) {
	err = s.q.QueryRow(ctx, `
		SELECT (SELECT count(*) FROM errand_members WHERE user_id = $2), (SELECT count(*) FROM errand_members WHERE workspace_id = $1)`,
		workspace, account).Scan(&workspaces, &members)
	return workspaces, members, err
}

func (s store) hasOwnerBesides(ctx context.Context, workspace, account uuid.UUID) (has bool, err error) {
	err = s.q.QueryRow(ctx, `SELECT EXISTS (SELECT FROM errand_members WHERE workspace_id = $1 AND role = 'owner' AND user_id <> $2)`,
		workspace, account).Scan(&has)
	return has, err
}

// lockRevokedMembers has them in the order of their revocations and, within a second, the longest-standing last.
func (s store) lockRevokedMembers(ctx context.Context, revoked []token.Revocation) ([]member, error) {
	return database.All(ctx, s.q, scanMember, `
		SELECT `+memberColumns+` FROM errand_members JOIN unnest($1::uuid[], $2::bigint[]) AS r (id, until) ON id = stamp
		ORDER BY until, joined_at DESC, stamp FOR UPDATE OF errand_members`,
		wire.Each(revoked, func(r token.Revocation) uuid.UUID { return r.SessionID }),
		wire.Each(revoked, func(r token.Revocation) int64 { return r.Until.Unix() }))
}

// insertMember replaces a row that a failover has brought back, and that is not deleted again yet.
func (s store) insertMember(ctx context.Context, m Membership, stamp stamp) (member, error) {
	return scanMember(s.q.QueryRow(ctx, `
		INSERT INTO errand_members (workspace_id, user_id, role, stamp) VALUES ($1, $2, $3, $4)
		ON CONFLICT (user_id, workspace_id) DO UPDATE SET role = $3, stamp = $4, joined_at = excluded.joined_at
		RETURNING `+memberColumns, m.WorkspaceID, m.UserID, m.Role, uuid.UUID(stamp)))
}

// saveMember deletes one whose Role is empty.
func (s store) saveMember(ctx context.Context, m member) (err error) {
	if m.Role == "" {
		_, err = s.q.Exec(ctx, `DELETE FROM errand_members WHERE workspace_id = $1 AND user_id = $2`, m.WorkspaceID, m.UserID)
		return err
	}
	_, err = s.q.Exec(ctx, `UPDATE errand_members SET role = $3, stamp = $4 WHERE workspace_id = $1 AND user_id = $2`,
		m.WorkspaceID, m.UserID, m.Role, uuid.UUID(m.stamp))
	return err
}

func (s store) deleteMembers(ctx context.Context, workspaces ...uuid.UUID) (accounts []uuid.UUID, err error) {
	return database.All(ctx, s.q, scanID, `DELETE FROM errand_members WHERE workspace_id = ANY($1) RETURNING user_id`, workspaces)
}

// words is for a parameter. Through a pooler, pgx cannot tell how to send a slice of a type of ours.
func words(roles []Role) []string {
	return wire.Each(roles, func(role Role) string { return string(role) })
}
