package feed

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/platform/token"
)

// endless is a log in which every key has events up to head, of a size, and a page has one.
type endless struct {
	head, reads atomic.Int64
	size        int
}

type stalled struct{}

func (e *endless) hub() *Hub {
	return NewHub(Log{
		Heads: func(_ context.Context, keys []string) (map[string]int64, error) {
			heads := map[string]int64{}
			for _, key := range keys {
				heads[key] = e.head.Load()
			}
			return heads, nil
		},
		Read: func(ctx context.Context, _ string, after Position) (Page, error) {
			if e.reads.Add(1); ctx.Value(stalled{}) != nil {
				time.Sleep(20 * time.Second)
				return Page{}, errors.New("its caller's turn never came")
			}
			if after.Seq == e.head.Load() {
				return Page{Next: after}, nil
			}
			next := Position{Seq: after.Seq + 1}
			return Page{Entries: []Entry{{Name: "x", Data: make([]byte, e.size), At: next}}, Next: next, More: next.Seq < e.head.Load()}, nil
		},
	})
}

func TestFollowersOfAKeyShareOneReadEvenIfTheyWakeApart(t *testing.T) {
	log := &endless{}
	hub := log.hub()
	var followers []*Follower
	for range 1000 {
		followers = append(followers, hub.Follow("a", Position{}, NewSignal()))
	}
	page, err := followers[0].Next(t.Context())
	require.NoError(t, err)
	require.Empty(t, page.Entries)

	log.head.Store(1)
	hub.poll(t.Context())
	for _, f := range followers {
		require.Len(t, f.signal, 1)
		page, err := f.Next(t.Context())
		require.NoError(t, err)
		require.Len(t, page.Entries, 1)
	}
	assert.EqualValues(t, 2, log.reads.Load())

	for range keptRounds + 1 {
		hub.poll(t.Context())
	}
	assert.Empty(t, hub.groups["a"].reads)
	for _, f := range followers {
		f.Close()
	}
	assert.Empty(t, hub.groups)
}

func TestAFollowerWhoseReadStallsHoldsUpTheOthersOnlyForAMoment(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		log := &endless{}
		log.head.Store(1)
		hub := log.hub()
		slow := hub.Follow("a", Position{}, NewSignal())
		others := []*Follower{hub.Follow("a", Position{}, NewSignal()), hub.Follow("a", Position{}, NewSignal())}
		var all sync.WaitGroup
		all.Go(func() {
			_, err := slow.Next(context.WithValue(t.Context(), stalled{}, true))
			assert.Error(t, err)
		})
		synctest.Wait()
		began := time.Now()
		for _, f := range others {
			all.Go(func() {
				page, err := f.Next(t.Context())
				assert.NoError(t, err)
				assert.Len(t, page.Entries, 1)
				assert.Equal(t, readPatience, time.Since(began))
			})
		}
		all.Wait()
		assert.EqualValues(t, 2, log.reads.Load())
	})
}

func TestAStreamThatIsFarBehindHoldsOneBatchAndServesEveryTopic(t *testing.T) {
	log := &endless{size: 32 << 10}
	hub := log.hub()
	all, err := NewTopics(nil, []Kind{{
		Name: "t", Hub: hub, IsForGood: true, Key: func(_ context.Context, _ token.Identity, topic string) (string, error) { return topic, nil },
	}}, "secret")
	require.NoError(t, err)
	var topics []string
	for i := range MaxTopics {
		topics = append(topics, fmt.Sprint("t:", i))
	}
	stream, err := all.Open(t.Context(), token.Identity{}, topics, nil, time.Minute)
	require.NoError(t, err)
	log.head.Store(1_000_000)
	hub.poll(t.Context())

	var last Cursor
	for log.reads.Load() < MaxTopics {
		<-stream.Ready()
		events, err := stream.Next(t.Context())
		require.NoError(t, err)
		require.LessOrEqual(t, len(events), 1+batchSize/log.size)
		last, _ = all.ParseCursor(uuid.Nil, events[len(events)-1].ID)
	}
	assert.False(t, slices.ContainsFunc(topics, func(topic string) bool { return last[markOf(topic, topic)].Seq == 0 }))
}

func FuzzCursor(f *testing.F) {
	f.Add(appendPosition([]byte{cursorVersion}, mark{7}, Position{Seq: 1 << 50, Floor: 3}))
	f.Add([]byte{cursorVersion, 0, 0, 0, 0, 0, 0, 0, 0, 0xff})
	topics := &Topics{secrets: []string{"secret"}}
	f.Fuzz(func(t *testing.T, content []byte) {
		cursor, ok := topics.ParseCursor(uuid.Nil, topics.sealCursor(uuid.Nil, slices.Clone(content)))
		require.Equal(t, ok, cursor != nil)
		for _, at := range cursor {
			require.GreaterOrEqual(t, min(at.Seq, at.Floor), int64(0))
		}
	})
}

func TestATopicNamesItsKindAndItsID(t *testing.T) {
	for topic, want := range map[string][2]string{
		"board": {"board", ""}, "board:42": {"board", "42"}, "board:a/b/c": {"board", "a/b/c"}, "teams/42/boards": {"teams/{id}/boards", "42"},
	} {
		kind, id := Split(topic)
		assert.True(t, IsTopic(topic) && isKindName(kind), topic)
		assert.Equal(t, want, [2]string{kind, id})
	}
	for _, topic := range []string{"teams/42", "teams//boards", "teams/4/2/boards", "teams/42/boards:1", "teams/{id}/boards", `teams/"/boards`} {
		assert.False(t, IsTopic(topic), topic)
	}
	for _, name := range []string{"board:42", "board:{id}", "board{id}", "teams/42/boards"} {
		assert.False(t, isKindName(name), name)
	}
}
