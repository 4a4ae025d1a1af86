package feed

import (
	"context"
	"time"

	"github.com/google/uuid"
)

// Access raises a stream's signal when what its caller may follow can have changed: when a module says so, and at intervals.
type Access struct {
	follower *Follower
	every    time.Duration
	timer    *time.Timer
}

// WatchAccess must come before a stream's first check, so that no change falls between the two.
func (t *Topics) WatchAccess(ctx context.Context, account uuid.UUID, signal Signal, every time.Duration) (*Access, error) {
	key := accessKey(account)
	at, err := t.stored.Head(ctx, key)
	if err != nil {
		return nil, err
	}
	follower := t.stored.Follow(key, at, signal)
	return &Access{follower: follower, every: every, timer: time.AfterFunc(every, follower.Wake)}, nil
}

// IsInDoubt reports whether the stream must check its caller's access again. A nil Access never is.
func (a *Access) IsInDoubt(ctx context.Context) (bool, error) {
	if a == nil || !a.follower.due.Load() {
		return false, nil
	}
	a.timer.Reset(a.every)
	_, err := a.follower.Next(ctx)
	return true, err
}

// Close stops watching. It may be called on nil.
func (a *Access) Close() {
	if a != nil {
		a.timer.Stop()
		a.follower.Close()
	}
}
