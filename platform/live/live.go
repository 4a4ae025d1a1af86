// Package live sends a module's events to the clients that follow them at GET /events.
// The module contributes [Topics], which says who may follow, and calls [Publish] in its transactions.
package live

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/internal/feed"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/token"
	"github.com/errand-dev/errand/platform/wire"
)

// Topics is a module's topics: Name itself, and Name with a colon and an id, as in "board:42". Add it with module.Contribute.
type Topics struct {
	// Name may also be a path with the id in the middle, such as "teams/{id}/boards".
	Name string
	// MayFollow gets the id as the client wrote it, or "". It is asked when a stream opens, after a [Recheck], and once a minute.
	// An error that would be a 400, 403, 404 or 410 means no. Any other fails the whole stream.
	MayFollow func(ctx context.Context, caller token.Identity, id string) (bool, error)
	// MayReceive is optional. It is asked before each delivery, so that nothing reaches a follower between
	// the loss of a topic and its Recheck. It runs that often for every follower, so it must answer from memory.
	MayReceive func(ctx context.Context, caller token.Identity, id string) (bool, error)
}

const maxData = 32 << 10

var errTooLarge = fault.New(fault.TooLarge, "PAYLOAD_TOO_LARGE", "The data of a live event is larger than the limit of 32 KiB")

// Publish sends an event to a topic's followers, if tx commits. Its data is written as JSON, of at most 32 KiB.
func Publish[T any](tx *database.Tx, topic, name string, data T) error {
	if !feed.IsTopic(topic) {
		return fmt.Errorf("a topic must be like board, board:42 or teams/42/boards, in at most 100 characters, not %.120q", topic)
	}
	if !feed.IsEventName(name) {
		return fmt.Errorf("an event's name must be a word such as item.changed, and not open, error, reset or gone: it is %.60q", name)
	}
	encoded, err := wire.Append(nil, data)
	if err != nil {
		return err
	}
	var compact bytes.Buffer // A line break would end the event.
	if err := json.Compact(&compact, encoded); err != nil {
		return err
	}
	if compact.Len() > maxData {
		return errTooLarge
	}
	// Last, and in order of topic. So a topic is locked for only a moment, and two publishers cannot deadlock.
	tx.BeforeCommit(topic, func(ctx context.Context) error { return feed.Append(ctx, tx, topic, name, compact.Bytes()) })
	return nil
}

// Recheck is for the transaction that takes something from accounts. Once it commits, their streams ask
// MayFollow again, on every replica and within a second, and get the event "gone" for each topic that they have lost.
func Recheck(tx *database.Tx, accounts ...uuid.UUID) { feed.NoteAccess(tx, accounts) }
