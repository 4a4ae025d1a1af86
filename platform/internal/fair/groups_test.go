package fair

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/uuid"
)

// members begins requests in one group, from so many accounts in turn.
func members(s *Scheduler, first, accounts int) func(int) context.Context {
	return func(i int) context.Context {
		ctx, _ := request(s, account(byte(first+i%accounts)))
		Group(ctx, uuid.UUID{1}) // The id of an account too, which is another party.
		return ctx
	}
}

func TestAGroupHasHalfThePoolAndItsWritesDoNotHoldUpItsReads(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := NewScheduler(16, 2)
		writes := gatherFor(s, Transaction, 200, members(s, 1, 40))
		reads := gatherFor(s, Query, 200, members(s, 1, 40))
		outsider := gather(s, 1, one(account(99)))
		if writes.running.Load() != 8 || reads.running.Load() != 2 || outsider.running.Load() != 1 {
			t.Errorf("%d, %d and %d run", writes.running.Load(), reads.running.Load(), outsider.running.Load())
		}
		disperse(t, s, writes, reads, outsider)
		if writes.running.Load() != 200 || reads.running.Load() != 200 {
			t.Errorf("only %d and %d ran", writes.running.Load(), reads.running.Load())
		}
	})
}

func TestASecondGroupOfTheSameAccountsHasAnEighth(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := NewScheduler(16, 2)
		first := gatherFor(s, Transaction, 20, members(s, 1, 20))
		second := gatherFor(s, Transaction, 20, func(i int) context.Context {
			ctx := members(s, 1, 20)(i)
			Group(ctx, uuid.UUID{2})
			return ctx
		})
		if first.running.Load() != 8 || second.running.Load() != 2 {
			t.Errorf("%d and %d run", first.running.Load(), second.running.Load())
		}
		disperse(t, s, first, second)
	})
}

func TestAPartyKeepsToItsOwnShareInAnyNumberOfGroups(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := NewScheduler(16, 2)
		other := gather(s, 1, one(account(2)))
		spread := gatherFor(s, Query, 100, func(i int) context.Context {
			ctx, _ := request(s, account(1))
			Group(ctx, uuid.UUID{byte(i)})
			return ctx
		})
		if spread.running.Load() != 2 {
			t.Errorf("%d run", spread.running.Load())
		}
		disperse(t, s, other, spread)
	})
}

func TestARequestThatGivesUpOnItsGroupGivesItsOwnTurnBack(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := NewScheduler(8, 2)
		stuck := gatherFor(s, Transaction, 4, members(s, 1, 4))
		late := gatherFor(s, Transaction, 1, members(s, 9, 1))
		time.Sleep(maxWait + time.Second)
		if err := <-late.failures; !errors.Is(err, errCrowded) {
			t.Errorf("it failed with %v", err)
		}
		disperse(t, s, stuck, late)
	})
}
