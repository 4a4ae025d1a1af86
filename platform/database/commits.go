package database

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/platform/internal/fair"
)

// impatient begins each transaction that spans owners. In a shared commit, a write that would wait longer for a lock leaves, and waits by itself.
const impatient = `SELECT set_config('lock_timeout', '20ms', true)`

// lane has one commit under way at a time. An owner keeps to one lane, so a replica's commits never wait for each other.
type lane struct {
	mu      sync.Mutex
	busy    bool
	waiting []*write
	// alone counts each owner's writes that run by themselves. While there are any, the next would only be held up too.
	alone map[uuid.UUID]int
}

type write struct {
	owner   uuid.UUID
	sql     string
	args    []any
	scan    func(pgx.Row) error
	scanned error // What scan returned. It holds only if the commit follows.
	since   time.Time
	done    chan error
}

// Write runs one fast statement that changes only an owner's rows, and passes its row to scan, perhaps more than once.
// The flush to disk is most of its cost, so the writes that are waiting share the next commit. None waits for company,
// returns before its commit, or fails because another does. A write that shares a commit cannot be cancelled.
func (db *DB) Write(ctx context.Context, owner uuid.UUID, scan func(pgx.Row) error, sql string, args ...any) error {
	l := &db.lanes[int(owner[len(owner)-1])%len(db.lanes)]
	if !db.sharded.Load() && !l.isHeldUp(owner) {
		w := &write{owner: owner, sql: sql, args: args, scan: scan, done: make(chan error, 1)}
		if err := inTurn(ctx, db.turns, fair.SharedCommit, func() error { return db.share(l, w) }); !errors.Is(err, errAlone) {
			return err
		}
	}
	l.countAlone(owner, 1)
	defer l.countAlone(owner, -1)
	return scan(db.row(ctx, fair.Transaction, sql, args))
}

func (l *lane) isHeldUp(owner uuid.UUID) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.alone[owner] > 0
}

func (l *lane) countAlone(owner uuid.UUID, change int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.alone == nil {
		l.alone = map[uuid.UUID]int{}
	}
	if l.alone[owner] += change; l.alone[owner] == 0 {
		delete(l.alone, owner)
	}
}

func (db *DB) share(l *lane, w *write) error {
	w.since = time.Now()
	l.mu.Lock()
	switch {
	case l.alone[w.owner] > 0:
		w.done <- errAlone
		l.mu.Unlock()
	case l.busy:
		l.waiting = append(l.waiting, w)
		l.mu.Unlock()
	default:
		l.busy = true
		l.mu.Unlock()
		db.commit([]*write{w})
		if next := l.next(); next != nil {
			go db.drain(l, next)
		}
	}
	return <-w.done
}

func (db *DB) drain(l *lane, writes []*write) {
	for ; writes != nil; writes = l.next() {
		db.commit(writes)
	}
}

// next takes the writes that are waiting. With none, the lane is free.
func (l *lane) next() (writes []*write) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.busy = len(l.waiting) > 0; l.busy {
		n := min(len(l.waiting), maxBatch)
		writes, l.waiting = l.waiting[:n:n], l.waiting[n:]
	}
	return writes
}

// commit answers each write. Those of an owner whose statement fails go back to run alone, and the others are sent again.
func (db *DB) commit(writes []*write) {
	for len(writes) > 0 && time.Since(writes[0].since) > QueryTimeout { // The oldest are first.
		writes[0].done <- errSlow
		writes = writes[1:]
	}
	ctx, cancel := context.WithTimeout(context.Background(), QueryTimeout)
	defer cancel()
	// Every replica locks owners in this order, so no two deadlock.
	slices.SortStableFunc(writes, func(a, b *write) int { return bytes.Compare(a.owner[:], b.owner[:]) })
	for len(writes) > 0 {
		ran, err := db.sendWrites(ctx, writes)
		var rest []*write
		for _, w := range writes {
			switch {
			case err == nil:
				w.done <- w.scanned
			case !rolledBack(err): // The commit may have happened, so nothing is repeated.
				w.done <- Classify(err)
			case ran == len(writes) || w.owner == writes[ran].owner:
				w.done <- errAlone
			default:
				rest = append(rest, w)
			}
		}
		writes = rest
	}
}

// sendWrites makes one round trip, which is one transaction. It returns how many of the statements succeeded.
func (db *DB) sendWrites(ctx context.Context, writes []*write) (ran int, err error) {
	var batch pgx.Batch
	batch.Queue(impatient)
	for _, w := range writes {
		batch.Queue(w.sql, w.args...).Query(func(rows pgx.Rows) error {
			found := rows.Next()
			w.scanned = w.scan(rowFunc(func(dest ...any) error {
				if !found {
					return pgx.ErrNoRows
				}
				// Not rows.Scan, whose failure would be that of the whole batch.
				return pgx.ScanRow(rows.Conn().TypeMap(), rows.FieldDescriptions(), rows.RawValues(), dest...)
			}))
			if rows.Close(); rows.Err() == nil {
				ran++
			}
			return rows.Err()
		})
	}
	err = db.pool.SendBatch(ctx, &batch).Close()
	return ran, err
}
