package e2e

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

// chain adds tasks, each under the one before it.
func chain(t testing.TB, account rig.Account, first sdk.NewTask, n int) []sdk.Task {
	t.Helper()
	tasks := []sdk.Task{add(t, account, first)}
	for i := 1; i < n; i++ {
		tasks = append(tasks, add(t, account, sdk.NewTask{Title: fmt.Sprint(first.Title, i), ParentID: tasks[i-1].ID}))
	}
	return tasks
}

func TestSubtasksAreMovedCompletedCopiedAndDeletedWithTheirParent(t *testing.T) {
	s := start(t)
	ann, ctx, follower := s.SignUp(annEmail), t.Context(), newCopy()
	home, work := addList(t, ann, sdk.NewList{Name: "Home"}), addList(t, ann, sdk.NewList{Name: "Work"})
	tree := chain(t, ann, sdk.NewTask{Title: "a", ListID: home.ID, DueDate: endOfJanuary, Repeat: "FREQ=MONTHLY"}, 5)
	other := chain(t, ann, sdk.NewTask{Title: "b"}, 2)
	has := func(query sdk.TaskQuery, want ...string) {
		t.Helper()
		assert.ElementsMatch(t, want, titles(t, ann, query))
		require.NoError(t, follower.poll(ctx, ann.Client, 3))
		assert.Equal(t, stateOf(t, ann), follower.snapshot())
		assert.Len(t, follower.snapshot(), rig.Value[int](t, s.DB, `SELECT task_count FROM task_owners`))
	}
	has(sdk.TaskQuery{ListID: sdk.Set(home.ID)}, "a", "a1", "a2", "a3", "a4")
	has(sdk.TaskQuery{ParentID: sdk.Set(tree[0].ID)}, "a1")
	has(sdk.TaskQuery{ParentID: sdk.Null[string]()}, "a", "b")
	assert.Equal(t, tree[0], stored(t, ann, tree[0].ID), "a subtask does not change its parent")

	change(t, ann, other[0].ID, sdk.TaskPatch{ParentID: sdk.Set(tree[2].ID)})
	change(t, ann, tree[0].ID, sdk.TaskPatch{ListID: sdk.Set(work.ID)})
	has(sdk.TaskQuery{ListID: sdk.Set(work.ID)}, "a", "a1", "a2", "a3", "a4", "b", "b1")
	change(t, ann, other[0].ID, finish)
	has(sdk.TaskQuery{Completed: sdk.Set(true)}, "b", "b1")
	require.NoError(t, ann.Tasks.Delete(ctx, tree[3].ID))
	has(sdk.TaskQuery{}, "a", "a1", "a2", "b", "b1")

	next := change(t, ann, tree[0].ID, finish).NextID
	has(sdk.TaskQuery{Completed: sdk.Set(true)}, "a", "a1", "a2", "b", "b1")
	has(sdk.TaskQuery{Completed: sdk.Set(false), ListID: sdk.Set(work.ID)}, "a", "a1", "a2", "b", "b1")
	has(sdk.TaskQuery{ParentID: sdk.Set(next)}, "a1")
	change(t, ann, tree[0].ID, sdk.TaskPatch{Completed: sdk.Set(false)})
	has(sdk.TaskQuery{Completed: sdk.Set(false)}, "a")
	require.NoError(t, ann.Tasks.Delete(ctx, tree[0].ID))
	has(sdk.TaskQuery{})
}

