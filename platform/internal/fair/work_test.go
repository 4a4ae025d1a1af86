package fair

import (
	"errors"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

// keepCompany has another party take a turn every 100 ms, until stop.
func keepCompany(s *Scheduler) (stop func()) {
	var stopped atomic.Bool
	go func() {
		for ; !stopped.Load(); time.Sleep(100 * time.Millisecond) {
			ctx, _ := request(s, account(99))
			turn, _ := s.Take(ctx, SharedTrip)
			turn.Done(nil)
		}
	}()
	synctest.Wait()
	return func() { stopped.Store(true) }
}

// timeToWork is how long some requests take that arrive together, and each work for 50 ms.
func timeToWork(t *testing.T, s *Scheduler, kind Kind, n int, party func(i int) Party) time.Duration {
	began := time.Now()
	var all sync.WaitGroup
	for i := range n {
		all.Go(func() {
			ctx, claim := request(s, party(i))
			if err := claim.Work(ctx, kind); err != nil {
				t.Error(err)
			}
			time.Sleep(50 * time.Millisecond)
			claim.Finish()
		})
	}
	all.Wait()
	return time.Since(began)
}

func TestAPartyWorksOnHalfTheCoresAloneAndOnHalfOfOneInCompany(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := NewScheduler(8, 8)
		if took := timeToWork(t, s, HeavyWork, 20, one(account(1))); took != 5*50*time.Millisecond {
			t.Errorf("alone: %s", took)
		}
		stop := keepCompany(s)
		for _, kind := range []Kind{LightWork, HeavyWork} {
			if took := timeToWork(t, s, kind, 20, one(account(1))); took != (20+19)*50*time.Millisecond {
				t.Errorf("kind %d in company: %s", kind, took)
			}
		}
		stop()
		disperse(t, s)
	})
}

func TestAllAddressesTogetherHaveAQuarterOfTheCoresForHeavyWork(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := NewScheduler(8, 8)
		stop := keepCompany(s)
		if took := timeToWork(t, s, HeavyWork, 20, func(i int) Party { return address(byte(i)) }); took != (10+9)*50*time.Millisecond {
			t.Errorf("took %s", took)
		}
		stop()
		disperse(t, s)
	})
}

func TestOnePartysRestIsAnothersTurn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := NewScheduler(8, 2)
		stop := keepCompany(s)
		both := func(i int) Party { return []Party{address(1), account(1)}[i%2] }
		if took := timeToWork(t, s, HeavyWork, 20, both); took != 20*50*time.Millisecond {
			t.Errorf("took %s", took)
		}
		stop()
		disperse(t, s)
	})
}

func TestATurnAtTheProcessorEndsAtTheNextWaitOrWithItsLease(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := NewScheduler(8, 1)
		ctx, claim := request(s, account(1))
		_ = claim.Work(ctx, HeavyWork)
		if took := timeToWork(t, s, HeavyWork, 1, one(account(1))); took != lease+50*time.Millisecond {
			t.Errorf("behind a forgotten turn: %s", took)
		}
		_ = claim.Work(ctx, HeavyWork)
		turn, _ := s.Take(ctx, Transaction)
		if took := timeToWork(t, s, HeavyWork, 1, one(account(1))); took != 50*time.Millisecond {
			t.Errorf("behind one that has gone on to the database: %s", took)
		}
		turn.Done(nil)
		disperse(t, s)
	})
}

func TestAPacedLoopLetsOthersInAndEndsWithItsClient(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := NewScheduler(8, 2)
		ctx, claim := request(s, account(1))
		ended := make(chan error)
		go func() {
			defer claim.Finish()
			for ; ; time.Sleep(time.Millisecond) {
				if err := Pace(ctx); err != nil {
					ended <- err
					return
				}
			}
		}()
		time.Sleep(lease / 2)
		if took := timeToWork(t, s, HeavyWork, 1, one(account(2))); took > 2*slice+50*time.Millisecond {
			t.Errorf("another took %s", took)
		}
		claim.Client.(*client).gone.Store(true)
		if err := <-ended; !errors.Is(err, ErrGone) {
			t.Error(err)
		}
		disperse(t, s)
	})
}
