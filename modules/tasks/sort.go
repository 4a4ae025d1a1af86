package tasks

import (
	"math"
	"slices"
	"time"

	sq "github.com/Masterminds/squirrel"
	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/input"
)

// Sort is an order of tasks. Cursors hold its value, so new ones go at the end.
type Sort uint8

// The orders.
const (
	NewestFirst Sort = iota
	OldestFirst
	DueFirst
	LastChangedFirst
)

var sortNames = []string{NewestFirst: "-createdAt", OldestFirst: "createdAt", DueFirst: "dueDate", LastChangedFirst: "-updatedAt"}

// Position is a place in one order.
type Position struct {
	Sort Sort
	Key  int64 // Unix microseconds, or undated.
	ID   uuid.UUID
}

const (
	undated = math.MaxInt64
	// dueKey is the expression of the index tasks_due. It puts undated tasks last.
	dueKey = `coalesce(due_date, 'infinity')`
)

// order is how a Sort is done. Each is total and has an index.
type order struct {
	by    string
	key   func(Task) int64
	after func(Position) sq.Sqlizer
}

var orders = []order{
	NewestFirst: {"created_at DESC, id DESC", createdKey, func(p Position) sq.Sqlizer {
		return sq.Expr("(created_at, id) < (?, ?)", time.UnixMicro(p.Key), p.ID)
	}},
	OldestFirst: {"created_at, id", createdKey, func(p Position) sq.Sqlizer {
		return sq.Expr("(created_at, id) > (?, ?)", time.UnixMicro(p.Key), p.ID)
	}},
	DueFirst: {dueKey + ", id", dueDateKey, func(p Position) sq.Sqlizer {
		day := "infinity"
		if p.Key != undated {
			day = time.UnixMicro(p.Key).UTC().Format(time.DateOnly)
		}
		return sq.Expr("("+dueKey+", id) > (?::date, ?)", day, p.ID)
	}},
	// seq follows updated_at and has no ties, so the sync index serves this order too.
	LastChangedFirst: {"seq DESC", func(t Task) int64 { return t.seq }, func(p Position) sq.Sqlizer {
		return sq.Expr("seq < ?", p.Key)
	}},
}

func createdKey(t Task) int64 { return t.CreatedAt.UnixMicro() }

func dueDateKey(t Task) int64 {
	if t.DueDate == nil {
		return undated
	}
	return t.DueDate.UnixMicro()
}

func readSort(form *input.Form, name string) Sort {
	if !form.Has(name) {
		return NewestFirst
	}
	return Sort(max(0, slices.Index(sortNames, input.OneOf(form, name, sortNames...)))) //nolint:gosec // An index into four names.
}

func (s Sort) positionOf(t Task) *Position { return &Position{s, orders[s].key(t), t.ID} }

// accepts reports whether p is from this order, with a key that PostgreSQL can compare.
func (s Sort) accepts(p Position) bool {
	year := time.UnixMicro(p.Key).UTC().Year()
	return p.Sort == s && (year >= 1 && year <= 9999 || s == DueFirst && p.Key == undated)
}
