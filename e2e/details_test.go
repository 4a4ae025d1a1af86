package e2e

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

func TestATimeTakesTheCallersZoneAndGoesWithItsDate(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	const times, berlin, tokyo = "data.[dueTime,timeZone,dueAt,reminders]", "Time-Zone: Europe/Berlin", "Time-Zone: Asia/Tokyo"
	made := s.Post("/tasks", rig.Object{"title": "Dentist", "dueDate": "2090-07-01", "dueTime": " 9:30 "}, ann.Bearer(), berlin).Is(201)
	assert.Equal(t, `["09:30","Europe/Berlin","2090-07-01T07:30:00.000Z",[]]`, made.At(times).Raw)
	path := "/tasks/" + made.Text("data.id")
	for _, step := range []struct {
		patch rig.Object
		want  string
	}{
		{rig.Object{"title": "Doctor", "dueDate": "2090-01-01"}, `["09:30","Europe/Berlin","2090-01-01T08:30:00.000Z",[]]`},
		{rig.Object{"dueTime": "00:00:00"}, `["00:00","Europe/Berlin","2089-12-31T23:00:00.000Z",[]]`},
		{rig.Object{"timeZone": nil}, `["00:00","Asia/Tokyo","2089-12-31T15:00:00.000Z",[]]`},
		{rig.Object{"dueDate": "0001-01-01"}, `["00:00","Asia/Tokyo","0001-01-01T00:00:00.000Z",[]]`},
		{rig.Object{"dueDate": "9999-12-31", "dueTime": "23:00", "timeZone": "Pacific/Honolulu"}, `["23:00","Pacific/Honolulu","9999-12-31T23:59:00.000Z",[]]`},
		{rig.Object{"dueDate": nil}, `[null,null,null,[]]`},
		{rig.Object{"dueDate": "2090-01-01"}, `[null,null,null,[]]`},
		{rig.Object{"reminders": []any{60, "0", 60.0}}, `[null,"Asia/Tokyo",null,[60,0]]`},
		{rig.Object{"reminders": nil}, `[null,null,null,[]]`},
	} {
		assert.Equal(t, step.want, s.Patch(path, step.patch, ann.Bearer(), tokyo).Is(200).At(times).Raw, step.patch)
		assert.Equal(t, step.want, s.Get(path, ann.Bearer()).At(times).Raw, step.patch)
	}
	assert.Equal(t, `[null,null,null,[]]`, s.Post("/tasks", rig.Object{"title": "Plain"}, ann.Bearer(), berlin).At(times).Raw)
}

func TestABadDetailIsRefusedByName(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	task := add(t, ann, sdk.NewTask{Title: "x"})
	for field, values := range map[string][]any{
		"dueTime":   {"24:00", "9", "09:30:15", "3pm", 930, "09:30"}, // The last has no date.
		"timeZone":  {"Mars/Olympus", "Local", "+02:00", "../etc/passwd", 2},
		"position":  {"a b", "é", "a-1", letters(201), 3},
		"reminders": {[]int{1, 2, 3, 4, 5, 6}, []int{-1}, []int{527041}, []any{1.5}, []any{nil}, 10, "10"},
		"listId":    {"inbox", uuid.Nil, 1},
	} {
		for _, value := range values {
			s.Post("/tasks", rig.Object{"title": "x", field: value}, ann.Bearer()).Invalid(field)
			s.Patch("/tasks/"+task.ID, rig.Object{field: value}, ann.Bearer()).Invalid(field)
		}
	}
	s.Post("/tasks", rig.Object{"title": "x", "newId": "1"}, ann.Bearer()).Invalid("newId")
	assert.Equal(t, map[string]sdk.Task{task.ID: task}, stateOf(t, ann))
}

func TestAClientThatKnowsNoDetailsLosesNoneAndMayPostATaskBackWhole(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	task := add(t, ann, sdk.NewTask{
		Title: "Pills", DueDate: endOfJanuary, Repeat: "FREQ=DAILY", DueTime: "08:00", TimeZone: "Australia/Sydney", Reminders: []int{5}, Position: "a0",
	})
	const details = "data.[position,dueTime,timeZone,reminders]"
	whole := s.Get("/tasks/"+task.ID, ann.Bearer())
	for _, answer := range []rig.Response{
		s.Patch("/tasks/"+task.ID, rig.Object{"title": "Vitamins"}, ann.Bearer()).Is(200),
		s.Send("PATCH", "/tasks/"+task.ID, whole.At("data").Raw, ann.Bearer()).Is(200),
		s.Send("POST", "/tasks", whole.At("data").Raw, ann.Bearer()).Is(201),
		s.Get("/tasks/"+change(t, ann, task.ID, finish).NextID, ann.Bearer()),
	} {
		assert.Equal(t, `["a0","08:00","Australia/Sydney",[5]]`, answer.At(details).Raw)
	}
	undated := strings.NewReplacer(`"dueDate":"`+endOfJanuary.String()+`"`, `"dueDate":null`, `"FREQ=DAILY"`, "null").Replace(whole.At("data").Raw)
	assert.Equal(t, `["a0",null,"Australia/Sydney",[5]]`, s.Send("PATCH", "/tasks/"+task.ID, undated, ann.Bearer()).Is(200).At(details).Raw)
}