func TestACircleASixthLevelAndAnotherOwnersIDsAreRefusedAndChangeNothing(t *testing.T) {
	s := start(t)
	ann, bob := s.SignUp(annEmail), s.SignUp(bobEmail)
	list := addList(t, ann, sdk.NewList{Name: "Home"})
	deep, pair := chain(t, ann, sdk.NewTask{Title: "a"}, 5), chain(t, ann, sdk.NewTask{Title: "b"}, 2)
	before := stateOf(t, ann)
	patch := func(task sdk.Task, field, id string) string {
		return s.Patch("/tasks/"+task.ID, rig.Object{"title": "changed", field: id}, ann.Bearer()).Invalid(field).Body
	}
	assert.Contains(t, patch(deep[0], "parentId", deep[0].ID), "circle")
	assert.Contains(t, patch(deep[0], "parentId", deep[4].ID), "circle")
	assert.Contains(t, patch(pair[0], "parentId", deep[3].ID), "five levels")
	assert.Contains(t, patch(pair[1], "listId", list.ID), "parent")
	s.Post("/tasks", rig.Object{"title": "sixth", "parentId": deep[4].ID}, ann.Bearer()).Invalid("parentId")
	s.Post("/tasks", rig.Object{"title": "astray", "parentId": pair[0].ID, "listId": list.ID}, ann.Bearer()).Invalid("listId")
	s.Post("/tasks/batch", rig.Object{"operations": []sdk.Operation{
		sdk.UpdateOp(deep[4].ID, sdk.TaskPatch{ParentID: sdk.Null[string]()}),
		sdk.UpdateOp(pair[0].ID, sdk.TaskPatch{ParentID: sdk.Set(deep[4].ID)}),
		sdk.UpdateOp(deep[4].ID, sdk.TaskPatch{ParentID: sdk.Set(pair[1].ID)}),
	}}, ann.Bearer()).Invalid("operations[2].patch.parentId")

	for field, his := range map[string]string{
		"parentId": add(t, bob, sdk.NewTask{Title: "his"}).ID, "listId": addList(t, bob, sdk.NewList{Name: "His"}).ID, "assigneeId": bob.ID,
	} {
		assert.Equal(t, patch(pair[0], field, noSuchID), patch(pair[0], field, his))
		s.Post("/tasks", rig.Object{"title": "x", field: his}, ann.Bearer()).Invalid(field)
	}
	assert.Equal(t, before, stateOf(t, ann))
}

func TestMoreThan2000SubtasksDoNotFollowAtOnce(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	s.DB.FillTasks(t, ann.ID, 2000)
	tree := chain(t, ann, sdk.NewTask{Title: "large"}, 2)
	s.DB.Must(t, `UPDATE tasks SET parent_id = $1 WHERE title LIKE 'task %'`, tree[0].ID)
	path := "/tasks/" + tree[0].ID
	assert.Contains(t, s.Patch(path, rig.Object{"completed": true}, ann.Bearer()).Fails(409, "LIMIT_REACHED").Body, "2,000")
	s.Send("DELETE", path, "", ann.Bearer()).Fails(409, "LIMIT_REACHED")
	s.Send("PATCH", path, s.Get(path, ann.Bearer()).At("data").Raw, ann.Bearer()).Is(200)
	assert.Equal(t, 2002, s.DB.Count(t, "tasks WHERE completed_at IS NULL"))

	require.NoError(t, ann.Tasks.Delete(t.Context(), tree[1].ID))
	change(t, ann, tree[0].ID, finish)
	assert.Equal(t, 2001, s.DB.Count(t, "tasks WHERE completed_at IS NOT NULL"))
}

func TestADeletionThatWaitsBehindAFirstSubtaskTakesThatWithIt(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	parent, other := add(t, ann, sdk.NewTask{Title: "parent"}), s.Replica(nil)
	release := jammed{Server: s, t: t}.lock(`SELECT FROM task_owners WHERE user_id = $1 FOR UPDATE`, ann.ID)
	waiting := func(n int) { rig.Eventually(t, "it waits", func() bool { return s.DB.Waiting(t, "Lock") == n }) }
	created := inBackground(1, func(int) rig.Response {
		return s.Post("/tasks", rig.Object{"title": "child", "parentId": parent.ID}, ann.Bearer())
	})
	waiting(1)
	deleted := inBackground(1, func(int) rig.Response { return other.Send("DELETE", "/tasks/"+parent.ID, "", ann.Bearer()) })
	waiting(2)
	release()
	assert.Equal(t, []map[int]int{{201: 1}, {204: 1}}, []map[int]int{created(), deleted()})
	assert.Empty(t, stateOf(t, ann))
}
