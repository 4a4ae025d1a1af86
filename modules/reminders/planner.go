package reminders

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/modules/internal/following"
	"github.com/errand-dev/errand/modules/internal/leases"
	"github.com/errand-dev/errand/modules/internal/sharing"
	"github.com/errand-dev/errand/modules/tasks"
	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/wire"
)

// planner keeps the table of reminders in step with each owner's change feed.
type planner struct {
	db     *database.DB
	feed   following.Feed[tasks.Task]
	runner *leases.Runner
}

func newPlanner(site leases.Site, feed following.Feed[tasks.Task], shared sharing.Optional) *planner {
	p := &planner{db: site.DB, feed: feed}
	p.runner = site.Run(leases.Duty{Table: "errand_reminder_owners", AtOnce: 100, Wake: p.wake, Work: p.turn})
	if shared.Workspaces != nil {
		shared.Workspaces.OnDeletion(forgetOwner)
	}
	return p
}

func (p *planner) wake(ctx context.Context) error {
	return p.feed.Pending(ctx, following.Reminders, func(ctx context.Context, owners []uuid.UUID) error {
		return leases.Impatiently(ctx, p.db, func(tx *database.Tx) error { return wakeOwners(ctx, tx, owners) })
	})
}

func (p *planner) turn(ctx context.Context, owner uuid.UUID) (next leases.Next, err error) {
	const wanted, pageSize = following.Change | following.Deletion | following.Assignment, 500
	err = p.runner.InTurn(ctx, func() error {
		after, err := positionOf(ctx, p.db, owner)
		if err != nil {
			return err
		}
		page, err := p.feed.Read(ctx, owner, wanted, after, pageSize)
		if next.More = page.More; err != nil || page.End == after {
			return err
		}
		return leases.Impatiently(ctx, p.db, func(tx *database.Tx) error {
			if moved, err := moveOwner(ctx, tx, owner, after, page.End); !moved {
				return err
			}
			return planOf(owner, page.Entries).save(ctx, tx)
		})
	})
	if errors.Is(err, pgx.ErrNoRows) { // The owner has been deleted.
		err = nil
	}
	return next, err
}

// longestLag is how long after a reminder's time an edit still plans it, if the planner has not got to it. It
// is far less than a sent reminder is remembered, or an edit would send that again.
const longestLag = time.Hour

// plan is what some of an owner's writes mean for its reminders.
type plan struct {
	owner uuid.UUID
	// changed is the tasks whose reminders are replaced, and assigned those whose word of an assignment is.
	changed, assigned []uuid.UUID
	// ahead is the reminders whose time had not come when they were set. Those in
	// passed are kept if they are planned already, and are not added: so an import sends none for the past.
	ahead, passed []reminder
}

func planOf(owner uuid.UUID, entries []following.Entry[tasks.Task]) plan {
	p := plan{owner: owner}
	for _, entry := range entries {
		if entry.Kinds.Has(following.Assignment) {
			word := reminder{owner: owner, task: entry.ID, topic: assigning, at: time.UnixMicro(entry.Seq), recipient: entry.Task.AssigneeID}
			p.assigned, p.ahead = append(p.assigned, entry.ID), append(p.ahead, word)
		}
		if entry.Kinds.Has(following.Change | following.Deletion) {
			p.changed = append(p.changed, entry.ID)
		}
		if !entry.Kinds.Has(following.Change) {
			continue
		}
		for _, at := range timesOf(*entry.Task) {
			r := reminder{owner: owner, task: entry.ID, topic: reminding, at: at, recipient: recipientOf(*entry.Task)}
			if at.After(entry.Scheduled) && at.After(entry.Task.UpdatedAt.Add(-longestLag)) {
				p.ahead = append(p.ahead, r)
			} else {
				p.passed = append(p.passed, r)
			}
		}
	}
	return p
}

func (p plan) save(ctx context.Context, tx *database.Tx) error {
	// A workspace's task outlives the account of whoever made it.
	deleted, err := users.Missing(ctx, tx, wire.Each(slices.Concat(p.ahead, p.passed), func(r reminder) uuid.UUID { return r.recipient }))
	if err != nil {
		return err
	}
	hasNoOne := func(r reminder) bool { return slices.Contains(deleted, r.recipient) }
	p.ahead, p.passed = slices.DeleteFunc(p.ahead, hasNoOne), slices.DeleteFunc(p.passed, hasNoOne)
	return p.store(ctx, tx)
}

// forgetAccount is a hook.
func (*planner) forgetAccount(ctx context.Context, tx *database.Tx, e users.Event) error {
	if e.Kind != users.Deleted {
		return nil
	}
	return forgetOwner(ctx, tx, e.Before.ID)
}
