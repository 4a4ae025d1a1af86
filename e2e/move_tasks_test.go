package e2e

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/modules/workspaces"
	"github.com/errand-dev/errand/sdk"
)

func moved(t *testing.T, from rig.Account, move sdk.Move) int {
	t.Helper()
	n, err := from.Tasks.Move(t.Context(), move)
	require.NoError(t, err)
	return n
}

func TestAMoveKeepsIDsAndSubtasksAndClearsWhatStaysBehind(t *testing.T) {
	w := startTeam(t)
	other, bob := w.another(), w.join(bobEmail, workspaces.Member)
	list := addList(t, w.as(bob), sdk.NewList{Name: "Trip", Color: "teal"})
	tree := chain(t, w.as(bob), sdk.NewTask{Title: "a", ListID: list.ID, AssigneeID: bob.ID}, 4)
	change(t, w.as(bob), tree[1].ID, sdk.TaskPatch{AssigneeID: sdk.Set(bob.ID), DueDate: sdk.Set(endOfJanuary), DueTime: sdk.Set("09:00")})
	change(t, w.as(bob), tree[2].ID, sdk.TaskPatch{AssigneeID: sdk.Set(w.ann.ID)})
	want := stored(t, w.as(bob), tree[1].ID)

	assert.Equal(t, 3, moved(t, w.as(w.ann), sdk.Move{IDs: []string{tree[3].ID, tree[1].ID, tree[1].ID}, ToWorkspaceID: other.id}))
	got := stored(t, other.as(w.ann), tree[1].ID)
	want.WorkspaceID, want.UserID, want.ListID, want.ParentID, want.AssigneeID = other.id, w.ann.ID, "", "", ""
	want.Version, want.UpdatedAt = want.Version+1, got.UpdatedAt
	assert.Equal(t, want, got, "nothing of Bob's, who is no member there")
	assert.Equal(t, []string{"a2"}, titles(t, other.as(w.ann), sdk.TaskQuery{ParentID: sdk.Set(tree[1].ID), AssigneeID: sdk.Set("me")}))
	assert.Equal(t, []string{"a3"}, titles(t, other.as(w.ann), sdk.TaskQuery{Words: "A3"}))
	assert.Zero(t, w.DB.Count(t, "tasks WHERE plain_seq IS DISTINCT FROM seq"), "their text for search has come with them")
	assert.Equal(t, []string{"a"}, titles(t, w.as(bob), sdk.TaskQuery{}))
	require.NoError(t, other.as(w.ann).Tasks.Delete(t.Context(), tree[1].ID))
	assert.Empty(t, stateOf(t, other.as(w.ann)))

	follower := newCopy()
	require.NoError(t, follower.poll(t.Context(), w.as(bob).Client, 0))
	assert.Equal(t, 1, moved(t, w.as(w.ann), sdk.Move{ListID: list.ID}))
	own := stored(t, w.ann, tree[0].ID)
	assert.Equal(t, []string{"", w.ann.ID, list.ID, ""}, []string{own.WorkspaceID, own.UserID, own.ListID, own.AssigneeID})
	assert.Equal(t, []sdk.List{{ID: list.ID, Name: "Trip", Color: "teal", Version: 2}}, listsOf(t, w.ann))
	assert.Empty(t, listsOf(t, w.as(bob)))

	assert.Equal(t, 1, moved(t, w.ann, sdk.Move{ListID: list.ID, ToWorkspaceID: w.id}))
	require.NoError(t, follower.poll(t.Context(), w.as(bob).Client, 0))
	assert.Equal(t, stateOf(t, w.as(bob)), follower.snapshot(), "an id that has come back is not deleted")
	assert.Len(t, follower.tasks, 1)
	assert.Equal(t, "Trip", follower.lists[list.ID].Name)
}

