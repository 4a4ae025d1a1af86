package tasks

import (
	"context"
	"slices"
	"strconv"
	"sync"

	sq "github.com/Masterminds/squirrel"
	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/server"
)

// find is candidates, less the tasks that a search let through and that do not match.
func (s store) find(ctx context.Context, owner uuid.UUID, q Query, limit int) (found []Task, err error) {
	needles := q.needles()
	if !needles.any() {
		return s.candidates(ctx, owner, q, limit)
	}
	for size := limit; ; size = max(limit, input.MaxPageSize) {
		page, err := s.candidates(ctx, owner, q, size)
		if err != nil {
			return nil, err
		}
		for _, task := range page {
			if err := server.Pace(ctx); err != nil { // Taking the accents off a long text is slow.
				return nil, err
			}
			if len(found) < limit && needles.match(task) {
				found = append(found, task)
			}
		}
		if len(found) == limit || len(page) < size {
			return found, nil
		}
		q = q.after(page[size-1])
	}
}

// smallPage is the usual page, with the one row more that shows whether another follows.
const smallPage = 100 + 1

// room holds a small page. The route reuses them, since a new one is half of all that a request allocates.
type room [smallPage]Task

var rooms = sync.Pool{New: func() any { return new(room) }}

func (r reference) filter(where sq.And, id input.Optional[uuid.UUID]) sq.And {
	switch {
	case !id.Set:
		return where
	case id.Value == uuid.Nil:
		return append(where, sq.Expr(string(r)+" IS NULL"))
	default:
		return append(where, sq.Expr(string(r)+" = ?", id.Value))
	}
}

func (q Query) filters(owner uuid.UUID) sq.And {
	where := sq.And{sq.Expr("user_id = ?", owner)}
	if q.Completed.Set {
		where = append(where, sq.Expr("(completed_at IS NOT NULL) = ?", q.Completed.Value))
	}
	if q.Label != "" {
		where = append(where, sq.Expr("? = ANY(labels)", q.Label))
	}
	if q.DueFrom != nil {
		where = append(where, sq.Expr(dueKey+" >= ? AND "+dueKey+" < 'infinity'", *q.DueFrom))
	}
	if q.DueTo != nil {
		where = append(where, sq.Expr(dueKey+" <= ?", *q.DueTo))
	}
	if q.Priority.Set {
		where = append(where, sq.Expr("coalesce(priority, '') = ?", string(q.Priority.Value)))
	}
	if needles := q.needles(); needles.any() {
		where = append(where, needles.condition())
	}
	where = inList.filter(where, q.ListID)
	where = underParent.filter(where, q.ParentID)
	where = assignedTo.filter(where, q.AssigneeID)
	return where
}

func (s store) candidates(ctx context.Context, owner uuid.UUID, q Query, limit int) (found []Task, err error) {
	if q.room != nil {
		found = q.room[:0]
	} else {
		found = make([]Task, 0, min(limit, smallPage))
	}
	filters := q.filters(owner)
	// A filter may have to read the whole account, and so may a run of the later orders.
	isQuick := len(filters) == 1 && q.Sort < HighestPriorityFirst && limit <= smallPage
	for _, run := range orders[q.Sort].runs(q.After, q.afterPosition) {
		sql, args, err := run.statement(filters, limit-len(found))
		switch {
		case err != nil:
		case isQuick:
			found, err = s.quick(ctx, found, owner, sql, args...)
		default:
			found, err = database.Append(ctx, s.q, found, scanner(owner), sql, args...)
		}
		if err != nil || len(found) == limit {
			return found, err
		}
	}
	return found, nil
}

// statement hides the limit from the planner, in a subquery. It then keeps one cached
// plan, which walks the index in order and never sorts a large account.
func (r run) statement(filters sq.And, limit int) (sql string, args []any, err error) {
	condition, args, err := slices.Concat(filters, r.where).ToSql()
	if err == nil {
		condition, err = sq.Dollar.ReplacePlaceholders(condition)
	}
	args = append(args, limit)
	return `SELECT ` + columns + ` FROM tasks WHERE ` + condition + ` ORDER BY ` + r.by + ` LIMIT (SELECT $` + strconv.Itoa(len(args)) + `::int)`, args, err
}
