package feed

import (
	"context"
	"slices"
	"time"

	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/token"
)

// Open begins a stream of topics, which [IsTopic] has passed: after a cursor or, if that is nil, at the present.
// recheckEvery is how often it asks again who may follow them, in case no module says that that has changed.
func (t *Topics) Open(ctx context.Context, caller token.Identity, topics []string, since Cursor, recheckEvery time.Duration) (*Stream, error) {
	s := &Stream{topics: t, caller: caller, signal: NewSignal()}
	if err := s.open(ctx, topics, since, recheckEvery); err != nil {
		s.Close()
		return nil, err
	}
	s.signal.raise() // For the first cursor.
	return s, nil
}

func (s *Stream) open(ctx context.Context, topics []string, since Cursor, recheckEvery time.Duration) (err error) {
	t := s.topics
	if slices.ContainsFunc(topics, func(topic string) bool { kind := t.kindOf(topic); return kind != nil && !kind.IsForGood }) {
		if s.access, err = t.WatchAccess(ctx, s.caller.UserID, s.signal, recheckEvery); err != nil {
			return err
		}
	}
	keys := map[*Hub][]string{}
	for _, topic := range topics {
		sub := &subscription{topic: topic, kind: t.kindOf(topic)}
		key, err := sub.keyFor(ctx, s.caller)
		switch {
		case err != nil:
			return err
		case key == "" && since == nil:
			return fault.ErrNotFound.Saying("There is no topic " + topic + ", or you may not follow it")
		case key == "":
			s.owed = append(s.owed, notice{name: gone, topic: topic})
		default:
			sub.key, sub.mark = key, markOf(topic, key)
			s.subscriptions, keys[sub.kind.Hub] = append(s.subscriptions, sub), append(keys[sub.kind.Hub], key)
		}
	}
	for hub, all := range keys {
		heads, err := hub.log.Heads(ctx, all)
		if err != nil {
			return err
		}
		for _, sub := range s.subscriptions {
			if sub.kind.Hub == hub {
				s.follow(sub, Position{Seq: heads[sub.key]}, since)
			}
		}
	}
	return nil
}

func (s *Stream) follow(sub *subscription, head Position, since Cursor) {
	at, resumes := since[sub.mark]
	if !resumes {
		at = head
	}
	// The cursor lacks it, so the client lacks its past.
	sub.owesReset = since != nil && !resumes
	sub.sent, sub.follower = at, sub.kind.Hub.Follow(sub.key, at, s.signal)
	if at.Seq != head.Seq {
		sub.follower.Wake()
	}
}
