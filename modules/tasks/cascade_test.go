package tasks

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/platform/input"
)

// end settles a batch, and begins the next a second later.
func (b book) end() {
	b.t.Helper()
	require.NoError(b.t, b.settle())
	b.cascades, b.now = cascades{}, b.now.Add(time.Second)
}

func (b book) under(parent uuid.UUID, d Draft) uuid.UUID {
	b.t.Helper()
	return b.must(Operation{Kind: Created, Draft: d, Details: Details{ParentID: parent}}).ID
}

// outline is the tasks under a parent, as in "Trip 01-08 (Pack done, Book)".
func (b book) outline(parent uuid.UUID) string {
	var parts []string
	for _, l := range b.changed {
		if t := l.task; !l.deleted && t.ParentID == parent {
			part := strings.TrimSpace(t.Title + " " + strings.TrimPrefix(dayText(t.DueDate), "2027-"))
			if t.Completed() {
				part += " done"
			}
			if below := b.outline(t.ID); below != "" {
				part += " (" + below + ")"
			}
			parts = append(parts, part)
		}
	}
	return strings.Join(parts, ", ")
}

func moveUnder(parent uuid.UUID) Patch {
	return Patch{Details: DetailsPatch{ParentID: input.Some(parent)}}
}

func moveTo(list uuid.UUID) Patch { return Patch{Details: DetailsPatch{ListID: input.Some(list)}} }

func TestARepeatingParentsSuccessorGetsOpenCopiesAndReopeningTakesThemBack(t *testing.T) {
	b := newBook(t)
	rent := b.repeating("2027-01-08", "FREQ=WEEKLY").ID
	check := b.under(rent, Draft{Title: "Check", DueDate: day("2027-01-06")})
	b.under(check, Draft{Title: "Log in"})
	ask := b.under(rent, Draft{Title: "Ask", DueDate: day("2027-01-01"), Repeat: "FREQ=DAILY"})
	b.patch(ask, finish)
	b.end()
	const done = "(Check 01-06 done (Log in done), Ask 01-01 done, Ask 01-02 done)"
	const both = "Rent 01-08 done " + done + ", Rent 01-15 (Check 01-13 (Log in), Ask 01-09)"
	b.patch(rent, finish)
	b.end()
	assert.Equal(t, both, b.outline(uuid.Nil))
	b.patch(rent, reopen)
	b.end()
	assert.Equal(t, "Rent 01-08 "+done, b.outline(uuid.Nil))
	assert.Equal(t, 5, b.head.count)

	for name, touch := range map[string]func(next uuid.UUID){
		"a copy is done":     func(next uuid.UUID) { b.patch(b.subtasks(next)[0].task.ID, finish) },
		"a subtask is added": func(next uuid.UUID) { b.under(next, Draft{Title: "New"}) },
	} {
		next := b.patch(rent, finish).NextID()
		b.end()
		touch(next)
		b.end()
		b.patch(rent, reopen)
		b.end()
		require.NotNil(t, b.find(next), name)
		b.must(Operation{Kind: Deleted, ID: next})
		b.end()
	}
}

func TestSubtasksFollowTheLastOperationOfABatch(t *testing.T) {
	b, list := newBook(t), uuid.New()
	b.lists = []uuid.UUID{list}
	parent := b.under(uuid.Nil, Draft{Title: "P"})
	a, c := b.under(parent, Draft{Title: "A"}), b.under(parent, Draft{Title: "C"})
	b.under(parent, Draft{Title: "D"})
	b.end()

	b.patch(parent, finish)
	b.patch(parent, reopen)
	b.patch(a, moveTo(list))
	b.patch(parent, moveTo(list))
	b.must(Operation{Kind: Updated, ID: c, Patch: Patch{Title: input.Some("B")}, IfAt: Versions{1}})
	b.end()
	assert.Equal(t, "P (A, B, D)", b.outline(uuid.Nil))
	assert.Equal(t, list, b.find(c).task.ListID)

	b.must(Operation{Kind: Deleted, ID: parent})
	b.must(Operation{Kind: Deleted, ID: a})
	b.patch(c, moveUnder(uuid.Nil))
	b.end()
	assert.Equal(t, "B", b.outline(uuid.Nil))
}

