package database

import (
	"context"
	"errors"
	"time"

	"github.com/errand-dev/errand/platform/internal/fair"
)

// Lookup reads values by key. It goes a step further than [Quick]: under load, the keys that are waiting
// share one statement. It keeps no value, and that statement begins after each of them was asked for.
type Lookup[K, V any] struct {
	db      *DB
	read    func(ctx context.Context, q Querier, keys []K, values []V) error
	waiting gathering[*wanted[K, V]]
}

type wanted[K, V any] struct {
	key      K
	value    V
	deadline time.Time
	done     chan error
}

// NewLookup returns a Lookup. read runs one fast statement that changes nothing, and sets values[i] for each keys[i] that it finds.
// It gets up to 32 keys, of any callers and perhaps with repeats. On Citus it gets one at a time.
func NewLookup[K, V any](db *DB, read func(ctx context.Context, q Querier, keys []K, values []V) error) *Lookup[K, V] {
	l := &Lookup[K, V]{db: db, read: read}
	l.waiting.send = l.sendTogether
	return l
}

// Get returns a key's value, or the zero value if it has none.
func (l *Lookup[K, V]) Get(ctx context.Context, key K) (value V, err error) {
	kind, get := fair.SharedTrip, l.get
	if l.db.sharded.Load() {
		kind, get = fair.Query, l.alone
	}
	err = takeTurn(ctx, l.db.turns, kind, true, func() (err error) {
		value, err = get(ctx, key)
		return err
	})
	return value, err
}

func (l *Lookup[K, V]) get(ctx context.Context, key K) (V, error) {
	w := &wanted[K, V]{key: key, deadline: time.Now().Add(QueryTimeout), done: make(chan error, 1)}
	if p := &l.db.pipeline; !l.waiting.join(p, w) {
		defer p.nextTrip()
	} else if err := <-w.done; !errors.Is(err, errAlone) {
		return w.value, err
	}
	return l.alone(ctx, key)
}

func (l *Lookup[K, V]) alone(ctx context.Context, key K) (V, error) {
	values := make([]V, 1)
	err := l.read(ctx, l.db, []K{key}, values)
	return values[0], err
}

func (l *Lookup[K, V]) sendTogether(all []*wanted[K, V]) {
	ctx, cancel := context.WithDeadline(context.Background(), all[0].deadline)
	defer cancel()
	keys, values := make([]K, len(all)), make([]V, len(all))
	for i, w := range all {
		keys[i] = w.key
	}
	err := blameless(l.readSafely(ctx, keys, values))
	for i, w := range all {
		w.value = values[i]
		w.done <- err
	}
}

// readSafely runs on no request's goroutine, where a panic would end the process. Each key's own read then meets it again.
func (l *Lookup[K, V]) readSafely(ctx context.Context, keys []K, values []V) (err error) {
	defer func() {
		if recover() != nil {
			err = errAlone
		}
	}()
	return l.read(ctx, l.db, keys, values)
}