func TestAMoveNeedsARoleAtBothEndsAndIsAllOrNothing(t *testing.T) {
	w := startTeam(t)
	watched, bob := w.another(), w.join(bobEmail, workspaces.Member)
	watched.add(bob, workspaces.Viewer)
	list, hisList := addList(t, w.as(bob), sdk.NewList{Name: "Ours"}), addList(t, bob, sdk.NewList{Name: "His"})
	tree, his := chain(t, w.as(bob), sdk.NewTask{Title: "a", ListID: list.ID}, 2), add(t, bob, sdk.NewTask{Title: "his", ListID: hisList.ID})
	add(t, bob, sdk.NewTask{Title: "in the way", NewID: tree[1].ID})
	addList(t, w.as(bob), sdk.NewList{Name: "In the way", NewID: hisList.ID})
	before := rig.Value[string](t, w.DB, taskRows)
	move := func(prefix string, body rig.Object) rig.Response {
		return w.Post(prefix+"/tasks/move", body, bob.Bearer())
	}

	move(w.path, rig.Object{"listId": list.ID, "toWorkspaceId": nil}).Fails(403, "FORBIDDEN")
	move("", rig.Object{"ids": []string{his.ID}, "toWorkspaceId": watched.id}).Fails(403, "FORBIDDEN")
	move(w.path, rig.Object{"ids": []string{tree[0].ID}, "toWorkspaceId": nil}).Fails(409, "ALREADY_EXISTS")
	move("", rig.Object{"listId": hisList.ID, "toWorkspaceId": w.id}).Fails(409, "ALREADY_EXISTS")
	move("", rig.Object{"ids": []string{his.ID, noSuchID}, "toWorkspaceId": w.id}).Invalid("ids")
	move("", rig.Object{"ids": []string{his.ID}, "listId": hisList.ID, "toWorkspaceId": w.id}).Invalid("ids")
	move("", rig.Object{"ids": []string{"7"}, "toWorkspaceId": w.id}).Invalid("ids")
	move("", rig.Object{"ids": []string{his.ID}, "toWorkspaceId": nil}).Invalid("toWorkspaceId")
	move(w.path, rig.Object{"ids": []string{tree[0].ID}, "workspaceId": watched.id}).Invalid("toWorkspaceId")
	w.Post("/tasks/move", rig.Object{"ids": []string{his.ID}, "toWorkspaceId": w.id}, rig.Bearer(apiToken(t, bob, sdk.ScopeRead).Token)).Is(403)
	w.DB.Must(t, `UPDATE task_owners SET task_count = 100000 WHERE user_id = $1`, w.id)
	move("", rig.Object{"ids": []string{his.ID}, "toWorkspaceId": w.id}).Fails(409, "LIMIT_REACHED")
	assert.Equal(t, before, rig.Value[string](t, w.DB, taskRows))
}

func TestMoreThan10000TasksAreNotMovedAtOnce(t *testing.T) {
	w := startTeam(t)
	w.fillTasks(10_000)
	ann := w.as(w.ann)
	list := addList(t, ann, sdk.NewList{Name: "Large"})
	top := add(t, ann, sdk.NewTask{Title: "top", ListID: list.ID})
	w.DB.Must(t, `UPDATE tasks SET list_id = $1, parent_id = nullif($2, id), is_parent = id = $2`, list.ID, top.ID)
	for _, move := range []sdk.Move{{ListID: list.ID}, {IDs: []string{top.ID}}} {
		_, err := ann.Tasks.Move(t.Context(), move)
		require.ErrorIs(t, err, sdk.ErrLimitReached)
	}
	assert.Empty(t, stateOf(t, w.ann))
}

func TestAKillAmidAMoveNeitherLosesNorDoublesATask(t *testing.T) {
	w := startTeam(t)
	w.fillTasks(700)
	list := addList(t, w.as(w.ann), sdk.NewList{Name: "Trip"})
	w.DB.Must(t, `UPDATE tasks SET list_id = $1`, list.ID)
	before := stateOf(t, w.as(w.ann))

	// A move deletes the list last, when its tasks have left one owner and reached the other.
	release := jammed{Server: w.Server, t: t}.lock(`SELECT FROM errand_task_lists WHERE user_id = $1 FOR UPDATE`, w.id)
	doomed := rig.NewShell(t, rig.BaseEnv(w.DB)).Serve("serve")
	failed := make(chan error, 1)
	go func() {
		client := doomed.Client(sdk.WithTokens(w.ann.Tokens()), sdk.WithRetry(sdk.RetryPolicy{MaxAttempts: 1}))
		_, err := client.Tasks.In(w.id).Move(t.Context(), sdk.Move{ListID: list.ID})
		failed <- err
	}()
	rig.Eventually(t, "the move is all but done", func() bool { return w.DB.Waiting(t, "Lock") == 1 })
	doomed.Kill()
	require.Error(t, <-failed)
	release()

	assert.Equal(t, before, stateOf(t, w.as(w.ann)))
	assert.Empty(t, stateOf(t, w.ann))
	assert.Equal(t, 700, moved(t, w.as(w.ann), sdk.Move{ListID: list.ID}))
	assert.Len(t, stateOf(t, w.ann), 700)
	assert.Equal(t, 700, w.DB.Count(t, "tasks"))
}

func TestOppositeMovesDoNotDeadlock(t *testing.T) {
	w := startTeam(t, rig.Env{"RATE_LIMIT": "off"})
	other, replica := w.another(), w.Replica(nil)
	owners := []string{"", w.id, other.id}
	prefixOf := map[string]string{w.id: w.path, other.id: other.path}
	// Each goes to and fro between two owners, and another begins at its other end.
	statuses := rig.Parallel(6, func(i int) map[int]int {
		s, seen := []*rig.Server{w.Server, replica}[i%2], map[int]int{}
		from, to := owners[(i/2+i%2)%3], owners[(i/2+1-i%2)%3]
		id := s.Post(prefixOf[from]+"/tasks", rig.Object{"title": "x"}, w.ann.Bearer()).Text("data.id")
		for range 20 {
			seen[s.Post(prefixOf[from]+"/tasks/move", rig.Object{"ids": []string{id}, "toWorkspaceId": to}, w.ann.Bearer()).Status]++
			from, to = to, from
		}
		return seen
	})
	for _, seen := range statuses {
		assert.Equal(t, map[int]int{200: 20}, seen)
	}
	assert.Equal(t, 3, w.DB.Count(t, "task_owners WHERE task_count = 2"))
}
