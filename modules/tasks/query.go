package tasks

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"strconv"
	"strings"
	"sync"
	"time"

	sq "github.com/Masterminds/squirrel"
	"github.com/google/uuid"
	"golang.org/x/text/unicode/norm"

	"github.com/errand-dev/errand/modules/internal/sharing"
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
	// Each of these, when it is set and zero, is the tasks that have none.
	ListID, ParentID, AssigneeID input.Optional[uuid.UUID]

	Sort  Sort
	After *Position

	afterPosition string // The rest of After, in the order byPosition.
	room          *room  // For the page, or nil.
}

// ReadQuery applies the rules for a list's parameters, less those of [Details].
func ReadQuery(form *input.Form) (Query, error) {
	return readQuery(form, sortNames[:byPosition]), form.Err()
}

func readWholeQuery(form *input.Form, caller uuid.UUID) (Query, error) {
	filter := func(name string) uuid.UUID {
		switch given := strings.ToLower(form.OptionalText(name, input.Length{})); {
		case given == "none":
			return uuid.Nil
		case given == "me" && name == "assigneeId":
			return caller
		default:
			return fields{form}.optionalID(name)
		}
	}
	q := readQuery(form, sortNames)
	q.ListID = input.IfPresent(form, "listId", filter)
	q.ParentID = input.IfPresent(form, "parentId", filter)
	q.AssigneeID = input.IfPresent(form, "assigneeId", filter)
	return q, form.Err()
}

func readQuery(form *input.Form, sorts []string) Query {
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
		Sort: readSort(form, "sort", sorts),
	}
	if len(q.needles().words) > maxWords {
		form.Reject("search", fault.TooLong, fmt.Sprintf("must have at most %d words", maxWords))
	}
	if q.Sort != byPosition {
		q.After = input.Cursor(form, "cursor", q.Sort.accepts)
	} else if cursor := input.Cursor(form, "cursor", positionCursor.isValid); cursor != nil {
		q.After, q.afterPosition = &Position{Sort: byPosition, ID: cursor.ID}, cursor.Position
	}
	return q
}

// after is the same query, for the tasks that follow one.
func (q Query) after(t Task) Query {
	q.After, q.afterPosition = q.Sort.positionOf(t), t.Position
	return q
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
// no connection and memory stays bounded. It fails if, between two pages, the owner is deleted or the member removed.
func (s *Service) All(ctx context.Context, owner uuid.UUID, q Query) iter.Seq2[Task, error] {
	return database.Pages(func(rest *Query) ([]Task, *Query, error) {
		page, next, err := s.Page(ctx, owner, *cmp.Or(rest, &q), streamedPage)
		if err == nil && rest != nil && s.store.isShared() && s.tx == nil {
			err = s.store.workspaces.Check(ctx, owner, s.store.member, sharing.Read)
		}
		if next != nil {
			return page, new(q.after(page[len(page)-1])), err
		}
		if err == nil && rest != nil {
			err = s.store.checkOwner(ctx, owner)
		}
		return page, nil, err
	})
}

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

func (s store) candidates(ctx context.Context, owner uuid.UUID, q Query, limit int) ([]Task, error) {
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
	order := orders[q.Sort]
	filtered := len(where) > 1 || !order.hasIndex
	if q.After != nil {
		where = append(where, order.after(*q.After, q.afterPosition))
	}

	// A subquery hides the limit from the planner. It then keeps one cached plan,
	// which walks the index in order and never sorts a large account.
	condition, args, err := where.ToSql()
	if err == nil {
		condition, err = sq.Dollar.ReplacePlaceholders(condition)
	}
	if err != nil {
		return nil, err
	}
	args = append(args, limit)
	sql := `SELECT ` + columns + ` FROM tasks WHERE ` + condition + ` ORDER BY ` + order.by + ` LIMIT (SELECT $` + strconv.Itoa(len(args)) + `::int)`
	var into []Task
	if q.room != nil {
		into = q.room[:0]
	} else {
		into = make([]Task, 0, min(limit, smallPage))
	}
	if filtered || limit > smallPage { // A filter, or an order with no index, may have to read the whole account.
		return database.Append(ctx, s.q, into, scanner(owner), sql, args...)
	}
	return s.quick(ctx, into, owner, sql, args...)
}
