package tasks

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"strings"
	"sync"
	"time"

	sq "github.com/Masterminds/squirrel"
	"github.com/google/uuid"
	"golang.org/x/text/unicode/norm"

	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/server"
)

// Query selects and orders tasks. Its zero value is all of them, newest first.
type Query struct {
	Completed      input.Optional[bool]
	Label          string
	DueFrom, DueTo *time.Time               // Both inclusive.
	Text           string                   // A part of the title or the description, whatever its case and accents.
	Words          string                   // Likewise, each word in the title, the description or a label.
	Priority       input.Optional[Priority] // Set and empty is the tasks that have none.
	Sort           Sort
	After          *Position

	room *room // For the page, or nil.
}

// ReadQuery applies the rules for a list's parameters.
func ReadQuery(form *input.Form) (Query, error) {
	q := Query{
		Completed: input.IfPresent(form, "completed", form.Bool),
		Label:     norm.NFC.String(form.OptionalText("label", labelLength)),
		DueFrom:   form.Date("dueFrom"),
		DueTo:     form.Date("dueTo"),
		Text:      form.OptionalText("q", descriptionLength),
		Words:     form.OptionalText("search", descriptionLength),
		Priority: input.IfPresent(form, "priority", func(name string) Priority {
			return Priority(strings.TrimPrefix(fields{form}.word(name, "none", string(Low), string(Medium), string(High)), "none"))
		}),
		Sort: readSort(form, "sort"),
	}
	if len(q.needles().words) > maxWords {
		form.Reject("search", fault.TooLong, fmt.Sprintf("must have at most %d words", maxWords))
	}
	q.After = input.Cursor(form, "cursor", q.Sort.accepts)
	return q, form.Err()
}

// Page returns up to limit tasks, and where the next page begins if there is one.
// It seeks by key, so a deep page costs what the first does.
func (s *Service) Page(ctx context.Context, owner uuid.UUID, q Query, limit int) (page []Task, next *Position, err error) {
	page, err = s.store.find(ctx, owner, q, limit+1)
	if len(page) > limit {
		page = page[:limit]
		next = q.Sort.positionOf(page[limit-1])
	}
	return page, next, err
}

// streamedPage keeps what a stream holds of the largest tasks to about 2 MiB.
const streamedPage = 200

// All yields every task that matches. It reads a page at a time, so a slow consumer holds
// no connection and memory stays bounded. It fails if the account is deleted between two pages.
func (s *Service) All(ctx context.Context, owner uuid.UUID, q Query) iter.Seq2[Task, error] {
	return database.Pages(func(after *Position) ([]Task, *Position, error) {
		rest := q
		rest.After = cmp.Or(after, q.After)
		page, next, err := s.Page(ctx, owner, rest, streamedPage)
		if err == nil && after != nil && next == nil {
			err = s.store.checkOwner(ctx, owner)
		}
		return page, next, err
	})
}

// find is list, less the tasks that a search let through and that do not match.
func (s store) find(ctx context.Context, owner uuid.UUID, q Query, limit int) (found []Task, err error) {
	needles := q.needles()
	if !needles.any() {
		return s.list(ctx, owner, q, limit)
	}
	for size := limit; ; size = max(limit, input.MaxPageSize) {
		page, err := s.list(ctx, owner, q, size)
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
		q.After = q.Sort.positionOf(page[size-1])
	}
}

// smallPage is the usual page, with the one row more that shows whether another follows.
const smallPage = 100 + 1

// room holds a small page. The route reuses them, since a new one is half of all that a request allocates.
type room [smallPage]Task

var rooms = sync.Pool{New: func() any { return new(room) }}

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
	if q.Priority.Set {
		where = append(where, sq.Expr("coalesce(priority, '') = ?", string(q.Priority.Value)))
	}
	if needles := q.needles(); needles.any() {
		where = append(where, needles.condition())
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
	var into []Task
	if q.room != nil {
		into = q.room[:0]
	} else {
		into = make([]Task, 0, min(limit, smallPage))
	}
	if filtered || limit > smallPage { // A filter may have to read the whole account.
		return database.Append(ctx, s.q, into, scanner(owner), sql, args...)
	}
	return s.quick(ctx, into, owner, sql, args...)
}
