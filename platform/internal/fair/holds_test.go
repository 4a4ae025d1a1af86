package fair

import (
	"errors"
	"math/rand/v2"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/errand-dev/errand/platform/fault"
)

// reserving is a request that asks for memory in the background. Being cut off releases it.
type reserving struct {
	client  *client
	granted chan *Hold
}

func reserve(s *Scheduler, party Party, kind Kind, size int) reserving {
	ctx, claim := request(s, party)
	r := reserving{client: claim.Client.(*client), granted: make(chan *Hold, 1)}
	go func() {
		if hold, err := claim.Reserve(ctx, kind, size); err == nil {
			r.client.onCut.Store(new(hold.Release))
			r.granted <- hold
		}
	}()
	synctest.Wait()
	return r
}

func (r reserving) has() bool {
	synctest.Wait()
	return len(r.granted) == 1
}

func releaseAll(all ...reserving) {
	for _, r := range all {
		(<-r.granted).Release()
	}
}

func TestAPartyWaitsForItsOwnShareAndMayAlwaysHaveOneThing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := NewScheduler(8, 2)
		huge, next, others := reserve(s, account(1), Body, 20*mib), reserve(s, account(1), Body, mib), reserve(s, account(2), Body, mib)
		if !huge.has() || next.has() || !others.has() {
			t.Fatal(huge.has(), next.has(), others.has())
		}
		hold := <-huge.granted
		if hold.Shrink(7 * mib); !next.has() {
			t.Error("what was given back was not passed on")
		}
		hold.Release()
		hold.Release()
		releaseAll(next, others)
		disperse(t, s)
	})
}

func TestAddressesLeaveHalfOfTheMemoryToAccounts(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := NewScheduler(8, 2)
		var all []reserving
		for i := range byte(5) {
			all = append(all, reserve(s, address(i), Body, 8*mib))
		}
		if signedIn := reserve(s, account(1), Body, 8*mib); all[3].has() && !all[4].has() && signedIn.has() {
			releaseAll(append(all, signedIn)...)
		} else {
			t.Fatal(all[3].has(), all[4].has(), signedIn.has())
		}
		disperse(t, s)
	})
}

func TestOnlyAStalledHolderLosesItsMemoryAndOnlyToOneWhoNeedsIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := NewScheduler(8, 2)
		var all []reserving
		for i := range byte(4) {
			all = append(all, reserve(s, account(i), Upload, 32*mib))
		}
		all[2].client.stalled.Store(true)
		reserve(s, account(5), Upload, 0) // It must leave nothing behind.
		pastShare := reserve(s, account(1), Upload, mib)
		if time.Sleep(3 * time.Second); all[2].client.cut.Load() {
			t.Fatal("it was cut for a party that is past its share")
		}
		newcomer := reserve(s, account(9), Upload, mib)
		if time.Sleep(lookInterval); !newcomer.has() || !all[2].client.cut.Load() || all[0].client.cut.Load() {
			t.Fatal(newcomer.has(), all[2].client.cut.Load(), all[0].client.cut.Load())
		}
		releaseAll(append(all, newcomer, pastShare)...)
		disperse(t, s)
	})
}

func TestUnreadAnswersHoldBackAPartysNewRequestsButNotThoseUnderWay(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := NewScheduler(8, 2)
		_, answered := request(s, account(1))
		unread := answered.Charge(Answer, 8*mib)
		waiting, others := gather(s, 3, one(account(1))), gather(s, 1, one(account(2)))
		ctx, streaming := request(s, account(1))
		streaming.Finish()
		turn, err := s.Take(ctx, Query)
		if turn.Done(nil); err != nil || waiting.running.Load() != 0 || others.running.Load() != 1 {
			t.Fatal(err, waiting.running.Load(), others.running.Load())
		}
		unread.Release()
		if synctest.Wait(); waiting.running.Load() == 0 {
			t.Error("reading the answer let none through")
		}
		disperse(t, s, waiting, others)
	})
}

func TestAHeldBackRequestCutsOneStalledAnswerOfItsPartyAndAnUrgentOneDoesNotWait(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := NewScheduler(8, 2)
		answers := []reserving{reserve(s, account(1), Answer, 4*mib), reserve(s, account(1), Answer, 4*mib), reserve(s, account(2), Answer, mib)}
		ctx, urgent := request(s, account(1))
		urgent.Urgent = true
		turn, err := s.Take(ctx, Query)
		if turn.Done(nil); err != nil {
			t.Error(err)
		}
		for _, answer := range answers {
			answer.client.stalled.Store(true)
		}
		waiting := gather(s, 1, one(account(1)))
		time.Sleep(3 * lookInterval)
		if waiting.running.Load() != 1 || answers[0].client.cut.Load() == answers[1].client.cut.Load() || answers[2].client.cut.Load() {
			t.Error(waiting.running.Load(), answers[0].client.cut.Load(), answers[1].client.cut.Load(), answers[2].client.cut.Load())
		}
		releaseAll(answers...)
		disperse(t, s, waiting)
	})
}

