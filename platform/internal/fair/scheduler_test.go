package fair

import (
	"context"
	"errors"
	"math/rand/v2"
	"net/netip"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/fault"
)

// These tests run on synctest's clock, so no time passes and nothing is timed.

type client struct {
	gone, stalled, cut atomic.Bool
	onCut              atomic.Pointer[func()]
}

func (c *client) Gone() bool { return c.gone.Load() }

func (c *client) CutIfStalled() bool {
	if c.stalled.Load() && !c.cut.Swap(true) {
		go (*c.onCut.Load())()
	}
	return c.stalled.Load()
}

func request(s *Scheduler, party Party) (context.Context, *Claim) {
	claim := &Claim{Party: party, Client: &client{}, Scheduler: s}
	return context.WithValue(context.Background(), Key{}, claim), claim
}

func account(n byte) Party { return Account(uuid.UUID{n}) }
func address(n byte) Party { return Address(netip.AddrFrom4([4]byte{192, 0, 2, n})) }

// crowd is requests that each hold their turn until it is released.
type crowd struct {
	running  atomic.Int64
	release  chan struct{}
	failures chan error
}

func gather(s *Scheduler, n int, party func(i int) Party) *crowd {
	return gatherFor(s, Query, n, func(i int) context.Context {
		ctx, _ := request(s, party(i))
		return ctx
	})
}

func gatherFor(s *Scheduler, kind Kind, n int, begin func(i int) context.Context) *crowd {
	c := &crowd{release: make(chan struct{}), failures: make(chan error, n)}
	for i := range n {
		go func() {
			turn, err := s.Take(begin(i), kind)
			if err != nil {
				c.failures <- err
				return
			}
			c.running.Add(1)
			<-c.release
			turn.Done(nil)
		}()
	}
	synctest.Wait()
	return c
}

func one(party Party) func(int) Party { return func(int) Party { return party } }

// disperse lets every crowd finish, and checks that nothing is left behind.
func disperse(t *testing.T, s *Scheduler, crowds ...*crowd) {
	t.Helper()
	for _, c := range crowds {
		close(c.release)
	}
	time.Sleep(time.Minute)
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.lines) != 0 || s.Stats().Waiting != 0 {
		t.Errorf("left: %d lines, %+v", len(s.lines), s.Stats())
	}
	for kind, stock := range s.stocks {
		if stock.used != 0 || stock.public != 0 || len(stock.blocked) != 0 || len(stock.holds) != 0 {
			t.Errorf("left of kind %d: %+v", kind, stock)
		}
	}
}

func TestAPartyHasHalfThePoolAloneAndAnEighthInCompany(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := NewScheduler(16, 2)
		first, second := gather(s, 100, one(account(1))), gather(s, 100, one(account(2)))
		if first.running.Load() != 8 || second.running.Load() != 2 || s.Stats().Waiting != 190 {
			t.Errorf("%d and %d run, %+v", first.running.Load(), second.running.Load(), s.Stats())
		}
		disperse(t, s, first, second)
		if first.running.Load() != 100 || second.running.Load() != 100 {
			t.Errorf("only %d and %d ran", first.running.Load(), second.running.Load())
		}
	})
}

func TestAllAddressesTogetherHaveHalfThePool(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := NewScheduler(8, 2)
		public := gather(s, 200, func(i int) Party { return address(byte(i % 50)) })
		signedIn := gather(s, 1, one(account(1)))
		if public.running.Load() != 4 || signedIn.running.Load() != 1 {
			t.Errorf("%d and %d run", public.running.Load(), signedIn.running.Load())
		}
		disperse(t, s, public, signedIn)
		if public.running.Load() != 200 {
			t.Errorf("only %d ran", public.running.Load())
		}
	})
}

func TestPastTheLimitsARequestThatHasDoneNothingGets429(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := NewScheduler(8, 2)
		c := gather(s, 4+maxWaiting+10, one(account(1)))
		if len(c.failures) != 10 || !errors.Is(<-c.failures, fault.ErrRateLimited) {
			t.Errorf("%d were refused at once", len(c.failures))
		}
		ctx, claim := request(s, account(1))
		claim.Begin()
		if _, err := s.Take(ctx, Query); !errors.Is(err, fault.ErrUnavailable) {
			t.Errorf("one that may have had an effect got %v", err)
		}
		synctest.Wait()
		if got := s.Stats(); got.Refused != maxWaiting+10 || got.Waited != (maxWaiting+1)*maxWait {
			t.Errorf("after the longest wait: %+v", got)
		}
		disperse(t, s, c)
	})
}

