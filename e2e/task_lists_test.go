package e2e

import (
	"fmt"
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

func addList(t testing.TB, account rig.Account, list sdk.NewList) sdk.List {
	t.Helper()
	created, err := account.Lists.Create(t.Context(), list)
	require.NoError(t, err)
	return created
}

func listsOf(t testing.TB, account rig.Account) []sdk.List {
	t.Helper()
	lists, err := account.Lists.List(t.Context())
	require.NoError(t, err)
	return lists
}

func TestAListIsCreatedOrderedChangedAndKeptFromOthers(t *testing.T) {
	s := start(t)
	ann, bob, ctx := s.SignUp(annEmail), s.SignUp(bobEmail), t.Context()
	id := uuid.NewString()
	last := addList(t, ann, sdk.NewList{Name: " Someday ", NewID: id})
	second := addList(t, ann, sdk.NewList{Name: "Work", Position: "a", Color: "teal"})
	first := addList(t, ann, sdk.NewList{Name: "家", Position: "Z", Color: "#FF8800"})
	assert.Equal(t, sdk.List{ID: id, Name: "Someday", Version: 1}, last)
	assert.Equal(t, []sdk.List{first, second, last}, listsOf(t, ann))
	_, err := ann.Lists.Create(ctx, sdk.NewList{Name: "Twice", NewID: id})
	require.ErrorIs(t, err, sdk.ErrAlreadyExists)

	changed, err := ann.Lists.Update(ctx, first.ID, sdk.ListPatch{Archived: sdk.Set(true), Color: sdk.Null[string]()}, sdk.IfVersion(1))
	require.NoError(t, err)
	assert.Equal(t, sdk.List{ID: first.ID, Name: "家", Position: "Z", Archived: true, Version: 2}, changed)
	require.ErrorIs(t, ann.Lists.Delete(ctx, first.ID, sdk.IfVersion(1)), sdk.ErrPreconditionFailed)
	for field, value := range map[string]any{"name": letters(101), "color": "red; background: url(x)", "position": "a b", "archived": "maybe"} {
		s.Post("/lists", rig.Object{"name": "x", field: value}, ann.Bearer()).Invalid(field)
		s.Patch("/lists/"+id, rig.Object{field: value}, ann.Bearer()).Invalid(field)
	}
	s.Post("/lists", rig.Object{}, ann.Bearer()).Invalid("name")
	s.Send("DELETE", "/lists/"+id+"?deleteTasks=perhaps", "", ann.Bearer()).Invalid("deleteTasks")

	s.Patch("/lists/"+id, rig.Object{"name": "His"}, bob.Bearer()).Fails(404, "NOT_FOUND")
	s.Send("DELETE", "/lists/"+id, "", bob.Bearer()).Fails(404, "NOT_FOUND")
	assert.Empty(t, listsOf(t, bob))
	assert.Equal(t, []sdk.List{changed, second, last}, listsOf(t, ann))
	assert.Equal(t, []string{"家", "Work", "Someday"}, s.Get("/users/me/export", ann.Bearer()).List("data.lists.#.name"))
}

func TestAnOwnerHasAtMost500Lists(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	kept := addList(t, ann, sdk.NewList{Name: "kept"})
	s.DB.Must(t, `INSERT INTO errand_task_lists SELECT $1, gen_random_uuid(), n, 1, now(), NULL, false, 'x', '', '' FROM generate_series(1, 495) n`, ann.ID)
	statuses := rig.Parallel(8, func(int) int { return s.Post("/lists", rig.Object{"name": "y"}, ann.Bearer()).Status })
	assert.Equal(t, map[int]int{201: 4, 409: 4}, rig.Tally(statuses))
	require.NoError(t, ann.Lists.Delete(t.Context(), kept.ID))
	addList(t, ann, sdk.NewList{Name: "in its place"})
}

func TestDeletingAListMovesItsTasksToTheInboxOrDeletesThem(t *testing.T) {
	s := start(t)
	ann, ctx := s.SignUp(annEmail), t.Context()
	home, work := addList(t, ann, sdk.NewList{Name: "Home"}), addList(t, ann, sdk.NewList{Name: "Work"})
	add(t, ann, sdk.NewTask{Title: "inbox"})
	paint := add(t, ann, sdk.NewTask{Title: "paint", ListID: home.ID})
	add(t, ann, sdk.NewTask{Title: "report", ListID: work.ID})
	assert.Equal(t, []string{"paint"}, titles(t, ann, sdk.TaskQuery{ListID: sdk.Set(home.ID)}))
	assert.Equal(t, []string{"inbox"}, titles(t, ann, sdk.TaskQuery{ListID: sdk.Null[string]()}))
	follower := newCopy()
	require.NoError(t, follower.poll(ctx, ann.Client, 1))
	assert.Len(t, follower.lists, 2)

	require.NoError(t, ann.Lists.Delete(ctx, home.ID))
	require.NoError(t, ann.Lists.DeleteWithTasks(ctx, work.ID))
	assert.Equal(t, []string{"paint", "inbox"}, titles(t, ann, sdk.TaskQuery{ListID: sdk.Null[string]()}))
	assert.Equal(t, paint.Version+1, stored(t, ann, paint.ID).Version)
	s.Patch("/tasks/"+paint.ID, rig.Object{"listId": home.ID}, ann.Bearer()).Invalid("listId")
	require.ErrorIs(t, ann.Lists.Delete(ctx, home.ID), sdk.ErrNotFound)

	back := addList(t, ann, sdk.NewList{Name: "Home again", NewID: home.ID})
	require.NoError(t, follower.poll(ctx, ann.Client, 0))
	assert.Equal(t, []sdk.List{back}, slices.Collect(maps.Values(follower.lists)))
	assert.Equal(t, stateOf(t, ann), follower.snapshot())
	assert.Equal(t, 2, rig.Value[int](t, s.DB, `SELECT task_count FROM task_owners`))
}

func TestAListOfMoreThan10000TasksIsNotDeletedAtOnce(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	s.DB.FillTasks(t, ann.ID, 10_001)
	list := addList(t, ann, sdk.NewList{Name: "Large"})
	s.DB.Must(t, `UPDATE tasks SET list_id = $1`, list.ID)
	for _, query := range []string{"", "?deleteTasks=true"} {
		assert.Contains(t, s.Send("DELETE", "/lists/"+list.ID+query, "", ann.Bearer()).Fails(409, "LIMIT_REACHED").Body, "10,000")
	}
	assert.Equal(t, 10_001, s.DB.Count(t, "tasks WHERE list_id IS NOT NULL"))
	s.DB.Must(t, `UPDATE tasks SET list_id = NULL WHERE seq = 1`)
	require.NoError(t, ann.Lists.DeleteWithTasks(t.Context(), list.ID))
	assert.Equal(t, []string{"task 1"}, titles(t, ann, sdk.TaskQuery{}))
}

func TestListsAreLiveAtEventsAndUnknownToTheOlderStream(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	stream, older := follow(t, ann.Client, "", "tasks"), watch(t, ann, sdk.FromStart)
	list := addList(t, ann, sdk.NewList{Name: "Home"})
	stream.hears(fmt.Sprintf(`list tasks {"id":%q,"name":"Home","color":null,"position":null,"archived":false,"version":1}`, list.ID))
	require.NoError(t, ann.Lists.Delete(t.Context(), list.ID))
	stream.hears(fmt.Sprintf(`list.deleted tasks {"id":%q}`, list.ID))
	add(t, ann, sdk.NewTask{Title: "first"})
	assert.Equal(t, "first", older.next().Task.Title)
	raw := streamAt(t, s.API, "/tasks/events?since=0", ann.Bearer())
	defer raw.Close()
	assert.Contains(t, receive(t, raw.frames, 30*time.Second), "event: task\n")
}

func TestACursorExpiresWhenAListsDeletionIsForgotten(t *testing.T) {
	s := start(t)
	ann, ctx := s.SignUp(annEmail), t.Context()
	doomed := addList(t, ann, sdk.NewList{Name: "doomed"})
	addList(t, ann, sdk.NewList{Name: "kept"})
	behind, current := newCopy(), newCopy()
	require.NoError(t, behind.poll(ctx, ann.Client, 0))
	s.DB.Must(t, `UPDATE task_history SET recorded_at = now() - interval '31 days'`)
	require.NoError(t, ann.Lists.Delete(ctx, doomed.ID))
	s.RunJobs("tasks.history")
	assert.Equal(t, []string{doomed.ID}, s.Get("/tasks/changes?since="+behind.cursor, ann.Bearer()).Is(200).List("data.deletedLists"))
	require.NoError(t, current.poll(ctx, ann.Client, 0))

	s.DB.Must(t, `UPDATE errand_task_lists SET deleted_at = now() - interval '31 days' WHERE deleted_at IS NOT NULL`)
	s.RunJobs("tasks.history")
	assert.Equal(t, 1, s.DB.Count(t, "errand_task_lists"))
	require.ErrorIs(t, behind.poll(ctx, ann.Client, 0), sdk.ErrCursorExpired)
	require.NoError(t, current.poll(ctx, ann.Client, 0))
}
