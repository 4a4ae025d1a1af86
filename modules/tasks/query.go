package tasks

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"strings"
	"time"

	"github.com/google/uuid"
	"golang.org/x/text/unicode/norm"

	"github.com/errand-dev/errand/modules/internal/sharing"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/input"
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