func TestARequestThatHasATurnNeedsNoSecond(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := NewScheduler(1, 2)
		ctx, _ := request(s, account(1))
		outer, _ := s.Take(ctx, Query)
		inner, err := s.Take(ctx, Query)
		if err != nil {
			t.Error(err)
		}
		inner.Done(nil)
		outer.Done(nil)
		disperse(t, s)
	})
}

func TestAPartysReadsDoNotWaitBehindItsTransaction(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := NewScheduler(8, 2)
		others := gather(s, 1, one(account(2)))
		ctx, _ := request(s, account(1))
		importing, _ := s.Take(ctx, Transaction)
		reads := gather(s, 5, one(account(1)))
		if reads.running.Load() != 1 {
			t.Errorf("%d run", reads.running.Load())
		}
		importing.Done(nil)
		disperse(t, s, others, reads)
	})
}

func TestAnOutageFailsAPartysWaitingRequestsTogether(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := NewScheduler(1, 2)
		ctx, _ := request(s, account(1))
		turn, _ := s.Take(ctx, Query)
		c := gather(s, 50, one(account(1)))
		turn.Done(fault.ErrUnavailable)
		if synctest.Wait(); len(c.failures) != 50 {
			t.Errorf("%d failed", len(c.failures))
		}
		disperse(t, s, c)
	})
}

func TestAnyMixOfRequestsEndsAndLeavesNothingBehind(t *testing.T) {
	for seed := range uint64(30) {
		synctest.Test(t, func(t *testing.T) {
			random, s := rand.New(rand.NewPCG(seed, 0)), NewScheduler(1+int(seed%10), 2)
			some := func(limit int) time.Duration { return time.Duration(random.IntN(limit)) * time.Millisecond }
			var requests sync.WaitGroup
			for range 300 {
				party := []func(byte) Party{account, address}[random.IntN(2)](byte(random.IntN(6)))
				kind, arrival, work, stay, fate := Kind(random.IntN(4)), some(500), some(20), some(300), random.IntN(10)
				requests.Go(func() {
					time.Sleep(arrival)
					ctx, claim := request(s, party)
					ctx, cancel := context.WithCancel(ctx)
					defer cancel()
					var outage error
					switch fate {
					case 0:
						time.AfterFunc(stay, cancel)
					case 1:
						claim.Client.(*client).gone.Store(true)
					case 2:
						outage = fault.ErrUnavailable
					}
					turn, err := s.Take(ctx, kind)
					if errors.Is(err, fault.ErrRateLimited) {
						t.Errorf("seed %d: a request was forgotten in its line", seed)
					}
					time.Sleep(work)
					turn.Done(outage)
				})
			}
			requests.Wait()
			disperse(t, s)
		})
	}
}

func TestManyAddressesRestAsOneButOnlyWhileAccountsAreAbout(t *testing.T) {
	for withAccount, want := range map[bool]time.Duration{false: 50 * time.Millisecond, true: 100 * time.Millisecond} {
		synctest.Test(t, func(t *testing.T) {
			s, began := NewScheduler(8, 2), time.Now()
			use := func(party Party) {
				ctx, _ := request(s, party)
				turn, err := s.Take(ctx, Query)
				if err != nil {
					t.Error(err)
				}
				time.Sleep(time.Millisecond)
				turn.Done(nil)
			}
			var all sync.WaitGroup
			if withAccount {
				all.Go(func() { use(account(1)) })
			}
			for n := range byte(200) { // Four at a time.
				all.Go(func() { use(address(n)) })
			}
			all.Wait()
			if took := time.Since(began); took < want-5*time.Millisecond || took > want+5*time.Millisecond {
				t.Errorf("with an account %t, they took %s and not about %s", withAccount, took, want)
			}
			time.Sleep(maxRest)
		})
	}
}
