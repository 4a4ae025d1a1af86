package webhooks

import (
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/internal/following"
	"github.com/errand-dev/errand/modules/internal/grantor"
	"github.com/errand-dev/errand/platform/fault"
)

const maxWebhooks = 20

var (
	errNotFound  = fault.ErrNotFound.Saying("There is no such webhook")
	errLimit     = fault.New(fault.Conflict, "LIMIT_REACHED", "An owner has at most 20 webhooks: delete one first")
	errTurnedOff = fault.New(fault.Conflict, "WEBHOOK_DISABLED", "This webhook is turned off: turn it on first")
)

// owner is whose webhooks a request is about.
type owner struct {
	scope Scope
	id    uuid.UUID
}

// reason is why a webhook is off. It is empty while it is on.
type reason string

const (
	byRequest  reason = "request"
	answerGone reason = "gone"        // Its server answered 410.
	failing    reason = "failing"     // For three days, or far behind.
	accessLost reason = "access_lost" // By whoever set its URL.
)

// webhook is a stored one.
type webhook struct {
	id        uuid.UUID
	owner     owner
	url       string
	events    []string
	sealed    []byte
	setter    grantor.Account
	off       reason
	createdAt time.Time
	// taskSeq is how far it has come in its owner's change feed.
	taskSeq int64
	// failures counts the attempts since the last that succeeded.
	failures int
}

// taskKinds is what it wants of the change feed.
func (w webhook) taskKinds() (kinds following.Kinds) {
	for event, kind := range kindOfEvent {
		if slices.Contains(w.events, event) {
			kinds |= kind
		}
	}
	return kinds
}

var kindOfEvent = map[string]following.Kinds{
	taskChanged: following.Change, taskCompleted: following.Completion, taskDeleted: following.Deletion,
}