func TestHeavyWorkThatHasBegunWaitsForUnreadAnswersAndIsDroppedWithItsClient(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := NewScheduler(8, 2)
		for _, leaves := range []bool{false, true} {
			ctx, claim := request(s, account(1))
			claim.Begin()
			claim.Client.(*client).gone.Store(leaves)
			time.AfterFunc(3*time.Second, claim.Charge(Answer, 8*mib).Release)
			began, ran := time.Now(), false
			err := Heavy(ctx, func() error {
				ran = true
				return nil
			})
			if time.Since(began) != 3*time.Second || ran == leaves || errors.Is(err, ErrGone) != leaves {
				t.Errorf("leaves: %t; after %s, ran: %t, %v", leaves, time.Since(began), ran, err)
			}
		}
		disperse(t, s)
	})
}

func TestAnswersAreKeptUpToHalfOfTheTotalForOnePartyAndTheTotalForAll(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := NewScheduler(8, 2)
		var holds []*Hold
		var last *client
		keep := func(party func(i int) Party) (kept int) {
			for i := range 100 {
				_, claim := request(s, party(i))
				if hold, ok := claim.Keep(Answer, 8*mib); ok {
					holds, last, kept = append(holds, hold), claim.Client.(*client), kept+1
					last.onCut.Store(new(hold.Release))
				}
			}
			return kept
		}
		if first, rest := keep(one(account(0))), keep(func(i int) Party { return account(byte(1 + i)) }); first != 6 || rest != 6 {
			t.Errorf("%d of one party's, then %d of others'", first, rest)
		}
		last.stalled.Store(true)
		_, claim := request(s, account(200))
		hold, ok := claim.Keep(Answer, 8*mib)
		if !ok || !last.cut.Load() {
			t.Error("a stalled answer kept its place")
		}
		for _, hold := range append(holds, hold) {
			hold.Release()
		}
		disperse(t, s)
	})
}

func TestAnyMixOfBodiesWorkAndAnswersStaysInItsBudgetsAndLeavesNothingBehind(t *testing.T) {
	for seed := range uint64(30) {
		synctest.Test(t, func(t *testing.T) {
			random, s := rand.New(rand.NewPCG(seed, 1)), NewScheduler(1+int(seed%10), 1+int(seed%4))
			some := func(limit int) time.Duration { return time.Duration(random.IntN(limit)) * time.Millisecond }
			var requests sync.WaitGroup
			for range 200 {
				party := []func(byte) Party{account, address}[random.IntN(2)](byte(random.IntN(12)))
				arrival, work, reading, body, answer := some(500), some(10), some(100), 1+random.IntN(4*mib), 1+random.IntN(6*mib)
				kind, leaves := LightWork+Kind(random.IntN(2)), random.IntN(8) == 0
				requests.Go(func() {
					time.Sleep(arrival)
					ctx, claim := request(s, party)
					claim.Client.(*client).gone.Store(leaves)
					hold, err := claim.Reserve(ctx, Body, body)
					s.mu.Lock()
					if used := s.stocks[Body].used; used > budgets[Body].total {
						t.Errorf("seed %d: %d bytes of bodies", seed, used)
					}
					s.mu.Unlock()
					if err == nil {
						err = claim.Work(ctx, kind)
						time.Sleep(work)
					}
					if err == nil {
						var turn Turn
						turn, err = s.Take(ctx, Transaction)
						time.Sleep(work)
						turn.Done(nil)
					}
					if errors.Is(err, fault.ErrRateLimited) {
						t.Errorf("seed %d: a request was forgotten in its line", seed)
					}
					claim.Finish()
					hold.Release()
					defer claim.Charge(Answer, answer).Release()
					time.Sleep(reading)
				})
			}
			requests.Wait()
			disperse(t, s)
		})
	}
}

func TestALargeResultCountsUntilItsHandlerHasGoneThroughIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := NewScheduler(2, 2)
		for size, heldFor := range map[int]time.Duration{
			largeResult - 1: 0,
			mib:             mib * timePerByte, // By its turn.
			8 * mib:         3 * time.Second,   // By its memory.
		} {
			ctx, claim := request(s, account(1))
			turn, _ := s.Take(ctx, Query)
			NoteRead(ctx, size)
			turn.Done(nil)
			time.AfterFunc(3*time.Second, claim.Finish)

			began := time.Now()
			ctx, _ = request(s, account(1))
			turn, _ = s.Take(ctx, Query)
			if turn.Done(nil); time.Since(began) != heldFor {
				t.Errorf("after %d bytes, the next waited %s", size, time.Since(began))
			}
			time.Sleep(3 * time.Second)
		}
		disperse(t, s)
	})
}
