package tasks

import (
	"context"
	"iter"
	"time"

	sq "github.com/Masterminds/squirrel"
	"github.com/google/uuid"
	"golang.org/x/text/unicode/norm"

	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/text"
)

// Query selects and orders tasks. Its zero value is all of them, newest first.
type Query struct {
	Completed      input.Optional[bool]
	Label          string
	DueFrom, DueTo *time.Time // Both inclusive.
	Text           string     // A part of the title or the description, in any case.
	Sort           Sort
	After          *Position
}

// ReadQuery applies the rules for a list's parameters.
func ReadQuery(form *input.Form) (Query, error) {
	q := Query{
		Completed: input.IfPresent(form, "completed", form.Bool),
		Label:     norm.NFC.String(form.OptionalText("label", labelLength)),
		DueFrom:   form.Date("dueFrom"),
		DueTo:     form.Date("dueTo"),
		Text:      form.OptionalText("q", descriptionLength),
		Sort:      readSort(form, "sort"),
	}
	q.After = input.Cursor(form, "cursor", q.Sort.accepts)
	return q, form.Err()
}

// Page returns up to limit tasks, and where the next page begins if there is one.
// It seeks by key, so a deep page costs what the first does.
func (s *Service) Page(ctx context.Context, owner uuid.UUID, q Query, limit int) (page []Task, next *Position, err error) {
	page, err = s.store.list(ctx, owner, q, limit+1)
	if len(page) > limit {
		page = page[:limit]
		next = q.Sort.positionOf(page[limit-1])
	}
	return page, next, err
}

// All yields every task that matches. It reads a page at a time, so a slow
// consumer holds no connection and memory stays bounded.
func (s *Service) All(ctx context.Context, owner uuid.UUID, q Query) iter.Seq2[Task, error] {
	return func(yield func(Task, error) bool) {
		for q := q; ; {
			page, next, err := s.Page(ctx, owner, q, input.MaxPageSize)
			if err != nil {
				yield(Task{}, err)
				return
			}
			for _, task := range page {
				if !yield(task, nil) {
					return
				}
			}
			if q.After = next; next == nil {
				return
			}
		}
	}
}

// smallPage is the usual page, with the one row more that shows whether another follows.
const smallPage = 100 + 1

func (s store) list(ctx context.Context, owner uuid.UUID, q Query, limit int) ([]Task, error) {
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
	if q.Text != "" {
		needle := text.Fold(q.Text)
		where = append(where, sq.Expr("(strpos(title_folded, ?) > 0 OR strpos(description_folded, ?) > 0)", needle, needle))
	}
	filtered := len(where) > 1
	order := orders[q.Sort]
	if q.After != nil {
		where = append(where, order.after(*q.After))
	}

	// A subquery hides the limit from the planner. It then keeps one cached plan,
	// which walks the index in order and never sorts a large account.
	sql, args, err := sq.Expr(`SELECT `+columns+` FROM tasks WHERE ? ORDER BY `+order.by+` LIMIT (SELECT ?::int)`, where, limit).ToSql()
	if err == nil {
		sql, err = sq.Dollar.ReplacePlaceholders(sql)
	}
	if err != nil {
		return nil, err
	}
	room := make([]Task, 0, min(limit, smallPage))
	if filtered || limit > smallPage { // A filter may have to read the whole account.
		return database.Append(ctx, s.q, room, scanner(owner), sql, args...)
	}
	return s.quick(ctx, room, owner, sql, args...)
}
