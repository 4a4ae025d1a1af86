package password

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"github.com/errand-dev/errand/platform/config"
	"github.com/errand-dev/errand/platform/internal/fair"
)

type gone struct{}

func (gone) Gone() bool         { return true }
func (gone) CutIfStalled() bool { return false }

func TestACheckThatWaitedIsDroppedIfItsClientHasGoneUnlessItsHandlerHasReturned(t *testing.T) {
	for _, finished := range []bool{false, true} {
		synctest.Test(t, func(t *testing.T) {
			hasher := NewHasher(config.Config{BcryptCost: 4})
			claim := &fair.Claim{Client: gone{}}
			if finished {
				claim.Finish()
			}
			hasher.front.TryAcquire(1)
			time.AfterFunc(time.Second, func() { hasher.front.Release(1) })
			_, err := hasher.Matches(context.WithValue(t.Context(), fair.Key{}, claim), "", "guess")
			if errors.Is(err, fair.ErrGone) == finished {
				t.Errorf("finished: %t, got %v", finished, err)
			}
			time.Sleep(2 * time.Second) // Until the spare processor is given back.
		})
	}
}
