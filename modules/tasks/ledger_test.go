package tasks

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/modules/internal/repeat"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/input"
)

func day(written string) *time.Time {
	d, err := time.Parse(time.DateOnly, written)
	if err != nil {
		panic(err)
	}
	return &d
}

// book is a ledger whose clock stands at 22:00 UTC on 24 December 2026.
type book struct {
	*ledger
	t *testing.T
}

func newBook(t *testing.T) book {
	l := newLedger(uuid.New(), head{}, repeat.ForRequest())
	l.now = day("2026-12-24").Add(22 * time.Hour)
	return book{l, t}
}

func (b book) must(op Operation) Task {
	b.t.Helper()
	task, err := b.enter(0, op)
	require.NoError(b.t, err)
	return task
}

func (b book) repeating(due, rule string) Task {
	return b.must(Operation{Kind: Created, Draft: Draft{Title: "Rent", DueDate: day(due), Repeat: rule}})
}

func (b book) patch(id uuid.UUID, p Patch) Task {
	return b.must(Operation{Kind: Updated, ID: id, Patch: p})
}

var finish, reopen = Patch{Completed: input.Some(true)}, Patch{Completed: input.Some(false)}

func TestAnOperationIsRefusedForAMissingTaskAStaleVersionOrAFullAccount(t *testing.T) {
	b := newBook(t)
	task := b.must(Operation{Kind: Created, Draft: Draft{Title: "x"}})
	refusal := func(op Operation) error {
		_, err := b.enter(0, op)
		return err
	}
	require.ErrorIs(t, refusal(Operation{Kind: Updated, ID: uuid.New(), Patch: finish}), ErrNotFound)
	require.ErrorIs(t, refusal(Operation{Kind: Deleted, ID: task.ID, IfAt: Versions{2}}), ErrStale)
	require.ErrorIs(t, refusal(Operation{Kind: Deleted, ID: task.ID, IfAt: Versions{}}), ErrStale)
	require.ErrorIs(t, refusal(Operation{ID: task.ID}), fault.ErrValidation)
	b.must(Operation{Kind: Deleted, ID: task.ID, IfAt: Versions{7, 1}})
	require.ErrorIs(t, refusal(Operation{Kind: Deleted, ID: task.ID}), ErrNotFound)

	daily := b.repeating("2027-01-01", "FREQ=DAILY")
	b.head.count = MaxTasks
	require.ErrorIs(t, refusal(Operation{Kind: Created, Draft: Draft{Title: "x"}}), ErrLimitReached)
	require.ErrorIs(t, refusal(Operation{Kind: Updated, ID: daily.ID, Patch: finish}), ErrLimitReached)
}

func TestASuccessorIsDueAfterTodayWhereItsPersonIs(t *testing.T) {
	for hours, want := range map[int]string{-8: "2026-12-25", 0: "2026-12-25", 2: "2026-12-26"} {
		b := newBook(t)
		overdue := b.repeating("2026-12-01", "FREQ=DAILY")
		done := b.patch(overdue.ID, Patch{Completed: input.Some(true), Zone: time.FixedZone("", hours*3600)})
		assert.Equal(t, want, dayText(b.find(done.NextID()).task.DueDate), "UTC%+d", hours)
	}
}

func TestEachChangeIsOneEventWithThePlaceOfItsOperation(t *testing.T) {
	b := newBook(t)
	id := b.repeating("2027-01-31", "FREQ=MONTHLY").ID
	for place, p := range []Patch{finish, finish, reopen} {
		_, err := b.enter(place+1, Operation{Kind: Updated, ID: id, Patch: p})
		require.NoError(t, err)
	}
	var kinds []EventKind
	var places []int
	for _, e := range b.events {
		kinds, places = append(kinds, e.Kind), append(places, e.place)
	}
	assert.Equal(t, []EventKind{Created, Updated, Created, Updated, Updated, Deleted}, kinds)
	assert.Equal(t, []int{0, 1, 1, 2, 3, 3}, places)
	assert.Len(t, b.changed, 2)
}

