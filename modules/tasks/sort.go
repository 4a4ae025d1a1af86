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
)

// order is how a Sort is done. Each is total.
type order struct {
	key func(Task) int64
	// runs is what follows a place, which is nil at the start.
	runs func(after *Position, position string) []run
}

// run is some of an order's tasks, which an index has in that order.
type run struct {
	where sq.And
	by    string
}

// indexed is an order that is one run.
func indexed(by string, key func(Task) int64, after func(Position) sq.Sqlizer) order {
	return order{key: key, runs: func(p *Position, _ string) []run {
		if p == nil {
			return []run{{by: by}}
		}
		return []run{{by: by, where: sq.And{after(*p)}}}
	}}
}

var orders = []order{
	NewestFirst: indexed("created_at DESC, id DESC", createdKey, func(p Position) sq.Sqlizer {
		return sq.Expr("(created_at, id) < (?, ?)", time.UnixMicro(p.Key), p.ID)
	}),
	OldestFirst: indexed("created_at, id", createdKey, func(p Position) sq.Sqlizer {
		return sq.Expr("(created_at, id) > (?, ?)", time.UnixMicro(p.Key), p.ID)
	}),
	DueFirst: indexed(dueKey+", id", dueDateKey, func(p Position) sq.Sqlizer {
		day := "infinity"
		if p.Key != undated {
			day = time.UnixMicro(p.Key).UTC().Format(time.DateOnly)
		}
		return sq.Expr("("+dueKey+", id) > (?::date, ?)", day, p.ID)
	}),
	// seq follows updated_at and has no ties, so the sync index serves this order too.
	LastChangedFirst: indexed("seq DESC", func(t Task) int64 { return t.seq }, func(p Position) sq.Sqlizer {
		return sq.Expr("seq < ?", p.Key)
	}),
	// One index of all tasks for either of these would slow every write.
	HighestPriorityFirst: {key: func(t Task) int64 { return int64(slices.Index(ranked, t.Priority)) }, runs: priorityRuns},
	byPosition:           {key: func(Task) int64 { return 0 }, runs: positionRuns},
}

var ranked = []Priority{High, Medium, Low, ""}

func priorityRuns(after *Position, _ string) (runs []run) {
	from := *cmp.Or(after, &Position{})
	for rank, priority := range ranked {
		if int64(rank) >= from.Key {
			runs = append(runs, run{by: "id", where: sq.And{sq.Expr("coalesce(priority, '') = ? AND id > ?", string(priority), from.ID)}})
			from.ID = uuid.Nil
		}
	}
	return runs
}

func positionRuns(after *Position, position string) []run {
	id := cmp.Or(after, &Position{}).ID
	unplaced := func(after uuid.UUID) run {
		return run{by: "id", where: sq.And{sq.Expr("position IS NULL AND id > ?", after)}}
	}
	if after != nil && position == "" {
		return []run{unplaced(id)}
	}
	placed := run{by: "position, id", where: sq.And{sq.Expr("position IS NOT NULL AND (position, id) > (?, ?)", position, id)}}
	return []run{placed, unplaced(uuid.Nil)}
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
