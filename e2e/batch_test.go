package e2e

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

func TestABatchAppliesInOrderAndItsKeyGivesTheFirstAnswer(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	kept := add(t, ann, sdk.NewTask{Title: "kept", DueDate: endOfJanuary, Repeat: "FREQ=DAILY"})
	doomed := add(t, ann, sdk.NewTask{Title: "doomed"})
	ops := []sdk.Operation{
		sdk.CreateOp(sdk.NewTask{Title: " new "}),
		sdk.UpdateOp(kept.ID, sdk.TaskPatch{Title: sdk.Set("renamed")}, sdk.IfVersion(1)),
		sdk.UpdateOp(kept.ID, finish, sdk.IfVersion(2)),
		sdk.DeleteOp(doomed.ID),
	}
	answers := rig.Parallel(4, func(int) []sdk.Task {
		results, err := ann.Tasks.BatchOnce(t.Context(), "k", ops...)
		assert.NoError(t, err)
		return results
	})
	first := answers[0]
	require.Len(t, first, 4)
	assert.Equal(t, slices.Repeat(answers[:1], 4), answers)
	assert.Equal(t, "new", first[0].Title)
	assert.False(t, first[1].Completed)
	assert.Zero(t, first[3])
	next := stored(t, ann, first[2].NextID)
	assert.Equal(t, "renamed", next.Title)
	assert.Equal(t, map[string]sdk.Task{first[0].ID: first[0], kept.ID: first[2], next.ID: next}, stateOf(t, ann))

	_, err := ann.Tasks.BatchOnce(t.Context(), "k", ops[:1]...)
	require.ErrorIs(t, err, sdk.ErrIdempotencyMismatch)
}

func TestARefusedBatchNamesItsOperationAndChangesNothing(t *testing.T) {
	s := start(t)
	ann, bob := s.SignUp(annEmail), s.SignUp(bobEmail)
	s.DB.FillTasks(t, ann.ID, 1)
	own, others := s.Get("/tasks", ann.Bearer()).Text("data.0.id"), add(t, bob, sdk.NewTask{Title: "Bob's"}).ID
	before := stateOf(t, ann)
	create := rig.Object{"op": "create", "task": rig.Object{"title": "new"}}
	post := func(ops ...rig.Object) rig.Response {
		return s.Post("/tasks/batch", rig.Object{"operations": ops}, ann.Bearer())
	}

	post(create, rig.Object{"op": "create", "task": rig.Object{"title": ""}}).Invalid("operations[1].task.title")
	post(create, rig.Object{"op": "move"}).Invalid("operations[1].op")
	post(create, rig.Object{"op": "update", "id": own, "patch": rig.Object{"repeat": "FREQ=DAILY;UNTIL=20010101"}}).Invalid("operations[1].patch.repeat")
	post(create, rig.Object{"op": "delete", "id": others}).Fails(404, "NOT_FOUND", "operations[1].id")
	post(rig.Object{"op": "delete", "id": own}, rig.Object{"op": "delete", "id": own}).Fails(404, "NOT_FOUND", "operations[1].id")
	post(create, rig.Object{"op": "delete", "id": own, "ifVersion": 2}).Fails(412, "PRECONDITION_FAILED", "operations[1].ifVersion")
	post([]rig.Object{}...).Invalid("operations")
	post(slices.Repeat([]rig.Object{create}, 501)...).Invalid("operations")
	s.DB.Must(t, `UPDATE task_owners SET task_count = 99500 WHERE user_id = $1`, ann.ID)
	assert.Equal(t, before, stateOf(t, ann))

	post(slices.Repeat([]rig.Object{create}, 499)...).Is(200)
	post(create, create).Fails(409, "LIMIT_REACHED", "operations[1]")
	post(rig.Object{"op": "delete", "id": own}, create, create).Is(200)
}

func TestHooksSeeEachTaskOfABatchAnImportAndARepeat(t *testing.T) {
	s := startWatched(t)
	ann := s.SignUp(annEmail)
	rent := add(t, ann, sdk.NewTask{Title: "rent", DueDate: endOfJanuary, Repeat: "FREQ=MONTHLY"})
	s.forget()
	batch := rig.Object{"operations": []sdk.Operation{sdk.CreateOp(sdk.NewTask{Title: "a"}), sdk.UpdateOp(rent.ID, finish)}}
	s.refuses.Store(new("task"))
	s.Post("/tasks/batch", batch, ann.Bearer()).Fails(403, "VETOED", "operations[0]")
	s.Send("POST", "/tasks/import", "title\nb\nc", ann.Bearer()).Fails(403, "VETOED")
	assert.Len(t, stateOf(t, ann), 1)

	s.refuses.Store(nil)
	s.Post("/tasks/batch", batch, ann.Bearer()).Is(200)
	s.Send("POST", "/tasks/import", "title\nb\nc", ann.Bearer()).Is(200)
	change(t, ann, rent.ID, reopen)
	s.heard("task created /0>a/1", "task updated rent/1>rent/2", "task created /0>rent/1",
		"task created /0>b/1", "task created /0>c/1", "task updated rent/2>rent/3", "task deleted rent/1>/0")
}
