package tasks

import (
	"context"
	"regexp"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/input"
)

// MaxListName is in characters.
const MaxListName = 100

const maxLists = 500

var (
	errListNotFound = fault.ErrNotFound.Saying("There is no such list")
	errListStale    = ErrStale.Saying("The list has changed since the version in If-Match")
	errListIDTaken  = errIDTaken.Saying("There is already a list with this id")
	errManyLists    = ErrLimitReached.Saying("An account or a workspace holds at most 500 lists")
	errNoSuchList   = fault.Field("listId", fault.BadValue, "is not one of the lists here")
)

// List is a group of one owner's tasks. A task that is in none is in the inbox.
type List struct {
	ID   uuid.UUID
	Name string
	// Color and Position are empty for none. Position is like a task's.
	Color, Position string
	Archived        bool
	Version         int64

	seq       int64
	createdAt time.Time
	deleted   bool
}

var (
	listNameLength = input.Length{Min: 1, Max: MaxListName}
	// colorForm lets nothing through that could be more than a color in a style sheet.
	colorForm = regexp.MustCompile(`^(?:#(?:[[:xdigit:]]{3,4}|[[:xdigit:]]{6}|[[:xdigit:]]{8})|[A-Za-z][A-Za-z_-]{0,29})?$`)
)

// listPatch is a change to a list.
type listPatch struct {
	name, color, position input.Optional[string]
	archived              input.Optional[bool]
}

func (p listPatch) appliedTo(list List) List {
	list.Name, list.Color = p.name.Or(list.Name), p.color.Or(list.Color)
	list.Position, list.Archived = p.position.Or(list.Position), p.archived.Or(list.Archived)
	return list
}

func (f fields) listPatch() listPatch {
	return listPatch{
		name:     input.IfPresent(f.Form, "name", f.listName),
		color:    input.IfPresent(f.Form, "color", f.color),
		position: input.IfPresent(f.Form, "position", f.position),
		archived: input.IfPresent(f.Form, "archived", f.Bool),
	}
}

func (f fields) newList() List {
	return f.listPatch().appliedTo(List{Name: f.listName("name"), ID: f.optionalID("newId")})
}

func (f fields) listName(name string) string { return f.Text(name, listNameLength) }

func (f fields) color(name string) string {
	given := f.OptionalText(name, input.Length{})
	checkColor(f.Form, name, given)
	return given
}

func checkColor(form *input.Form, name, color string) {
	if !colorForm.MatchString(color) {
		form.Reject(name, fault.BadValue, "must be like #ff8800, or a name such as teal")
	}
}

// Check applies the rules for a list's fields.
func (l List) Check() error {
	var form input.Form
	checkText(&form, "name", l.Name, listNameLength)
	checkColor(&form, "color", l.Color)
	checkPosition(&form, "position", l.Position)
	return form.Err()
}

// Lists returns an owner's lists by position, and those that have none last, oldest first.
func (s *Service) Lists(ctx context.Context, owner uuid.UUID) ([]List, error) {
	return s.store.lists(ctx, owner)
}

func (s *Service) createList(ctx context.Context, owner uuid.UUID, list List) (created List, err error) {
	err = s.atomically(ctx, func(tx *database.Tx) (err error) {
		created, err = s.addList(ctx, tx, owner, list)
		return err
	})
	return created, err
}

// addList gives the list an id if it has none.
func (s *Service) addList(ctx context.Context, tx *database.Tx, owner uuid.UUID, list List) (List, error) {
	if list.ID == uuid.Nil {
		list.ID = newID()
	}
	return s.writeList(ctx, tx, owner, list.ID, func(stored List) (List, error) {
		if !stored.deleted {
			return List{}, errListIDTaken
		}
		count, err := s.store.in(tx).countLists(ctx, owner)
		if err == nil && count >= maxLists {
			err = errManyLists
		}
		list.Version, list.createdAt = max(list.Version, stored.Version), now()
		return list, err
	})
}

func (s *Service) updateList(ctx context.Context, owner, id uuid.UUID, patch listPatch, ifAt Versions) (updated List, err error) {
	err = s.atomically(ctx, func(tx *database.Tx) (err error) {
		updated, err = s.writeList(ctx, tx, owner, id, func(stored List) (List, error) {
			return patch.appliedTo(stored), stored.require(ifAt)
		})
		return err
	})
	return updated, err
}

func (l List) require(ifAt Versions) error {
	switch {
	case l.deleted:
		return errListNotFound
	case ifAt != nil && !slices.Contains(ifAt, l.Version):
		return errListStale
	default:
		return nil
	}
}

func (s *Service) deleteList(ctx context.Context, owner, id uuid.UUID, withTasks bool, ifAt Versions) error {
	return s.atomically(ctx, func(tx *database.Tx) error {
		if _, err := s.open(ctx, tx, owner, nil); err != nil {
			return err
		}
		list, err := s.store.in(tx).list(ctx, owner, id)
		if err != nil {
			return err
		}
		if err := list.require(ifAt); err != nil {
			return err
		}
		return s.removeList(ctx, tx, owner, id, withTasks)
	})
}

// removeList deletes a list's tasks too, or else moves them to the inbox. Subtasks need no care, since they are in their parent's list.
func (s *Service) removeList(ctx context.Context, tx *database.Tx, owner, id uuid.UUID, withTasks bool) error {
	change := func(l *ledger, found *line) { l.amend(found, func(t *Task) { t.ListID = uuid.Nil }) }
	if withTasks {
		change = (*ledger).delete
	}
	if err := s.changeAll(ctx, tx, owner, inList, id, change); err != nil {
		return err
	}
	_, err := s.writeList(ctx, tx, owner, id, func(stored List) (List, error) {
		return List{ID: id, Version: stored.Version, createdAt: stored.createdAt, deleted: true}, nil
	})
	return err
}

// writeList locks the owner, and stores what change makes of a list. One that never existed is given to it as deleted.
func (s *Service) writeList(ctx context.Context, tx *database.Tx, owner, id uuid.UUID, change func(List) (List, error)) (List, error) {
	l, err := s.open(ctx, tx, owner, nil)
	if err != nil {
		return List{}, err
	}
	store := s.store.in(tx)
	stored, err := store.list(ctx, owner, id)
	if err != nil {
		return List{}, err
	}
	list, err := change(stored)
	if err != nil {
		return List{}, err
	}
	list.Version, list.seq = list.Version+1, l.nextSeq()
	if err := store.saveList(ctx, l, list, stored.seq); err != nil {
		return List{}, err
	}
	return list, store.save(ctx, l)
}