func TestAClientChoosesAnIDWhichCanComeBackAfterItsDeletion(t *testing.T) {
	s := start(t)
	ann, bob, ctx := s.SignUp(annEmail), s.SignUp(bobEmail), t.Context()
	id := uuid.NewString()
	draft := sdk.NewTask{Title: "offline", NewID: id, DueDate: endOfJanuary, DueTime: "10:00", IdempotencyKey: "k"}
	first := add(t, ann, draft)
	assert.Equal(t, id, first.ID)
	assert.Equal(t, first, add(t, ann, draft))
	assert.Equal(t, id, add(t, bob, draft).ID, "another owner's ids are not in the way")
	draft.DueTime = "11:00"
	_, err := ann.Tasks.Create(ctx, draft)
	require.ErrorIs(t, err, sdk.ErrIdempotencyMismatch)
	again := sdk.NewTask{Title: "again", NewID: id}
	_, err = ann.Tasks.Create(ctx, again)
	require.ErrorIs(t, err, sdk.ErrAlreadyExists)
	s.Post("/tasks/batch", rig.Object{"operations": []sdk.Operation{sdk.CreateOp(again)}}, ann.Bearer()).
		Fails(409, "ALREADY_EXISTS", "operations[0].task.newId")

	for _, batches := range [][][]sdk.Operation{{{sdk.DeleteOp(id)}, {sdk.CreateOp(again)}}, {{sdk.DeleteOp(id), sdk.CreateOp(again)}}} {
		follower := newCopy()
		require.NoError(t, follower.poll(ctx, ann.Client, 0))
		var results []sdk.Task
		for _, batch := range batches {
			results, err = ann.Tasks.Batch(ctx, batch...)
			require.NoError(t, err)
		}
		require.NoError(t, follower.poll(ctx, ann.Client, 0))
		assert.Equal(t, map[string]sdk.Task{id: results[len(results)-1]}, follower.snapshot())
		assert.Equal(t, follower.snapshot(), stateOf(t, ann))
	}
}

func TestPagesByPositionAndPriorityHaveEachTaskOnceInOrder(t *testing.T) {
	s := start(t)
	ann, random := s.SignUp(annEmail), rand.New(rand.NewPCG(20261225, 1))
	positions, priorities := []string{"0", "9z", "A", "Zz", "a", "a0", "a0V", "zz", ""}, []sdk.Priority{"high", "medium", "low", ""}
	var ops []sdk.Operation
	for i := range 450 {
		ops = append(ops, sdk.CreateOp(sdk.NewTask{Title: fmt.Sprint(i), Position: positions[random.IntN(9)], Priority: priorities[random.IntN(4)]}))
	}
	all, err := ann.Tasks.Batch(t.Context(), ops...)
	require.NoError(t, err)
	for sort, rank := range map[sdk.Sort]func(sdk.Task) int{
		sdk.ByPosition:           func(t sdk.Task) int { return slices.Index(positions, t.Position) },
		sdk.HighestPriorityFirst: func(t sdk.Task) int { return slices.Index(priorities, t.Priority) },
	} {
		slices.SortFunc(all, func(a, b sdk.Task) int { return cmp.Or(rank(a)-rank(b), cmp.Compare(a.ID, b.ID)) })
		var want []string
		for _, task := range all {
			want = append(want, task.Title)
		}
		assert.Equal(t, want, titles(t, ann, sdk.TaskQuery{Sort: sort, Limit: 37}), sort)
		assert.Equal(t, want, s.Get("/tasks?sort="+string(sort), ann.Bearer()).List("data.#.title"), sort)
	}
	cursor := s.Get("/tasks?sort=position&limit=1", ann.Bearer()).Text("meta.nextCursor")
	s.Get("/tasks?sort=priority&cursor="+cursor, ann.Bearer()).Invalid("cursor")

	since := s.Get("/tasks/changes", ann.Bearer()).Text("data.cursor")
	change(t, ann, all[0].ID, sdk.TaskPatch{Position: sdk.Set("a1")})
	assert.Equal(t, []string{all[0].ID}, s.Get("/tasks/changes?since="+since, ann.Bearer()).List("data.tasks.#.id"))
}
