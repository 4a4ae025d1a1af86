package fair

import "time"

// This file is the policy: how much of the database one party gets.

const (
	// company is how long after another party's last statement a caller still counts as not alone.
	company = time.Second
	// tripsAlone fills two shared round trips, and tripsInCompany leaves most of one to others.
	tripsAlone, tripsInCompany = 64, 4
	// A rest shorter than minRest is saved up, since a timer cannot keep it.
	minRest, maxRest = 2 * time.Millisecond, 100 * time.Millisecond
)

// hasRoom gives a party an eighth of the pool or, while no one else wants any, up to half.
func (s *Scheduler) hasRoom(l *line, now time.Time) bool {
	if l.kind != Connection {
		return l.running < tripsInCompany || l.running < tripsAlone && s.isAlone(l.party, now)
	}
	return l.running < max(1, s.poolSize/8) || s.busy < s.poolSize/2 && s.isAlone(l.party, now)
}

// publicIsFull keeps half of the pool for those who are signed in, however many addresses the others have.
func (s *Scheduler) publicIsFull(l *line) bool {
	return l.kind == Connection && l.party.anonymous && s.public >= max(1, s.poolSize/2)
}

// restAfter has a party with a backlog sit out, in company, as long as its turn took.
// Even one connection that is never idle takes a whole core from the others.
func (s *Scheduler) restAfter(l *line, took time.Duration, now time.Time) (rest time.Duration) {
	if len(l.waiters) == 0 || s.isAlone(l.party, now) {
		return 0
	}
	if l.owed += took; l.owed >= minRest {
		rest, l.owed = min(l.owed, maxRest), 0
	}
	return rest
}

func (s *Scheduler) isAlone(party Party, now time.Time) bool {
	other := s.recent[0]
	if other.party == party {
		other = s.recent[1]
	}
	return now.Sub(other.at) > company
}
