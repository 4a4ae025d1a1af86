// Package following is how a standard module follows every owner's tasks, with no hook. A write marks its owner
// as pending, in the statement that it makes anyway. The module polls for those owners, and reads their change feeds.
package following

import (
	"context"
	"time"

	"github.com/google/uuid"
	"go.uber.org/fx"

	"github.com/errand-dev/errand/modules/internal/sharing"
)

// Follower is a module's bit in an owner's marks. It is stored, so a value never changes.
type Follower int16

// The followers.
const (
	// Reminders hears of any owner who assigns a task, or changes one that has reminders.
	Reminders Follower = 1
	// Webhooks hears of every write by the owners that it follows.
	Webhooks Follower = 2
)

// Feed is what the module of tasks provides. That module imports this package, so its Task is a parameter here.
type Feed[Task any] interface {
	// Follow has each later write by an owner mark it as pending. It returns the owner's last write.
	Follow(ctx context.Context, by Follower, owner sharing.Owner) (head int64, err error)
	// Pending calls wake with the owners that are marked, and then clears the marks of those that have not written since.
	Pending(ctx context.Context, by Follower, wake func(ctx context.Context, owners []uuid.UUID) error) error
	// Head is an owner's last write, or zero.
	Head(ctx context.Context, owner uuid.UUID) (int64, error)
	// Read returns up to limit entries of some kinds after a write, oldest first.
	Read(ctx context.Context, owner uuid.UUID, wanted Kinds, after int64, limit int) (Page[Task], error)
	// Get returns those of some tasks that an owner has.
	Get(ctx context.Context, owner uuid.UUID, ids []uuid.UUID) ([]Task, error)
	// Show is a task as the API writes it.
	Show(task Task) []byte
}

// Optional is a parameter for fx. Feed is nil in a program that has no tasks.
type Optional[Task any] struct {
	fx.In
	Feed Feed[Task] `optional:"true"`
}

// Page is a part of an owner's feed.
type Page[Task any] struct {
	Entries []Entry[Task]
	// End is where a follower is once it has them all.
	End  int64
	More bool
}

// Kinds is a set of what a write can be.
type Kinds uint8

// The kinds. A completion or an assignment stays in the feed when its task changes again, unless that undoes it.
const (
	Change     Kinds = 1 << iota // A task's latest write.
	Deletion                     // Or a move to another owner.
	Completion                   // Only for an owner who was followed by then.
	Assignment                   // To another member than the one who acted.
)

// Has reports whether two sets share a kind.
func (k Kinds) Has(other Kinds) bool { return k&other != 0 }

// Entry is one write.
type Entry[Task any] struct {
	// Seq orders an owner's writes. It is also about their time, in microseconds since 1970.
	Seq   int64
	Kinds Kinds
	ID    uuid.UUID
	// Task is as it is now, and nil for a deletion.
	Task *Task
	// Scheduled is when the times of its reminders were last set.
	Scheduled time.Time
}

// PageOf is the path at which the task app shows a task.
func PageOf(task uuid.UUID) string { return "/dashboard#task/" + task.String() }
