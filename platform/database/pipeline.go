package database

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/platform/internal/fair"
)

const maxBatch = 32

// errAlone sends a statement back to run by itself. It has had no effect.
var errAlone = errors.New("this statement cannot share a round trip")

// pipeline is the quick reads that wait for a round trip.
type pipeline struct {
	mu        sync.Mutex
	freeTrips int
	waiting   []*quickRead
}

type quickRead struct {
	sql      string
	args     []any
	collect  func(pgx.Rows) error
	deadline time.Time
	done     chan error
}

// Quick is [Append] for a read that is always fast, such as a lookup by key.
// The round trip is most of its cost, so under load the reads that are waiting
// share the next one. None waits for company. A slow statement would hold up the
// others, and a read that shares a trip cannot be cancelled.
func Quick[T any](ctx context.Context, db *DB, into []T, scan func(pgx.Row) (T, error), sql string, args ...any) ([]T, error) {
	if db.sharded.Load() {
		return Append(ctx, db, into, scan, sql, args...)
	}
	var all []T
	err := inTurn(ctx, db.turns, fair.SharedTrip, func() (err error) {
		all, err = quick(ctx, db, into, scan, sql, args)
		return err
	})
	return all, err
}

func quick[T any](ctx context.Context, db *DB, into []T, scan func(pgx.Row) (T, error), sql string, args []any) ([]T, error) {
	p := &db.pipeline
	p.mu.Lock()
	if p.freeTrips > 0 {
		p.freeTrips--
		p.mu.Unlock()
		defer db.nextTrip()
		return Append(ctx, db, into, scan, sql, args...)
	}
	var all []T
	read := &quickRead{sql: sql, args: args, deadline: time.Now().Add(QueryTimeout), done: make(chan error, 1)}
	read.collect = func(rows pgx.Rows) (err error) {
		all, err = appendRows(ctx, into, rows, scan)
		return err
	}
	p.waiting = append(p.waiting, read)
	p.mu.Unlock()

	err := <-read.done
	if errors.Is(err, errAlone) {
		return Append(ctx, db, into, scan, sql, args...)
	}
	return all, err
}

// nextTrip gives a finished trip's place to the reads that are waiting.
func (db *DB) nextTrip() {
	p := &db.pipeline
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(p.waiting) == 0 {
		p.freeTrips++
		return
	}
	n := min(len(p.waiting), maxBatch)
	go db.sendTogether(p.waiting[:n])
	p.waiting = p.waiting[n:]
}

func (db *DB) sendTogether(reads []*quickRead) {
	defer db.nextTrip()
	ctx, cancel := context.WithDeadline(context.Background(), reads[0].deadline)
	defer cancel()
	var batch pgx.Batch
	answered := 0
	for _, read := range reads {
		batch.Queue(read.sql, read.args...).Query(func(rows pgx.Rows) error {
			err := read.collect(rows)
			if err == nil { // Its caller can go on while the server works on the rest.
				read.done <- nil
				answered++
			}
			return err
		})
	}
	err := db.pool.SendBatch(ctx, &batch).Close()
	if err != nil && !isOutage(err) || isSerializationFailure(err) {
		err = errAlone // One caller's error must not become another's.
	}
	for _, read := range reads[answered:] {
		read.done <- Classify(err)
	}
}
