// Package timing has the long time limits, in one value that fx provides. A test
// replaces that value, and so sees what happens after a minute without waiting for one.
package timing

import "time"

// Limits is how long things may take.
type Limits struct {
	// Read is for a request. Write is for an answer, or for each chunk of a streamed one.
	Read, Write time.Duration
	// Heartbeat is the longest silence of an event stream.
	Heartbeat time.Duration
	// CertificateCheck is how often the TLS files are read again.
	CertificateCheck time.Duration
	// Stall is how long a large transfer may make no progress before it loses its memory to a request that needs it.
	Stall time.Duration
	// RememberToken bounds how long an API token outlives a change that no hook saw. It is
	// a little under a minute, which leaves an event stream time to notice.
	RememberToken time.Duration
	// RememberRole bounds how long a role in a workspace outlives a change that was made in SQL.
	RememberRole time.Duration
	// RememberResponse bounds how long a cached page of tasks outlives a change that was made in SQL.
	RememberResponse time.Duration
	// TidyWorkspaces is how often a replica looks for what a failover, or a replica without that module, has left undone.
	TidyWorkspaces time.Duration
	// RecheckTopics bounds how long a stream follows a topic that its caller has lost, if no module says so.
	RecheckTopics time.Duration
	// Job is for one that is not slow. JobCheck is how often a slow one shows that its
	// replica is alive, and how often a replica looks for jobs that do not.
	Job, JobCheck time.Duration
	// Outbound is for a call to an address that a user chose, until the head of its answer.
	Outbound time.Duration
	// PollLeases is how often a replica looks for webhooks and reminders that are due. Lease is how long those of a dead replica wait.
	PollLeases, Lease time.Duration
	// TickAtStart has a replica run the periodic jobs whenever it takes the lead.
	TickAtStart bool
}

// Standard is the limits that the manual states.
func Standard() Limits {
	return Limits{
		Read:             15 * time.Second,
		Heartbeat:        15 * time.Second,
		CertificateCheck: 5 * time.Second,
		Write:            30 * time.Second,
		Stall:            5 * time.Second,
		RememberToken:    59 * time.Second,
		RememberRole:     5 * time.Minute,
		RememberResponse: 5 * time.Second,
		TidyWorkspaces:   5 * time.Minute,
		RecheckTopics:    time.Minute,
		Job:              30 * time.Second,
		JobCheck:         10 * time.Second,
		Outbound:         15 * time.Second,
		PollLeases:       time.Second,
		Lease:            16 * time.Second,
		TickAtStart:      true,
	}
}
