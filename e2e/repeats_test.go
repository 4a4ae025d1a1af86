package e2e

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

func change(t *testing.T, account rig.Account, id string, patch sdk.TaskPatch) sdk.Task {
	t.Helper()
	task, err := account.Tasks.Update(t.Context(), id, patch)
	require.NoError(t, err)
	return task
}

func stored(t *testing.T, account rig.Account, id string) sdk.Task {
	t.Helper()
	task, err := account.Tasks.Get(t.Context(), id)
	require.NoError(t, err)
	return task
}

var (
	finish, reopen = sdk.TaskPatch{Completed: sdk.Set(true)}, sdk.TaskPatch{Completed: sdk.Set(false)}
	endOfJanuary   = sdk.Date{Year: 2090, Month: time.January, Day: 31}
)

func TestCompletingARepeatingTaskMakesItsSuccessorUntilTheRuleEnds(t *testing.T) {
	ann := start(t).SignUp(annEmail)
	task := add(t, ann, sdk.NewTask{
		Title: "Rent", Description: "by transfer", Labels: []string{"home"}, Priority: sdk.PriorityHigh,
		DueDate: endOfJanuary, Repeat: " rrule:freq=monthly; count=4 ",
	})
	var seen []string
	for id := task.ID; id != ""; id = change(t, ann, id, finish).NextID {
		task = change(t, ann, id, sdk.TaskPatch{DueDate: sdk.Set(stored(t, ann, id).DueDate)}) // As a form sends it back.
		seen = append(seen, fmt.Sprint(task.DueDate, " ", task.Repeat))
	}
	assert.Equal(t, []string{
		"2090-01-31 FREQ=MONTHLY;COUNT=4", "2090-02-28 FREQ=MONTHLY;COUNT=3", "2090-03-31 FREQ=MONTHLY;COUNT=2", "2090-04-30 FREQ=MONTHLY;COUNT=1",
	}, seen)
	assert.Equal(t, "Rent by transfer [home] high", fmt.Sprintf("%s %s %v %s", task.Title, task.Description, task.Labels, task.Priority))
}

func TestTheCallersZoneSaysWhatDayATaskIsDoneOn(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	for zone, hours := range map[string]int{"Pacific/Kiritimati": 14, "Pacific/Pago_Pago": -11} {
		tomorrow := func() sdk.Date { return sdk.DateOf(time.Now().In(time.FixedZone("", hours*3600)).AddDate(0, 0, 1)) }
		ann.Client = s.Client(sdk.WithTokens(ann.Tokens()), sdk.WithTimeZone(zone))
		for _, draft := range []sdk.NewTask{
			{Title: "long overdue", DueDate: sdk.Date{Year: 2001, Month: 1, Day: 1}, Repeat: "FREQ=DAILY"},
			{Title: "early", DueDate: endOfJanuary, Repeat: "FREQ=DAILY", RepeatFrom: sdk.FromCompletion},
		} {
			before := tomorrow()
			next := stored(t, ann, change(t, ann, add(t, ann, draft).ID, finish).NextID)
			assert.Contains(t, []sdk.Date{before, tomorrow()}, next.DueDate, zone)
		}
	}
	for _, zone := range []string{"Mars/Olympus", "Local", "../../etc/passwd", "+02:00"} {
		s.Get("/tasks", ann.Bearer(), "Time-Zone: "+zone).Invalid("Time-Zone")
	}
}

func TestATaskNeverHasTwoSuccessors(t *testing.T) {
	one := start(t)
	replicas, ann := []*rig.Server{one, one.Replica(nil)}, one.SignUp(annEmail)
	id := add(t, ann, sdk.NewTask{Title: "Rent", DueDate: endOfJanuary, Repeat: "FREQ=MONTHLY"}).ID
	successors := rig.Tally(rig.Parallel(12, func(i int) string {
		return replicas[i%2].Patch("/tasks/"+id, rig.Object{"completed": true}, ann.Bearer()).Is(200).Text("data.nextId")
	}))
	assert.Len(t, successors, 1)
	assert.Len(t, stateOf(t, ann), 2)

	assert.Empty(t, change(t, ann, id, reopen).NextID)
	assert.Len(t, stateOf(t, ann), 1)

	next := change(t, ann, id, finish).NextID
	change(t, ann, next, sdk.TaskPatch{Title: sdk.Set("Higher rent")})
	change(t, ann, id, reopen)
	assert.Equal(t, next, change(t, ann, id, finish).NextID)
	assert.Len(t, stateOf(t, ann), 2)
}

func TestARuleThatCannotBeFollowedIsRefusedByName(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	for rule, named := range map[string]string{
		"FREQ=HOURLY": "HOURLY", "FREQ=DAILY;BYHOUR=9": "BYHOUR", "FREQ=MONTHLY;BYSETPOS=1": "BYSETPOS", "INTERVAL=2": "FREQ",
		"FREQ=DAILY;INTERVAL=0": "INTERVAL", "FREQ=DAILY;COUNT=2;UNTIL=20990101": "COUNT and UNTIL", "FREQ=MONTHLY;BYDAY=6MO": "BYDAY",
		"FREQ=YEARLY;BYMONTH=2;BYMONTHDAY=30": "never occurs", "FREQ=DAILY;UNTIL=20010101": "never occurs",
		"FREQ=DAILY;INTERVAL=7;BYDAY=MO": "never occurs", "FREQ=MONTHLY;BYDAY=1MO;BYMONTHDAY=20": "never occurs",
	} {
		refused := s.Post("/tasks", rig.Object{"title": "x", "dueDate": "2090-01-31", "repeat": rule}, ann.Bearer()).Invalid("repeat")
		assert.Contains(t, refused.Text("error.message"), named)
	}
	s.Post("/tasks", rig.Object{"title": "x", "repeat": "FREQ=DAILY", "priority": "urgent"}, ann.Bearer()).Invalid("priority", "repeat")

	path := "/tasks/" + add(t, ann, sdk.NewTask{Title: "x"}).ID
	s.Patch(path, rig.Object{"repeat": "FREQ=DAILY"}, ann.Bearer()).Invalid("repeat")
	s.Patch(path, rig.Object{"repeat": "FREQ=DAILY", "dueDate": "2090-01-31"}, ann.Bearer()).Is(200)
	s.Patch(path, rig.Object{"dueDate": nil}, ann.Bearer()).Invalid("dueDate")
	s.Patch(path, rig.Object{"dueDate": nil, "repeat": nil}, ann.Bearer()).Is(200)
}

// A single write is one statement, and a batch is worked out in Go.
