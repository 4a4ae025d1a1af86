package feed

import (
	"context"
	"slices"

	"github.com/errand-dev/errand/platform/server"
	"github.com/errand-dev/errand/platform/token"
)

// batchSize is about how much a stream takes from its topics before it waits for its client.
const batchSize = 256 << 10

// Stream is a [server.EventSource] of many topics.
type Stream struct {
	topics        *Topics
	caller        token.Identity
	signal        Signal
	subscriptions []*subscription
	turn          int // Whose turn it is among them, so that a busy topic starves no other.

	access *Access // Nil if no topic can be lost.

	owed      []notice
	hasCursor bool
}

// subscription is one topic of a stream.
type subscription struct {
	topic, key string
	kind       *Kind
	mark       mark
	follower   *Follower
	// sent is the position in the last id that was made. With owesReset, ids leave the topic out.
	sent      Position
	owesReset bool
	isLost    bool
}

// notice is an event of the stream's own.
type notice struct{ name, topic string }

func (sub *subscription) keyFor(ctx context.Context, caller token.Identity) (string, error) {
	if sub.kind == nil {
		return "", nil
	}
	return sub.kind.Key(ctx, caller, sub.topic)
}

// Ready implements [server.EventSource].
func (s *Stream) Ready() <-chan struct{} { return s.signal }

// Next implements [server.EventSource].
func (s *Stream) Next(ctx context.Context) ([]server.Event, error) {
	var b batch
	if !s.hasCursor {
		b.events, s.hasCursor = []server.Event{{ID: s.cursor()}}, true
	}
	if err := s.recheck(ctx); err != nil {
		return nil, err
	}
	s.addNotices(&b)
	for range s.subscriptions {
		if b.size >= batchSize {
			s.signal.raise()
			break
		}
		s.turn = (s.turn + 1) % len(s.subscriptions)
		if err := s.take(ctx, s.subscriptions[s.turn], &b); err != nil {
			return nil, err
		}
	}
	s.addNotices(&b)
	return b.events, nil
}

// addNotices drops the topics that are lost, and says so.
func (s *Stream) addNotices(b *batch) {
	s.subscriptions = slices.DeleteFunc(s.subscriptions, func(sub *subscription) bool {
		if sub.isLost {
			sub.follower.Close()
			s.owed = append(s.owed, notice{name: gone, topic: sub.topic})
		}
		return sub.isLost
	})
	for _, n := range s.owed {
		b.add(s.cursor(), n.name, n.topic, nil)
	}
	s.owed = nil
}

// take adds a topic's news to a batch.
func (s *Stream) take(ctx context.Context, sub *subscription, b *batch) error {
	if sub.owesReset {
		sub.owesReset = false
		b.add(s.cursor(), reset, sub.topic, nil)
	}
	if !sub.follower.due.Load() {
		return nil
	}
	page, err := sub.follower.Next(ctx)
	if err != nil {
		return err
	}
	if sub.kind.Holds != nil {
		holds, err := sub.kind.Holds(ctx, s.caller, sub.topic)
		if sub.isLost = !holds; sub.isLost || err != nil {
			return err
		}
	}
	for _, entry := range page.Entries {
		sub.sent = entry.At
		b.add(s.cursor(), entry.Name, sub.topic, entry.Data)
	}
	if sub.sent = page.Next; page.Expired {
		b.add(s.cursor(), reset, sub.topic, nil)
	}
	return nil
}

// recheck marks the topics that the caller has lost.
func (s *Stream) recheck(ctx context.Context) error {
	if inDoubt, err := s.access.IsInDoubt(ctx); err != nil || !inDoubt {
		return err
	}
	for _, sub := range s.subscriptions {
		if sub.kind.IsForGood {
			continue
		}
		key, err := sub.keyFor(ctx, s.caller)
		if err != nil {
			return err
		}
		sub.isLost = key != sub.key
	}
	return nil
}

func (s *Stream) cursor() string {
	b := append(make([]byte, 0, 16+20*len(s.subscriptions)), cursorVersion)
	for _, sub := range s.subscriptions {
		if !sub.owesReset {
			b = appendPosition(b, sub.mark, sub.sent)
		}
	}
	return s.topics.sealCursor(s.caller.UserID, b)
}

// Close implements [server.EventSource].
func (s *Stream) Close() {
	s.access.Close()
	for _, sub := range s.subscriptions {
		if sub.follower != nil {
			sub.follower.Close()
		}
	}
}

type batch struct {
	events []server.Event
	size   int
}

// add writes {"topic", "data"}. A topic needs no escaping.
func (b *batch) add(id, name, topic string, data []byte) {
	if data == nil {
		data = []byte("null")
	}
	wrapped := slices.Concat([]byte(`{"topic":"`+topic+`","data":`), data, []byte("}"))
	b.events, b.size = append(b.events, server.Event{ID: id, Name: name, Data: wrapped}), b.size+len(id)+len(wrapped)
}
