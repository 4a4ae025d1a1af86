package tasks

import (
	"bytes"
	"context"
	"slices"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/wire"
)

// load gives a ledger all that some operations can touch.
func (s store) load(ctx context.Context, l *ledger, ops []Operation) (err error) {
	var named, lists []uuid.UUID
	for _, op := range ops {
		given := op.Patch.Details.appliedTo(op.Details)
		named, lists = append(named, op.ID, op.NewID, given.ParentID), append(lists, given.ListID)
	}
	if lists = distinct(lists); len(lists) > 0 {
		if l.lists, err = s.listsAmong(ctx, l.owner, lists); err != nil {
			return err
		}
	}
	lines, err := s.loadLines(ctx, l, named)
	if err != nil {
		return err
	}
	_, err = s.loadLines(ctx, l, wire.Each(lines, func(found *line) uuid.UUID { return found.task.nextID }))
	return err
}

// distinct leaves out the zero id too.
func distinct(ids []uuid.UUID) []uuid.UUID {
	slices.SortFunc(ids, func(a, b uuid.UUID) int { return bytes.Compare(a[:], b[:]) })
	return slices.DeleteFunc(slices.Compact(ids), func(id uuid.UUID) bool { return id == uuid.Nil })
}

// loadLines gives a ledger the tasks of some ids, and returns those that it did not have.
func (s store) loadLines(ctx context.Context, l *ledger, ids []uuid.UUID) ([]*line, error) {
	wanted := slices.DeleteFunc(distinct(slices.Clone(ids)), func(id uuid.UUID) bool { return l.lines[id] != nil })
	if len(wanted) == 0 {
		return nil, nil
	}
	// Through unnest, so that each is a lookup by key, however small the planner takes the account to be.
	found, err := database.All(ctx, s.q, lineScanner(l.owner), `
		SELECT t.* FROM unnest($2::uuid[]) AS wanted (task_id),
		LATERAL (SELECT `+lineColumns+` FROM tasks WHERE user_id = $1 AND id = task_id LIMIT 1) t`, l.owner, wanted)
	for _, stored := range found {
		l.lines[stored.task.ID] = stored
	}
	return found, err
}

const lineColumns = columns + `, import_key, is_parent`

// lineScanner is [scanner] for lineColumns.
func lineScanner(owner uuid.UUID) func(pgx.Row) (*line, error) {
	var key pgtype.UUID
	var isParent bool
	scan := scanner(owner, &key, &isParent)
	return func(row pgx.Row) (*line, error) {
		task, err := scan(row)
		return &line{task: task, storedSeq: task.seq, importKey: key.Bytes, isParent: isParent}, err
	}
}
