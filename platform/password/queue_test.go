package password

import (
	"errors"
	"runtime"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/errand-dev/errand/platform/fault"
)

// fill starts n hashes that last until the test ends, and returns how many are running.
func fill(t *testing.T, q *queue, n int64) int64 {
	var running atomic.Int64
	for range n {
		go func() {
			_ = q.run(t.Context(), func() {
				running.Add(1)
				<-t.Context().Done()
			})
		}()
		synctest.Wait()
	}
	return running.Load()
}

func TestAFullQueueRefusesAtOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		q := newQueue()
		if running := fill(t, q, q.size*(1+waitersPerCore)); running != q.size {
			t.Fatalf("%d hashes run on %d cores", running, q.size)
		}
		asked := time.Now()
		err := q.run(t.Context(), func() { t.Error("it ran") })
		if !errors.Is(err, fault.ErrUnavailable) || fault.From(err).RetryAfter == 0 || time.Since(asked) > 0 {
			t.Errorf("got %v after %s", err, time.Since(asked))
		}
	})
}

func TestHashingKeepsToHalfTheCoresWhileThereIsOtherWork(t *testing.T) {
	for pause, divisor := range map[time.Duration]int64{0: 2, roomFor: 1} {
		synctest.Test(t, func(t *testing.T) {
			q := newQueue()
			q.MakeRoom()
			time.Sleep(pause)
			if running := fill(t, q, q.size); running != max(1, q.size/divisor) {
				t.Errorf("%s later, %d hashes run on %d cores", pause, running, q.size)
			}
		})
	}
}

func TestAHashBringsAProcessorOfItsOwnAndTakesItAway(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		usual := cores()
		onSpareProcessor(func() {
			if during := runtime.GOMAXPROCS(0); during <= usual {
				t.Errorf("%d processors during a hash, and %d before", during, usual)
			}
		})
		time.Sleep(2 * time.Second)
		if after := runtime.GOMAXPROCS(0); after != usual {
			t.Errorf("%d processors afterwards, and %d before", after, usual)
		}
	})
}
