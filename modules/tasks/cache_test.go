package tasks

import (
	"strconv"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// offer repeats a request, offers a response of a size, and reports whether that was kept.
func offer(c *cache, r request, size int) bool {
	c.find(r)
	fresh := &response{body: make([]byte, size)}
	if _, g := c.find(r); g != nil {
		c.keep(g, r, fresh)
	}
	kept, _ := c.find(r)
	return kept == fresh
}

// fill has an account offer far more than its share, about as many owners, and returns the bytes that were kept.
func fill(c *cache, account uuid.UUID) (kept int) {
	for range 2 * cacheShare / largestCached {
		if offer(c, request{caller: account, owner: uuid.New()}, largestCached) {
			kept += largestCached
		}
	}
	return kept
}

func TestAnAccountFillsOnlyItsShareOfTheCacheAndEvictsNoOne(t *testing.T) {
	c, greedy := newCache(time.Hour), uuid.New()
	first := request{caller: uuid.New()}
	require.True(t, offer(c, first, 1000))

	assert.Equal(t, cacheShare-largestCached, fill(c, greedy))
	extra := request{caller: greedy}
	c.find(extra)
	_, g := c.find(extra)
	assert.Nil(t, g, "with no room, a repeat costs no more than a first request")
	for i := range cacheSize / sightingSize {
		c.find(request{caller: greedy, target: strconv.Itoa(i)})
	}
	assert.Less(t, len(c.current.seen), cacheShare/sightingSize)
	assert.True(t, offer(c, request{caller: uuid.New()}, largestCached), "another account still has room")

	total := 0
	for range 2 * cacheSize / cacheShare {
		total += fill(c, uuid.New())
	}
	assert.Less(t, total, cacheSize)
	assert.Greater(t, total, cacheSize-2*cacheShare)
	kept, _ := c.find(first)
	assert.NotNil(t, kept)
}

func TestAResponseThatIsReplacedGivesItsRoomBack(t *testing.T) {
	c, r := newCache(time.Hour), request{caller: uuid.New()}
	for i := range 100 {
		require.True(t, offer(c, r, largestCached-i%2*1000), i)
	}
}

func TestTheCacheKeepsNothingPastItsLifeCountedFromBeforeTheRead(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c, r := newCache(5*time.Second), request{caller: uuid.New()}
		_, g := c.find(r)
		assert.Nil(t, g, "a first request is only noted")
		require.True(t, offer(c, r, 10))
		time.Sleep(5*time.Second - time.Microsecond)
		kept, g := c.find(r)
		assert.NotNil(t, kept)

		time.Sleep(time.Millisecond)
		c.keep(g, r, &response{}) // A slow read, which began in time.
		c.find(r)
		kept, _ = c.find(r)
		assert.Nil(t, kept)
	})
}
