package fair

import (
	"math"
	"time"
)

// This file is the policy: what there is to share, and how much of it one party gets.

// Kind is a kind of thing that requests use. A party has a line for each, so that its reads do not wait behind its writes.
type Kind int

// The kinds of [Turn], which are counted one by one.
const (
	// Query is a statement that returns rows, on a connection of its own.
	Query Kind = iota
	// Transaction is a transaction or a lone write, on a connection of its own. It may last long, or wait for a lock.
	Transaction
	// SharedTrip is a quick read, which shares a round trip with others.
	SharedTrip
	// SharedCommit is a quick write, which shares a commit with others.
	SharedCommit
	// LightWork is the processor, for a small body or the first slice of a loop.
	LightWork
	// HeavyWork is the processor, for a large body or a further slice.
	HeavyWork
)

// The kinds of [Hold].
const (
	// Body is the bytes of large request bodies.
	Body Kind = HeavyWork + 1 + iota
	// Upload is the bytes of uploaded files.
	Upload
	// Answer is the bytes of large answers that their clients have not read yet, and of the rows that will become one.
	Answer
	// Stream counts streamed answers, each of which has a page of rows in memory.
	Stream
	// LongStream counts those of them that outlast their first chunk, and so wait for their clients.
	LongStream
	// EventStream counts open event streams.
	EventStream
)

// The kinds that a [Group] has a line for. Its requests wait there once they have their own party's turn.
const (
	groupQuery Kind = EventStream + 1 + iota
	groupTransaction

	kinds
)

const (
	mib       = 1 << 20
	unlimited = math.MaxInt / 2
)

// budgets is what a party may hold of each kind, and what all parties may.
var budgets = [kinds]struct{ share, total int }{
	Body:        {8 * mib, 64 * mib},
	Upload:      {32 * mib, 128 * mib},
	Answer:      {8 * mib, 96 * mib},
	Stream:      {8, unlimited},
	LongStream:  {8, 128},
	EventStream: {20, unlimited},
}

const (
	// company is how long after another party's last turn a caller still counts as not alone.
	company = time.Second
	// tripsAlone fills two shared round trips, and tripsInCompany leaves most of one to others.
	tripsAlone, tripsInCompany = 64, 4
	// A rest shorter than minRest is saved up, since a timer cannot keep it.
	minRest, maxRest = 2 * time.Millisecond, 100 * time.Millisecond
)

func (k Kind) usesDatabase() bool { return k <= SharedCommit }
func (k Kind) isWork() bool       { return k == LightWork || k == HeavyWork }

// inGroup is the kind that a group's line has for it. Shared trips and commits need none: there are only so many at once.
func (k Kind) inGroup() (Kind, bool) {
	if k == Query {
		return groupQuery, true
	}
	return groupTransaction, k == Transaction
}

func (s *Scheduler) stockOf(kind Kind) *stock {
	switch kind { // They share the pool.
	case Transaction:
		return &s.stocks[Query]
	case groupTransaction:
		return &s.stocks[groupQuery]
	default:
		return &s.stocks[kind]
	}
}

// hasRoom reports whether so much more is within a party's share. One that has nothing may always have one thing.
func (s *Scheduler) hasRoom(l *line, size int, now time.Time) bool {
	switch l.kind {
	case Query, Transaction: // An eighth of the pool or, while no one else wants any, up to half.
		return l.used < max(1, s.poolSize/8) || s.stockOf(l.kind).used < s.poolSize/2 && s.isAlone(l.party, now)
	case groupQuery, groupTransaction: // An eighth too or, while all groups together have less, up to half.
		return l.used < max(1, s.poolSize/8) || s.stockOf(l.kind).used < s.poolSize/2
	case SharedTrip, SharedCommit:
		return l.used < tripsInCompany || l.used < tripsAlone && s.isAlone(l.party, now)
	case LightWork, HeavyWork:
		return l.used == 0 || l.used < s.cores && s.isAlone(l.party, now)
	default:
		return l.used == 0 || l.used+size <= budgets[l.kind].share
	}
}

// mayDraw reports whether the replica has so much left. It keeps half for those who
// are signed in, however many addresses the others have.
func (s *Scheduler) mayDraw(l *line, size int) bool {
	total, public := budgets[l.kind].total, budgets[l.kind].total/2
	switch l.kind {
	case Query, Transaction: // The pool has a queue of its own.
		total, public = unlimited, s.poolSize/2
	case SharedTrip, SharedCommit, LightWork, groupQuery, groupTransaction:
		return true
	case HeavyWork:
		total, public = s.cores/2, s.cores/4
	default:
	}
	fits := func(used, most int) bool { return used == 0 || used+size <= most }
	stock := s.stockOf(l.kind)
	return fits(stock.used, total) && (!l.party.anonymous || fits(stock.public, public))
}

// mayKeep is for what exists already, and can only be kept or thrown away. An answer's size
// is not known beforehand, so a party may go past its share of those while half of the total is free.
func (s *Scheduler) mayKeep(l *line, size int, now time.Time) bool {
	isPlenty := l.kind == Answer && s.stocks[Answer].used+size <= budgets[Answer].total/2
	return (isPlenty || s.hasRoom(l, size, now)) && s.mayDraw(l, size)
}

// isHeldBack keeps a party's new requests from the database until it has read the answers that it has.
func (s *Scheduler) isHeldBack(l *line, claim *Claim) bool {
	if s.stocks[Answer].used == 0 || !l.kind.usesDatabase() || claim.Urgent || claim.begun.Load() {
		return false
	}
	unread := s.lines[lineKey{l.party, Answer}]
	return unread != nil && unread.used >= budgets[Answer].share
}

// restAfter has a party sit out, in company, as long as its turn took: after any work, and after a
// statement if it has a backlog. Even one connection that is never idle takes a whole core from the others.
// A flood from many addresses has no backlog in any one line. So while accounts are about, addresses that wait for the pool rest as one.
func (s *Scheduler) restAfter(l *line, took time.Duration, now time.Time) (rest time.Duration) {
	owed, stock := &l.owed, s.stockOf(l.kind)
	switch {
	case l.party.anonymous && l.kind.usesDatabase() && len(stock.blocked) > 0 && now.Sub(s.signedInAt) <= company:
		owed = &stock.owed
	case len(l.waiters) == 0 && !l.kind.isWork() || s.isAlone(l.party, now):
		return 0
	}
	if *owed += took; *owed >= minRest {
		rest, *owed = *owed, 0
	}
	if l.kind.isWork() {
		return rest
	}
	return min(rest, maxRest) // A long statement may only have waited for a lock.
}

func (s *Scheduler) isAlone(party Party, now time.Time) bool {
	other := s.recent[0]
	if other.party == party {
		other = s.recent[1]
	}
	return now.Sub(other.at) > company
}