func TestReopeningRemovesOnlyASuccessorThatIsOpenAndUnchanged(t *testing.T) {
	for name, c := range map[string]struct {
		change Patch
		stays  bool
	}{
		"untouched": {},
		"done":      {finish, true},
		"renamed":   {Patch{Title: input.Some("Rent and bills")}, true},
		"labelled":  {Patch{Labels: input.Some([]string{"late"})}, true},
		"postponed": {Patch{DueDate: input.Some(day("2027-03-01"))}, true},
		"ended":     {Patch{Repeat: input.Some("")}, true},
	} {
		for _, imported := range []bool{false, true} {
			b := newBook(t)
			january := b.patch(b.repeating("2027-01-31", "FREQ=MONTHLY;COUNT=4").ID, finish)
			if c.stays {
				b.patch(january.NextID(), c.change)
			}
			if february := b.find(january.NextID()); imported {
				february.task.Repeat = february.task.PortableRepeat()
				february.task.Version, february.task.repeatDay, february.importKey = 1, 0, uuid.New()
			}
			b.patch(january.ID, reopen)
			assert.Equal(t, c.stays, b.find(january.NextID()) != nil, "%s, imported: %t", name, imported)
			assert.Equal(t, c.stays, b.patch(january.ID, finish).NextID() == january.NextID(), "completing it again makes no second")
		}
	}
}

func TestARepeatKeepsItsDateAndForgetsItsDayOfTheMonthWhenMoved(t *testing.T) {
	b := newBook(t)
	february := b.patch(b.repeating("2027-01-31", "FREQ=MONTHLY").ID, finish).NextID()
	_, err := b.enter(0, Operation{Kind: Updated, ID: february, Patch: Patch{DueDate: input.Some[*time.Time](nil)}})
	require.ErrorContains(t, err, "dueDate is needed")
	assert.Equal(t, "FREQ=MONTHLY;BYMONTHDAY=-1", b.patch(february, Patch{Title: input.Some("y")}).PortableRepeat())
	b.patch(february, Patch{DueDate: input.Some(day("2027-04-30"))})
	assert.Equal(t, "2027-05-30", dayText(b.find(b.patch(february, finish).NextID()).task.DueDate))
}

func TestASpentBudgetIsARefusalAndNotARuleThatHasEnded(t *testing.T) {
	b := newBook(t)
	id := b.repeating("0001-01-01", "FREQ=YEARLY;COUNT=9999").ID
	for range 8 {
		require.NotEqual(t, uuid.Nil, b.patch(id, finish).NextID())
		b.patch(id, reopen)
	}
	_, err := b.enter(0, Operation{Kind: Updated, ID: id, Patch: finish})
	require.ErrorContains(t, err, "too much work")
}

func TestWhateverIsDoneTheCountIsRightAndNoTaskThatWasWrittenToVanishes(t *testing.T) {
	for seed := range uint64(200) {
		b, random := newBook(t), rand.New(rand.NewPCG(20261224, seed))
		written := map[uuid.UUID]bool{}
		for range 40 {
			var live []uuid.UUID
			for _, l := range b.changed {
				if !l.deleted {
					live = append(live, l.task.ID)
				}
			}
			require.Len(t, live, b.head.count, "seed %d", seed)
			for id := range written {
				require.Contains(t, live, id, "seed %d", seed)
			}
			switch roll := random.IntN(10); {
			case roll == 0 || live == nil:
				written[b.repeating("2026-12-20", "FREQ=WEEKLY;COUNT=6").ID] = true
			case roll == 1:
				id := live[random.IntN(len(live))]
				b.must(Operation{Kind: Deleted, ID: id})
				delete(written, id)
			default:
				patches := []Patch{finish, finish, reopen, {Title: input.Some("edited")}}
				written[b.patch(live[random.IntN(len(live))], patches[random.IntN(len(patches))]).ID] = true
			}
		}
	}
}
