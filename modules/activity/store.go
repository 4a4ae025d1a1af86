package activity

import (
	"cmp"
	"context"
	"time"

	sq "github.com/Masterminds/squirrel"
	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/modules/auth"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/hook"
)

type journal struct {
	db       *database.DB
	keptDays int
}

// happening is an entry to write.
type happening struct {
	action  string
	account uuid.UUID
	actor   hook.Actor
	method  auth.Method
}

func record(ctx context.Context, tx *database.Tx, h happening) error {
	const insert = `INSERT INTO activity_entries (id, action, user_id, actor_id, method) VALUES ($1, $2, $3, $4, $5)`
	id, err := uuid.NewV7()
	if err != nil {
		return err
	}
	actor := uuid.NullUUID{UUID: h.actor.UserID, Valid: h.actor.UserID != uuid.Nil}
	if !h.actor.Addr.IsValid() {
		_, err = tx.Exec(ctx, insert, id, h.action, h.account, actor, h.method)
		return err
	}
	// An actor whose account has just been deleted leaves no address.
	_, err = tx.Exec(ctx, `
		WITH entry AS (`+insert+`)
		INSERT INTO activity_clients (entry_id, user_id, ip, user_agent) SELECT $1, id, $7, $8 FROM users WHERE id = $6 FOR KEY SHARE`,
		id, h.action, h.account, actor, h.method, cmp.Or(h.actor.UserID, h.account), h.actor.Addr.String(), h.actor.UserAgent)
	return err
}

// trim keeps the newest of an account's entries of one action.
func trim(ctx context.Context, tx *database.Tx, account uuid.UUID, action string, kept int) error {
	_, err := tx.Exec(ctx, `
		DELETE FROM activity_entries WHERE user_id = $1 AND action = $2 AND id <= (
			SELECT id FROM activity_entries WHERE user_id = $1 AND action = $2 ORDER BY id DESC OFFSET $3 LIMIT 1)`, account, action, kept)
	return err
}

// deleteOld looks only at the oldest entries, so it needs no index on their time.
func (j *journal) deleteOld(ctx context.Context) error {
	return j.db.Sweep(ctx, `
		DELETE FROM activity_entries WHERE id = ANY (ARRAY(SELECT id FROM activity_entries ORDER BY id LIMIT $1))
		AND at < now() - $2::int * interval '24 hours'`, j.keptDays)
}

type entry struct {
	id, account                   uuid.UUID
	actor                         uuid.NullUUID
	at                            time.Time
	action, method, ip, userAgent string
}

// query selects a page, newest first. A zero account or action is any.
type query struct {
	account uuid.UUID
	action  string
	limit   int
	after   *position
}

type position struct{ ID uuid.UUID }

func (j *journal) list(ctx context.Context, q query) (page []entry, next *position, err error) {
	newest := sq.Select("*").From("activity_entries").OrderBy("id DESC").Suffix("LIMIT ?", q.limit+1)
	if q.account != uuid.Nil {
		newest = newest.Where("user_id = ?", q.account)
	}
	if q.action != "" {
		newest = newest.Where("action = ?", q.action)
	}
	if q.after != nil {
		newest = newest.Where("id < ?", q.after.ID)
	}
	sql, args, err := newest.PlaceholderFormat(sq.Dollar).ToSql()
	if err != nil {
		return nil, nil, err
	}
	page, err = database.All(ctx, j.db, scan, `
		SELECT e.id, e.at, e.action, e.user_id, e.actor_id, e.method, coalesce(c.ip, ''), coalesce(c.user_agent, '')
		FROM (`+sql+`) e LEFT JOIN LATERAL (SELECT * FROM activity_clients WHERE entry_id = e.id LIMIT 1) c ON true ORDER BY e.id DESC`, args...)
	if len(page) > q.limit {
		page, next = page[:q.limit], &position{ID: page[q.limit-1].id}
	}
	return page, next, err
}

func scan(row pgx.Row) (e entry, err error) {
	err = row.Scan(&e.id, &e.at, &e.action, &e.account, &e.actor, &e.method, &e.ip, &e.userAgent)
	return e, err
}
