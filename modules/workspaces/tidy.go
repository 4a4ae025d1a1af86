package workspaces

import (
	"context"
	"errors"
	"time"

	"go.uber.org/fx"

	"github.com/errand-dev/errand/internal/timing"
	"github.com/errand-dev/errand/platform/background"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/hook"
)

// startTidying has every replica tidy by itself: at its start, after a failover, and at intervals.
// A periodic job would not run while an older replica leads the queue, which is when it is needed.
func startTidying(lc fx.Lifecycle, s *Service, limits timing.Limits) {
	var last, due time.Time
	tidyIfDue := func(ctx context.Context) {
		if time.Now().Before(due) && !s.revocations.Rewound(last) {
			return
		}
		last, due = time.Now(), time.Now().Add(limits.TidyWorkspaces)
		if err := s.tidy(hook.WithActor(ctx, hook.Actor{Via: hook.ViaJob})); err != nil && ctx.Err() == nil {
			s.log.WarnContext(ctx, "cannot tidy the workspaces", "error", err)
			due = last.Add(limits.TidyWorkspaces / 5)
		}
	}
	var stop func()
	lc.Append(fx.StartStopHook(func() {
		if !limits.TickAtStart {
			last, due = time.Now(), time.Now().Add(limits.TidyWorkspaces)
		}
		stop = background.Repeat(time.Second, tidyIfDue)
	}, func() { stop() }))
}

// tidy mends what happened where no hook saw it: on a replica without this module, in SQL, or in a failover.
func (s *Service) tidy(ctx context.Context) error {
	if err := s.db.InTx(ctx, func(tx *database.Tx) error { return s.repeatLostChanges(ctx, tx) }); err != nil {
		return err
	}
	ownerless, err := store{s.db}.ownerless(ctx)
	failures := []error{err}
	for _, id := range ownerless {
		failures = append(failures, unlessGone(s.db.InTx(ctx, func(tx *database.Tx) error {
			w, err := s.lock(ctx, tx, id)
			if err != nil {
				return err
			}
			return w.ensureOwner(ctx)
		})))
	}
	return errors.Join(failures...)
}
