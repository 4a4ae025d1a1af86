package webhooks

import (
	"context"
	"strconv"
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/internal/following"
	"github.com/errand-dev/errand/modules/tasks"
	"github.com/errand-dev/errand/platform/wire"
)

// backlog is the oldest of the messages that wait for a webhook.
type backlog struct {
	messages []message
	more     bool
	// end is where the webhook is in the change feed once it has them all, and no more are left.
	end int64
}

// backlogOf merges the queue and the change feed by time, and keeps the order within each.
// The feed is read only as fast as the webhook takes it, so one that is down has at most one row for tasks.
func (s *service) backlogOf(ctx context.Context, w webhook, limit int) (b backlog, err error) {
	queued, err := store{s.db}.queued(ctx, w.id, limit+1)
	if err != nil {
		return backlog{}, err
	}
	page := following.Page[tasks.Task]{End: w.taskSeq}
	if kinds := w.taskKinds(); kinds != 0 && s.feed != nil {
		if page, err = s.feed.Read(ctx, w.owner.id, kinds, w.taskSeq, limit); err != nil {
			return backlog{}, err
		}
	}
	entries := page.Entries
	for len(b.messages) < limit && len(queued)+len(entries) > 0 {
		if len(entries) == 0 || len(queued) > 0 && queued[0].at.UnixMicro() < entries[0].Seq {
			b.messages, queued = append(b.messages, queued[0]), queued[1:]
		} else {
			b.messages, entries = append(b.messages, s.messageOf(w, entries[0])), entries[1:]
		}
	}
	b.more, b.end = page.More || len(queued)+len(entries) > 0, page.End
	return b, nil
}

// messageOf makes one message of one write: of a completion that is also the task's latest change, the completion.
func (s *service) messageOf(w webhook, entry following.Entry[tasks.Task]) message {
	m := message{id: uuid.NewSHA1(w.id, strconv.AppendInt(nil, entry.Seq, 10)), at: time.UnixMicro(entry.Seq), seq: entry.Seq}
	switch {
	case entry.Task == nil:
		m.event, m.data = taskDeleted, append(wire.AppendID([]byte(`{"id":`), entry.ID), '}')
	case entry.Kinds.Has(following.Completion):
		m.event, m.data = taskCompleted, s.feed.Show(*entry.Task)
	default:
		m.event, m.data = taskChanged, s.feed.Show(*entry.Task)
	}
	return m
}
