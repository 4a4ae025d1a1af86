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
	var named, lists, assignees []uuid.UUID
	for _, op := range ops {
		given := op.Patch.Details.appliedTo(op.Details)
		named, lists = append(named, op.ID, op.NewID, given.ParentID), append(lists, given.ListID)
		assignees = append(assignees, given.AssigneeID)
	}
	if l.members, err = s.membersAmong(ctx, l.owner, assignees); err != nil {
		return err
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
	if _, err = s.loadLines(ctx, l, wire.Each(lines, func(found *line) uuid.UUID { return found.task.nextID })); err != nil {
		return err
	}
	if slices.ContainsFunc(ops, Operation.mayMove) {
		if err := s.loadAncestors(ctx, l, named); err != nil {
			return err
		}
	}
	var parents []uuid.UUID
	for _, op := range ops {
		parents = append(parents, l.reachedBy(op, len(ops) == 1)...)
	}
	return s.loadDescendants(ctx, l, parents)
}

func (op Operation) mayMove() bool {
	return op.Details.ParentID != uuid.Nil || op.Patch.Details.ParentID.Set || op.Patch.Details.ListID.Set
}

// reachedBy is the tasks whose subtasks an operation can change or depends on.
func (l *ledger) reachedBy(op Operation, isAlone bool) (parents []uuid.UUID) {
	found := l.find(op.ID)
	if found == nil {
		return nil
	}
	t, p := found.task, op.Patch
	after := p.Details.appliedTo(t.Details)
	completes := p.Completed.Or(false) && (!isAlone || !t.Completed())
	if op.Kind == Deleted || completes || after.ListID != t.ListID || after.ParentID != t.ParentID {
		parents = append(parents, t.ID)
	}
	if reopens := !p.Completed.Or(true); reopens {
		parents = append(parents, t.nextID)
	}
	return parents
}

func (s store) loadAncestors(ctx context.Context, l *ledger, ids []uuid.UUID) error {
	for range MaxDepth - 1 {
		var parents []uuid.UUID
		for _, id := range ids {
			if found := l.find(id); found != nil {
				parents = append(parents, found.task.ParentID)
			}
		}
		if _, err := s.loadLines(ctx, l, parents); err != nil {
			return err
		}
		ids = parents
	}
	return nil
}

// maxSubtasks bounds a ledger's memory, at some 20 MiB of the largest tasks.
const maxSubtasks = 2000

var errManySubtasks = ErrLimitReached.Saying("One request changes at most 2,000 subtasks through their parents. Move or delete some of them first")

func (s store) loadDescendants(ctx context.Context, l *ledger, ids []uuid.UUID) error {
	seen := map[uuid.UUID]bool{}
	for left := maxSubtasks; ; {
		parents := slices.DeleteFunc(distinct(ids), func(id uuid.UUID) bool { return seen[id] || l.find(id) == nil || !l.find(id).isParent })
		if len(parents) == 0 {
			return nil
		}
		for _, id := range parents {
			seen[id] = true
		}
		var err error
		if ids, err = s.referring(ctx, l.owner, underParent, parents, left+1); err != nil {
			return err
		}
		if left -= len(ids); left < 0 {
			return errManySubtasks
		}
		if _, err := s.loadLines(ctx, l, ids); err != nil {
			return err
		}
	}
}

// membersAmong returns those of some accounts that are members of an owner. An account has none.
func (s store) membersAmong(ctx context.Context, owner uuid.UUID, accounts []uuid.UUID) ([]uuid.UUID, error) {
	if accounts = distinct(accounts); len(accounts) == 0 || !s.isShared() {
		return nil, nil
	}
	return s.workspaces.Members(ctx, s.q, owner, accounts)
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
		l.lines[stored.task.ID], stored.textOf = stored, stored.task.ID
		l.link(stored)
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
