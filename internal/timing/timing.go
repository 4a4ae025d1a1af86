// Package timing has the long time limits, in one value that fx provides. A test
// replaces that value, and so sees what happens after a minute without waiting for one.
package timing

import "time"

// Limits is how long things may take.
type Limits struct {
	// Write is for an answer, or for each chunk of a streamed one.
	Write time.Duration
	// Stall is how long a large transfer may make no progress before it loses its memory to a request that needs it.
	Stall time.Duration
	// RememberToken bounds how long an API token outlives a change that no hook saw. It is
	// a little under a minute, which leaves an event stream time to notice.
	RememberToken time.Duration
	// Job is for one that is not slow. JobCheck is how often a slow one shows that its
	// replica is alive, and how often a replica looks for jobs that do not.
	Job, JobCheck time.Duration
	// JobPoll is how often an idle replica looks for new jobs.
	JobPoll time.Duration
}

// Standard is the limits that the manual states.
func Standard() Limits {
	return Limits{
		Write:         30 * time.Second,
		Stall:         5 * time.Second,
		RememberToken: 59 * time.Second,
		Job:           30 * time.Second,
		JobCheck:      10 * time.Second,
		JobPoll:       500 * time.Millisecond,
	}
}