func TestReopeningKeepsASuccessorThatIsNeededOrWasMadeAnew(t *testing.T) {
	b := newBook(t)
	rent := b.repeating("2027-01-08", "FREQ=WEEKLY").ID
	next := b.patch(rent, finish).NextID()
	b.end()
	b.patch(rent, Patch{Completed: input.Some(false), Details: moveUnder(next).Details})
	b.end()
	assert.Equal(t, "Rent 01-15 (Rent 01-08)", b.outline(uuid.Nil))

	b = newBook(t)
	rent = b.repeating("2027-01-08", "FREQ=WEEKLY").ID
	next = b.patch(rent, finish).NextID()
	b.end()
	b.must(Operation{Kind: Deleted, ID: next})
	b.must(Operation{Kind: Created, NewID: next, Draft: Draft{Title: "Other"}})
	b.patch(rent, reopen)
	b.end()
	assert.Equal(t, "Rent 01-08, Other", b.outline(uuid.Nil))
}

func TestASuccessorIsInItsParentsListWhereverItsPredecessorGoes(t *testing.T) {
	b := newBook(t)
	b.lists = []uuid.UUID{uuid.New()}
	weekly := b.under(b.under(uuid.Nil, Draft{Title: "Top"}), Draft{Title: "Weekly", DueDate: day("2027-01-08"), Repeat: "FREQ=WEEKLY"})
	b.under(weekly, Draft{Title: "Step"})
	b.end()
	b.patch(weekly, moveTo(b.lists[0]))
	b.patch(weekly, finish)
	b.patch(weekly, moveUnder(uuid.Nil))
	b.end()
	b.requireTrees(0)
}

func TestWhateverIsDoneTheTasksStayTreesOfFiveLevelsEachInOneList(t *testing.T) {
	refusals := map[string]bool{}
	for seed := range uint64(150) {
		b, random := newBook(t), rand.New(rand.NewPCG(20261225, seed))
		b.lists = []uuid.UUID{uuid.Nil, uuid.New(), uuid.New()}
		for range 25 {
			for range 1 + random.IntN(4) {
				if _, err := b.enter(0, b.anyOperation(random)); err != nil {
					refusals[err.Error()] = true
				}
			}
			if err := b.settle(); err != nil { // The whole batch would be undone.
				refusals[err.Error()] = true
				break
			}
			b.requireTrees(seed)
			b.end()
		}
	}
	for _, want := range []error{errCircle, errTooDeep, errOtherList, errNoSuchParent, errIDTaken} {
		assert.Contains(t, refusals, want.Error())
	}
}

func (b book) anyOperation(random *rand.Rand) Operation {
	recent := func() uuid.UUID {
		if len(b.changed) == 0 {
			return uuid.Nil
		}
		return b.changed[len(b.changed)-1-random.IntN(min(len(b.changed), 6))].task.ID
	}
	switch roll := random.IntN(20); {
	case roll < 7:
		draft := Draft{Title: "x", DueDate: day("2027-01-01"), Repeat: []string{"", "", "FREQ=DAILY"}[random.IntN(3)]}
		return Operation{Kind: Created, Draft: draft, Details: Details{ParentID: recent()}}
	case roll < 9:
		return Operation{Kind: Created, Draft: Draft{Title: "x"}, NewID: []uuid.UUID{uuid.Nil, recent()}[random.IntN(2)]}
	case roll < 10:
		return Operation{Kind: Deleted, ID: recent()}
	case roll < 11:
		return Operation{Kind: Updated, ID: recent(), Patch: moveTo(b.lists[random.IntN(3)])}
	default:
		patches := []Patch{finish, finish, reopen, moveUnder(uuid.Nil), moveUnder(recent()), moveUnder(recent())}
		return Operation{Kind: Updated, ID: recent(), Patch: patches[random.IntN(len(patches))]}
	}
}

func (b book) requireTrees(seed uint64) {
	live := slices.DeleteFunc(slices.Clone(b.changed), func(l *line) bool { return l.deleted })
	require.Len(b.t, live, b.head.count, "seed %d", seed)
	for _, l := range live {
		for t, depth := l.task, 1; t.ParentID != uuid.Nil; depth++ {
			parent := b.find(t.ParentID)
			require.Less(b.t, depth, MaxDepth, "seed %d", seed)
			require.NotNil(b.t, parent, "seed %d", seed)
			require.True(b.t, parent.isParent, "seed %d", seed)
			require.Equal(b.t, parent.task.ListID, t.ListID, "seed %d", seed)
			t = parent.task
		}
	}
}
