package tasks

import (
	"bytes"
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/internal/sharing"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/server"
)

var (
	errNotAllHere   = fault.Field("ids", fault.BadValue, "must each be one of the tasks here")
	errIDTakenThere = errIDTaken.Saying("A task with one of these ids is already there")
)

// move is some tasks, or a list and its tasks, on their way to another owner.
type move struct {
	from, to sharing.Owner
	ids      []uuid.UUID
	listID   uuid.UUID
}

// move makes it in one transaction, and returns how many tasks it moved. To hooks, each is a deletion and a creation.
func (s *Service) move(ctx context.Context, m move) (moved int, err error) {
	ends := []sharing.Owner{m.from, m.to}
	slices.SortFunc(ends, lockOrder)
	for _, end := range ends {
		if err := s.As(end.Member).ensureOwner(ctx, end.ID); err != nil {
			return 0, err
		}
	}
	err = s.atomically(ctx, func(tx *database.Tx) (err error) {
		for _, end := range ends {
			if _, err := s.As(end.Member).open(ctx, tx, end.ID, nil); err != nil {
				return err
			}
		}
		if m.listID == uuid.Nil {
			moved, err = s.moveTrees(ctx, tx, m)
		} else {
			moved, err = s.moveList(ctx, tx, m)
		}
		return err
	})
	return moved, err
}

// lockOrder is that of deleting an account too: the account, and then workspaces by id. So none of these can deadlock,
// as long as this module is listed before the one that has the workspaces.
func lockOrder(a, b sharing.Owner) int {
	switch {
	case a.IsWorkspace() == b.IsWorkspace():
		return bytes.Compare(a.ID[:], b.ID[:])
	case a.IsWorkspace():
		return 1
	default:
		return -1
	}
}

func (s *Service) moveTrees(ctx context.Context, tx *database.Tx, m move) (int, error) {
	store, ids := s.store.in(tx), distinct(m.ids)
	if count, err := store.countAmong(ctx, m.from.ID, ids); err != nil || count < len(ids) {
		return 0, cmp.Or[error](err, errNotAllHere)
	}
	moving := setOf(ids)
	for level := ids; len(level) > 0; {
		below, err := store.referring(ctx, m.from.ID, underParent, level, maxBulk+1)
		if err != nil {
			return 0, err
		}
		level = slices.DeleteFunc(below, func(id uuid.UUID) bool { return moving[id] })
		maps.Copy(moving, setOf(level))
		if ids = append(ids, level...); len(ids) > maxBulk {
			return 0, errTooManyAtOnce
		}
	}
	return len(ids), s.carry(ctx, tx, m, ids)
}

func (s *Service) moveList(ctx context.Context, tx *database.Tx, m move) (int, error) {
	store := s.store.in(tx)
	list, err := store.list(ctx, m.from.ID, m.listID)
	if err != nil || list.deleted {
		return 0, cmp.Or[error](err, errNoSuchList)
	}
	ids, err := store.referring(ctx, m.from.ID, inList, []uuid.UUID{list.ID}, maxBulk+1)
	if err != nil || len(ids) > maxBulk {
		return 0, cmp.Or[error](err, errTooManyAtOnce)
	}
	if _, err := s.As(m.to.Member).addList(ctx, tx, m.to.ID, list); err != nil {
		return 0, err
	}
	if err := s.carry(ctx, tx, m, ids); err != nil {
		return 0, err
	}
	return len(ids), s.As(m.from.Member).removeList(ctx, tx, m.from.ID, list.ID, false)
}

// carry moves tasks a batch at a time.
func (s *Service) carry(ctx context.Context, tx *database.Tx, m move, ids []uuid.UUID) error {
	moving := setOf(ids)
	for some := range slices.Chunk(ids, maxBatch) {
		if err := server.Pace(ctx); err != nil {
			return err
		}
		if err := s.carrySome(ctx, tx, m, some, moving); err != nil {
			return err
		}
	}
	return nil
}

func (s *Service) carrySome(ctx context.Context, tx *database.Tx, m move, ids []uuid.UUID, moving map[uuid.UUID]bool) error {
	from, to := s.As(m.from.Member), s.As(m.to.Member)
	leaving, err := from.open(ctx, tx, m.from.ID, nil)
	if err != nil {
		return err
	}
	arriving, err := to.open(ctx, tx, m.to.ID, nil)
	if err != nil {
		return err
	}
	lines, err := from.store.in(tx).loadLines(ctx, leaving, ids)
	if err != nil {
		return err
	}
	// The tasks are written before they are deleted, since that is where their text comes from.
	if err := to.store.in(tx).receive(ctx, arriving, m, lines, moving); err != nil {
		return err
	}
	for _, gone := range lines {
		leaving.delete(gone)
	}
	if err := from.close(ctx, tx, leaving); err != nil {
		return err
	}
	return to.tell(ctx, tx, arriving)
}

// receive saves tasks in a ledger, less whatever they refer to that stays behind. So their new owner learns nothing of the old one's.
func (s store) receive(ctx context.Context, l *ledger, m move, lines []*line, moving map[uuid.UUID]bool) error {
	var ids, people []uuid.UUID
	for _, gone := range lines {
		ids, people = append(ids, gone.task.ID), append(people, gone.task.UserID, gone.task.AssigneeID)
	}
	if taken, err := s.countAmong(ctx, l.owner, ids); err != nil || taken > 0 {
		return cmp.Or[error](err, errIDTakenThere)
	}
	members, err := s.membersAmong(ctx, l.owner, people)
	if err != nil {
		return err
	}
	isMember := setOf(members)
	for _, gone := range lines {
		t := gone.task
		t.ListID, t.ParentID, t.nextID = m.listID, keptIf(moving, t.ParentID), keptIf(moving, t.nextID)
		t.UserID, t.AssigneeID = keptIf(isMember, t.UserID), keptIf(isMember, t.AssigneeID)
		if _, err := l.add(line{task: t, textOf: t.ID, importKey: gone.importKey, isParent: gone.isParent, mayReturn: true}); err != nil {
			return err
		}
	}
	l.textOwner = m.from.ID
	return s.save(ctx, l)
}

func setOf(ids []uuid.UUID) map[uuid.UUID]bool {
	set := make(map[uuid.UUID]bool, len(ids))
	for _, id := range ids {
		set[id] = true
	}
	return set
}

func keptIf(among map[uuid.UUID]bool, id uuid.UUID) uuid.UUID {
	if !among[id] {
		return uuid.Nil
	}
	return id
}

// countAmong says how many of some ids are an owner's tasks.
func (s store) countAmong(ctx context.Context, owner uuid.UUID, ids []uuid.UUID) (count int, err error) {
	err = s.q.QueryRow(ctx, `
		SELECT count(*) FROM unnest($2::uuid[]) AS wanted (task_id),
		LATERAL (SELECT FROM tasks WHERE user_id = $1 AND id = task_id LIMIT 1) t`, owner, ids).Scan(&count)
	return count, err
}
