package tasks

import (
	"cmp"
	"math"
	"slices"
	"time"

	sq "github.com/Masterminds/squirrel"
	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/input"
)

// Sort is an order of tasks. Cursors hold its value, so none may change.
type Sort uint8

// The orders.
const (
	NewestFirst Sort = iota
	OldestFirst
	DueFirst
	LastChangedFirst
	HighestPriorityFirst

	byPosition // It is only for the route, since a Position has no room for its key.
)

var sortNames = []string{
	NewestFirst: "-createdAt", OldestFirst: "createdAt", DueFirst: "dueDate", LastChangedFirst: "-updatedAt",
	HighestPriorityFirst: "priority", byPosition: "position",
}

// Position is a place in one order.
type Position struct {
	Sort Sort
	Key  int64 // Unix microseconds, undated, or a priority's rank.
	ID   uuid.UUID
}

// positionCursor is a place in the order byPosition.
type positionCursor struct {
	Position string
	ID       uuid.UUID
}

func (c positionCursor) isValid() bool { return isPosition(c.Position) }

const (
	undated = math.MaxInt64
	// dueKey is the expression of the index tasks_due. It puts undated tasks last.
	dueKey = `coalesce(due_date, 'infinity')`
	// unplaced sorts after every position.
	unplaced    = "~"
	positionKey = `coalesce(position, '` + unplaced + `')`
	priorityKey = `CASE priority WHEN 'high' THEN 0 WHEN 'medium' THEN 1 WHEN 'low' THEN 2 ELSE 3 END`
)

// order is how a Sort is done. Each is total.
type order struct {
	by       string
	hasIndex bool
	key      func(Task) int64
	after    func(p Position, position string) sq.Sqlizer
}

var orders = []order{
	NewestFirst: {"created_at DESC, id DESC", true, createdKey, func(p Position, _ string) sq.Sqlizer {
		return sq.Expr("(created_at, id) < (?, ?)", time.UnixMicro(p.Key), p.ID)
	}},
	OldestFirst: {"created_at, id", true, createdKey, func(p Position, _ string) sq.Sqlizer {
		return sq.Expr("(created_at, id) > (?, ?)", time.UnixMicro(p.Key), p.ID)
	}},
	DueFirst: {dueKey + ", id", true, dueDateKey, func(p Position, _ string) sq.Sqlizer {
		day := "infinity"
		if p.Key != undated {
			day = time.UnixMicro(p.Key).UTC().Format(time.DateOnly)
		}
		return sq.Expr("("+dueKey+", id) > (?::date, ?)", day, p.ID)
	}},
	// seq follows updated_at and has no ties, so the sync index serves this order too.
	LastChangedFirst: {"seq DESC", true, func(t Task) int64 { return t.seq }, func(p Position, _ string) sq.Sqlizer {
		return sq.Expr("seq < ?", p.Key)
	}},
	// These two sort whatever the filters leave. An index for either would slow every write.
	HighestPriorityFirst: {priorityKey + ", id", false, priorityRank, func(p Position, _ string) sq.Sqlizer {
		return sq.Expr("("+priorityKey+", id) > (?::bigint, ?)", p.Key, p.ID)
	}},
	byPosition: {positionKey + ", id", false, func(Task) int64 { return 0 }, func(p Position, position string) sq.Sqlizer {
		return sq.Expr("("+positionKey+", id) > (?, ?)", cmp.Or(position, unplaced), p.ID)
	}},
}

func priorityRank(t Task) int64 {
	return int64(slices.Index([]Priority{High, Medium, Low, ""}, t.Priority))
}

func createdKey(t Task) int64 { return t.CreatedAt.UnixMicro() }

func dueDateKey(t Task) int64 {
	if t.DueDate == nil {
		return undated
	}
	return t.DueDate.UnixMicro()
}

func readSort(form *input.Form, name string, names []string) Sort {
	if !form.Has(name) {
		return NewestFirst
	}
	return Sort(max(0, slices.Index(names, input.OneOf(form, name, names...)))) //nolint:gosec // An index into a few names.
}

func (s Sort) positionOf(t Task) *Position { return &Position{s, orders[s].key(t), t.ID} }

// accepts reports whether p is from this order, with a key that PostgreSQL can compare.
func (s Sort) accepts(p Position) bool {
	year := time.UnixMicro(p.Key).UTC().Year()
	return p.Sort == s && (year >= 1 && year <= 9999 || s == DueFirst && p.Key == undated)
}
