package database

import (
	"context"
	"errors"
	"runtime"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/platform/internal/fair"
)

const maxBatch = 32

// errAlone sends a statement back to run by itself. It has had no effect.
var errAlone = errors.New("this statement cannot share a round trip")

// pipeline limits how many round trips of quick reads are under way. The reads that arrive meanwhile gather for the next.
type pipeline struct {
	mu        sync.Mutex
	freeTrips int
	waiting   []trip
	reads     gathering[*quickRead]
}

// trip is the reads that will be sent together. Once depart has been called, no more can join them.
type trip interface{ depart() (send func()) }

// gathering is where reads of one kind wait. Its pipeline's lock guards it.
type gathering[R any] struct {
	send func([]R)
	open *group[R] // The last to have formed, or nil.
}

type group[R any] struct {
	of    *gathering[R]
	reads []R
}

func (g *group[R]) depart() func() {
	if g.of.open == g {
		g.of.open = nil
	}
	return func() { g.of.send(g.reads) }
}

// join has a read sent with others, unless it is alone and a trip is free. The caller then makes that trip itself,
// and calls nextTrip after it. Either way the statement begins after the call, so it sees all that was committed before.
func (g *gathering[R]) join(p *pipeline, read R) (isShared bool) {
	led := g.add(p, read)
	if led == nil {
		return true
	}
	runtime.Gosched() // Requests that are ready to run can join. On an idle replica this takes no time.
	p.mu.Lock()
	send := led.depart()
	p.mu.Unlock()
	if len(led.reads) == 1 {
		return false
	}
	go p.travel(send)
	return true
}

// add returns the group if the read has begun it and there is a free trip, which the caller now has.
func (g *gathering[R]) add(p *pipeline, read R) (led *group[R]) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if g.open != nil && len(g.open.reads) < maxBatch {
		g.open.reads = append(g.open.reads, read)
		return nil
	}
	g.open = &group[R]{of: g, reads: []R{read}}
	if p.freeTrips == 0 {
		p.waiting = append(p.waiting, g.open)
		return nil
	}
	p.freeTrips--
	return g.open
}

// nextTrip gives a finished trip's place to the group that has waited longest.
func (p *pipeline) nextTrip() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(p.waiting) == 0 {
		p.freeTrips++
		return
	}
	go p.travel(p.waiting[0].depart())
	p.waiting = p.waiting[1:]
}

func (p *pipeline) travel(send func()) {
	defer p.nextTrip()
	send()
}

// blameless keeps one caller's error from becoming another's: unless the server is away, each read is to run again by itself.
func blameless(err error) error {
	if err != nil && !isOutage(err) || isSerializationFailure(err) {
		return errAlone
	}
	return Classify(err)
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
	var all []T
	read := &quickRead{sql: sql, args: args, deadline: time.Now().Add(QueryTimeout), done: make(chan error, 1)}
	read.collect = func(rows pgx.Rows) (err error) {
		all, err = appendRows(ctx, into, rows, scan)
		return err
	}
	if p := &db.pipeline; !p.reads.join(p, read) {
		defer p.nextTrip()
	} else if err := <-read.done; !errors.Is(err, errAlone) {
		return all, err
	}
	return Append(ctx, db, into, scan, sql, args...)
}

func (db *DB) sendTogether(reads []*quickRead) {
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
	err := blameless(db.pool.SendBatch(ctx, &batch).Close())
	for _, read := range reads[answered:] {
		read.done <- err
	}
}
