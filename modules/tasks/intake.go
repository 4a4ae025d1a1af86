package tasks

import (
	"cmp"
	"context"
	"iter"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/text"
)

// intake turns the arrivals that are new into operations, a batch at a time. Of the others it keeps only ids.
type intake struct {
	apply   func([]Operation) error
	addList func(List) error

	done Imported
	held int
	ops  []Operation
	// known is each task's id, by its key. former is the keys of those that were there before, until an arrival claims one.
	known  map[uuid.UUID]uuid.UUID
	former map[uuid.UUID]bool
	// waiting is the tasks that came before their parent, or before one of its ancestors, with that parent's key.
	waiting map[uuid.UUID]uuid.UUID

	lists     map[uuid.UUID]bool
	listNames map[string]uuid.UUID
}

func (in *intake) run(ctx context.Context, s store, owner uuid.UUID, arrivals iter.Seq2[Arrival, error]) (Imported, error) {
	if err := in.load(ctx, s, owner); err != nil {
		return Imported{}, err
	}
	for a, err := range arrivals {
		if err == nil {
			err = in.take(a)
		}
		if err != nil {
			return Imported{}, err
		}
	}
	if err := in.attachWaiting(); err != nil {
		return Imported{}, err
	}
	return in.done, in.flush()
}

func (in *intake) load(ctx context.Context, s store, owner uuid.UUID) error {
	in.known, in.former, in.waiting = map[uuid.UUID]uuid.UUID{}, map[uuid.UUID]bool{}, map[uuid.UUID]uuid.UUID{}
	held, err := database.All(ctx, s.q, func(row pgx.Row) (none struct{}, err error) {
		var id, key uuid.UUID
		err = row.Scan(&id, &key)
		in.known[id], in.known[key], in.former[key] = id, id, true
		return none, err
	}, `SELECT id, coalesce(import_key, id) FROM tasks WHERE user_id = $1`, owner)
	if err != nil {
		return err
	}
	in.held, in.lists, in.listNames = len(held), map[uuid.UUID]bool{}, map[string]uuid.UUID{}
	lists, err := s.lists(ctx, owner)
	for _, list := range lists {
		name := text.Fold(list.Name)
		in.lists[list.ID], in.listNames[name] = true, cmp.Or(in.listNames[name], list.ID)
	}
	return err
}

func (in *intake) take(a Arrival) (err error) {
	if a.List != nil && a.Title == "" {
		_, err = in.listFor(a.List)
		return err
	}
	if _, taken := in.known[a.Key]; !taken && in.former[a.FormerKey] {
		in.known[a.Key], in.former[a.FormerKey] = in.known[a.FormerKey], false
	}
	if _, taken := in.known[a.Key]; taken {
		in.done.Skipped++
		in.former[a.Key] = false
		return nil
	}
	if in.done.Created++; in.held+in.done.Created > MaxTasks {
		return ErrLimitReached
	}
	op := Operation{Kind: Created, Draft: a.Draft, Details: a.Details, past: past{
		id: newID(), key: a.Key, nextID: in.known[a.NextKey], createdAt: a.CreatedAt, completedAt: a.CompletedAt, isImported: true,
	}}
	if op.Details.ListID, err = in.listFor(a.List); err != nil {
		return err
	}
	op.Details.ParentID = in.known[a.ParentKey]
	if a.ParentKey != uuid.Nil && !in.isSettled(op.Details.ParentID) {
		op.Details.ParentID, in.waiting[op.past.id] = uuid.Nil, a.ParentKey
	}
	if a.Key != uuid.Nil {
		in.known[a.Key] = op.past.id
	}
	return in.add(op)
}

// isSettled knows a task that is there, and has its final place.
func (in *intake) isSettled(id uuid.UUID) bool { return id != uuid.Nil && in.waiting[id] == uuid.Nil }

// attachWaiting goes from the top down, so that no task takes subtasks along. It never reaches those in a circle.
func (in *intake) attachWaiting() error {
	children := map[uuid.UUID][]uuid.UUID{}
	var parents []uuid.UUID
	for child, key := range in.waiting {
		parent := in.known[key]
		if children[parent] == nil && (parent == uuid.Nil || in.isSettled(parent)) {
			parents = append(parents, parent)
		}
		children[parent] = append(children[parent], child)
	}
	for i := 0; i < len(parents); i++ {
		parent := parents[i]
		parents = append(parents, children[parent]...)
		if parent == uuid.Nil { // These have no parent after all, but their own subtasks do.
			continue
		}
		for _, child := range children[parent] {
			patch := Patch{Details: DetailsPatch{ParentID: input.Some(parent)}}
			if err := in.add(Operation{Kind: Updated, ID: child, Patch: patch, past: past{isImported: true}}); err != nil {
				return err
			}
		}
	}
	return nil
}

// listFor keeps apart two lists of one name that a file tells apart by id.
func (in *intake) listFor(given *List) (uuid.UUID, error) {
	if given == nil {
		return uuid.Nil, nil
	}
	name := text.Fold(given.Name)
	switch {
	case in.lists[given.ID]:
		return given.ID, nil
	case given.Name == "" || in.listNames[name] != uuid.Nil:
		return in.listNames[name], nil
	case len(in.lists) >= maxLists:
		return uuid.Nil, errManyLists
	}
	list := List{ID: given.ID, Name: given.Name, Color: given.Color, Position: given.Position, Archived: given.Archived}
	if list.ID == uuid.Nil {
		list.ID = newID()
		in.listNames[name] = list.ID
	}
	in.lists[list.ID] = true
	if err := list.Check(); err != nil {
		return uuid.Nil, err
	}
	return list.ID, in.addList(list)
}

func (in *intake) add(op Operation) error {
	if in.ops = append(in.ops, op); len(in.ops) < maxBatch {
		return nil
	}
	return in.flush()
}

func (in *intake) flush() error {
	ops := in.ops
	if in.ops = ops[:0]; len(ops) == 0 {
		return nil
	}
	return in.apply(ops)
}
