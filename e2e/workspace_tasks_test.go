package e2e

import (
	"context"
	"fmt"
	"io"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/fx"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/modules/tasks"
	"github.com/errand-dev/errand/modules/workspaces"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/module"
	"github.com/errand-dev/errand/sdk"
)

// as is an account whose Tasks and Lists are the workspace's.
func (w *team) as(account rig.Account) rig.Account {
	account.Client = w.Client(sdk.WithTokens(account.Tokens()))
	account.Tasks, account.Lists = account.Tasks.In(w.id), account.Lists.In(w.id)
	return account
}

// fillTasks gives a workspace that has none so many tasks of Ann's.
func (w *team) fillTasks(n int) {
	// Marked from the start, or a job could take it for a deleted account.
	w.DB.Must(w.t, strings.NewReplacer("task_count)", "task_count, is_workspace)", "$2::int, $2::int)", "$2::int, $2::int, true)").Replace(rig.FillFoldedTasksSQL), w.id, n)
	w.DB.Must(w.t, `INSERT INTO errand_task_workspaces VALUES ($1)`, w.id)
	w.DB.Must(w.t, `UPDATE tasks SET author_id = $2 WHERE user_id = $1`, w.id, w.ann.ID)
}

func TestMembersShareAWorkspacesTasksAndKeepTheirOwnApart(t *testing.T) {
	w := startTeam(t)
	ctx, bob := t.Context(), w.join(bobEmail, workspaces.Member)
	ann, his := w.as(w.ann), w.as(bob)
	add(t, bob, sdk.NewTask{Title: "private", Labels: []string{"secret"}})
	list := addList(t, his, sdk.NewList{Name: "Shop"})
	milk := add(t, his, sdk.NewTask{Title: "milk", ListID: list.ID, AssigneeID: w.ann.ID, DueDate: endOfJanuary, Repeat: "FREQ=DAILY"})
	created := w.Post(w.path+"/tasks", rig.Object{"title": "bread", "labels": []string{"food"}}, w.ann.Bearer()).Is(201)
	assert.Equal(t, w.path+"/tasks/"+created.Text("data.id"), created.Header.Get("Location"))
	assert.Equal(t, []string{w.id, w.ann.ID}, created.List("data.[workspaceId,userId]"))
	assert.Equal(t, created.Body, w.Get(created.Header.Get("Location"), bob.Bearer()).Body)

	assert.Equal(t, milk, stored(t, ann, milk.ID))
	assert.Equal(t, []string{"milk"}, titles(t, ann, sdk.TaskQuery{AssigneeID: sdk.Set("me")}))
	assert.Empty(t, titles(t, his, sdk.TaskQuery{AssigneeID: sdk.Set("me")}))
	assert.Equal(t, []string{"bread"}, titles(t, his, sdk.TaskQuery{AssigneeID: sdk.Null[string](), Words: "FOOD"}))
	next := stored(t, ann, change(t, ann, milk.ID, finish).NextID)
	assert.Equal(t, []string{w.id, bob.ID, w.ann.ID, list.ID}, []string{next.WorkspaceID, next.UserID, next.AssigneeID, next.ListID})
	assert.Equal(t, w.ann.ID, change(t, his, created.Text("data.id"), sdk.TaskPatch{Title: sdk.Set("rye")}).UserID)
	require.NoError(t, his.Tasks.Delete(ctx, created.Text("data.id")))

	assert.Equal(t, []string{"private"}, w.Get("/users/me/export", bob.Bearer()).List("data.tasks.#.title"))
	assert.Empty(t, listsOf(t, bob))
	assert.Empty(t, stateOf(t, w.ann))
}

func TestAnIdempotencyKeyInAWorkspaceIsItsCallersOwn(t *testing.T) {
	w := startTeam(t)
	ann, bob := w.as(w.ann), w.as(w.join(bobEmail, workspaces.Member))
	for _, draft := range []sdk.NewTask{{Title: "plain", IdempotencyKey: "k"}, {Title: "placed", Position: "a", IdempotencyKey: "l"}} {
		hers, his := add(t, ann, draft), add(t, bob, draft)
		assert.NotEqual(t, hers.ID, his.ID)
		assert.Equal(t, []sdk.Task{hers, his}, []sdk.Task{add(t, ann, draft), add(t, bob, draft)})
	}
	for _, member := range []rig.Account{ann, bob, ann, bob} {
		made, err := member.Tasks.BatchOnce(t.Context(), "m", sdk.CreateOp(sdk.NewTask{Title: member.Email}), sdk.CreateOp(sdk.NewTask{Title: "x"}))
		require.NoError(t, err)
		assert.Equal(t, member.ID, made[0].UserID)
	}
	assert.Len(t, stateOf(t, ann), 8)
}

// Each request is sent once with another owner's ids and once with ids that no one has, and must get the same answer.
func TestNoRouteFilterOrErrorTellsAnotherOwnersIDsFromNone(t *testing.T) {
	w := startTeam(t)
	secret, bob := w.another(), w.join(bobEmail, workspaces.Admin)
	cat := secret.join(catEmail, workspaces.Member)
	var hidden []*strings.Replacer
	for _, owner := range []rig.Account{secret.as(cat), cat} {
		list := addList(t, owner, sdk.NewList{Name: "Hidden"})
		task := chain(t, owner, sdk.NewTask{Title: "hidden", ListID: list.ID, Labels: []string{"hidden"}}, 2)[0]
		cursor, err := owner.Tasks.Changes(t.Context(), sdk.ChangesQuery{})
		require.NoError(t, err)
		hidden = append(hidden, strings.NewReplacer("TASK", task.ID, "LIST", list.ID, "USER", cat.ID, "SPACE", secret.id, "CURSOR", cursor.Cursor))
	}
	none := strings.NewReplacer("TASK", noSuchID, "LIST", noSuchID, "USER", noSuchID, "SPACE", noSuchID, "CURSOR", tasks.Cursor{Seq: 1, Floor: 1}.String())
	before := rig.Value[string](t, w.DB, taskRows+` WHERE user_id IN ($1, $2)`, secret.id, cat.ID)

	for prefix, mine := range map[string]string{"": add(t, bob, sdk.NewTask{Title: "x"}).ID, w.path: add(t, w.as(bob), sdk.NewTask{Title: "x"}).ID} {
		elsewhere := map[string]string{"": `"` + w.id + `"`, w.path: "null"}[prefix]
		for _, r := range [][3]string{
			{"GET", "/tasks/TASK"}, {"PATCH", "/tasks/TASK", `{"title": "y"}`}, {"DELETE", "/tasks/TASK"},
			{"PATCH", "/lists/LIST", `{"name": "y"}`}, {"DELETE", "/lists/LIST?deleteTasks=true"}, {"GET", "/lists"},
			{"GET", "/tasks?listId=LIST"}, {"GET", "/tasks?parentId=TASK"}, {"GET", "/tasks?assigneeId=USER"}, {"GET", "/tasks?search=hidden"},
			{"GET", "/tasks/labels"}, {"GET", "/tasks/changes?since=CURSOR"}, {"GET", "/tasks/events?since=CURSOR"}, {"GET", "/tasks/export?format=csv"},
			{"POST", "/tasks", `{"title": "y", "listId": "LIST"}`}, {"POST", "/tasks", `{"title": "y", "parentId": "TASK"}`},
			{"POST", "/tasks", `{"title": "y", "assigneeId": "USER"}`}, {"PATCH", "/tasks/" + mine, `{"assigneeId": "USER"}`},
			{"POST", "/tasks/batch", `{"operations": [{"op": "delete", "id": "TASK"}]}`},
			{"POST", "/tasks/import?listId=LIST", "title\ny"},
			{"POST", "/tasks/move", `{"ids": ["TASK"], "toWorkspaceId": ` + elsewhere + `}`},
			{"POST", "/tasks/move", `{"listId": "LIST", "toWorkspaceId": ` + elsewhere + `}`},
			{"POST", "/tasks/move", `{"ids": ["` + mine + `"], "toWorkspaceId": "SPACE"}`},
		} {
			send := func(ids *strings.Replacer) string {
				answer := w.Send(r[0], prefix+ids.Replace(r[1]), ids.Replace(r[2]), bob.Bearer())
				return fmt.Sprint(answer.Status, answer.Body)
			}
			for _, ids := range hidden {
				assert.Equal(t, send(none), send(ids), r)
				assert.NotContains(t, strings.ToLower(send(ids)), "hidden", r)
			}
		}
	}
	assert.Equal(t, before, rig.Value[string](t, w.DB, taskRows+` WHERE user_id IN ($1, $2)`, secret.id, cat.ID))
	for _, id := range []string{secret.id, noSuchID, cat.ID, bob.ID} {
		w.Get("/workspaces/"+id+"/tasks", bob.Bearer()).Is(404)
		w.Get("/events?topics=workspaces/"+id+"/tasks", bob.Bearer()).Is(404)
	}
}

const taskRows = `SELECT coalesce(array_agg(t::text ORDER BY t::text)::text, '') FROM tasks t`

func TestARemovedMemberHearsNothingMoreOnAnyReplica(t *testing.T) {
	w := startTeam(t)
	bob, topic := w.join(bobEmail, workspaces.Admin), "workspaces/"+w.id+"/tasks"
	there := w.via(w.Replica(nil)).as(bob)
	stream, older := follow(t, there.Client, "", topic, "tasks"), watch(t, there, sdk.FromStart)
	idle := streamAt(t, w.API, w.path+"/tasks/events", bob.Bearer())
	defer idle.Close()
	receive(t, idle.frames, 30*time.Second)
	add(t, w.as(w.ann), sdk.NewTask{Title: "shared"})
	assert.Contains(t, string(stream.next().Data), `"shared"`)
	assert.Equal(t, "shared", older.next().Task.Title)
	assert.Contains(t, receive(t, idle.frames, 30*time.Second), `"shared"`)

	w.remove(w.ann, bob).Is(204)
	stream.hears("gone " + topic + " null")
	require.ErrorIs(t, older.end(), sdk.ErrNotFound)
	assert.Empty(t, receive(t, idle.frames, 30*time.Second), "the stream ends, though nothing was written")
	add(t, w.as(w.ann), sdk.NewTask{Title: "after"})
	add(t, bob, sdk.NewTask{Title: "his own"})
	assert.Contains(t, string(stream.next().Data), `"his own"`)
	assert.Empty(t, older.events)
}

func TestAnExportIsCutWhenItsReaderIsRemoved(t *testing.T) {
	w := startTeam(t)
	bob := w.join(bobEmail, workspaces.Admin)
	w.fillTasks(8000)
	w.DB.Must(t, `UPDATE tasks SET description = repeat('😀', 1000)`)
	response, err := w.Open("GET", w.path+"/tasks/export?format=csv", "", bob.Bearer())
	require.NoError(t, err)
	defer response.Body.Close()
	w.remove(w.ann, bob).Is(204)
	_, err = io.Copy(io.Discard, response.Body)
	require.ErrorIs(t, err, io.ErrUnexpectedEOF)
}

func TestAWorkspaceHasMoreStreamsThanOneAccountMay(t *testing.T) {
	w := startTeam(t)
	for _, member := range []rig.Account{w.ann, w.join(bobEmail, workspaces.Viewer)} {
		for range 20 {
			defer streamAt(t, w.API, w.path+"/tasks/events", member.Bearer()).Close()
		}
		w.Get(w.path+"/tasks/events", member.Bearer()).Is(429)
	}
}

func TestWhoeverLeavesIsUnassignedAndTheirTasksStay(t *testing.T) {
	w := startTeam(t)
	ctx, ann, follower := t.Context(), w.as(w.ann), newCopy()
	bob, cat, dan := w.join(bobEmail, workspaces.Member), w.join(catEmail, workspaces.Member), w.join("dan@example.com", workspaces.Viewer)
	w.fillTasks(1200)
	w.DB.Must(t, `UPDATE tasks SET assignee_id = $1`, dan.ID)
	for _, member := range []rig.Account{w.ann, bob, cat} {
		add(t, w.as(member), sdk.NewTask{Title: member.Email, AssigneeID: member.ID})
	}
	assignedTo := func(account rig.Account) int { return w.DB.Count(t, "tasks WHERE assignee_id = $1", account.ID) }

	w.remove(bob, bob).Is(204)
	assert.Zero(t, assignedTo(bob))
	w.Post(w.path+"/tasks", rig.Object{"title": "x", "assigneeId": bob.ID}, w.ann.Bearer()).Invalid("assigneeId")
	require.NoError(t, cat.Users.Delete(ctx, rig.Password))
	require.NoError(t, follower.poll(ctx, ann.Client, 0))

	// A write that holds the workspace's tasks does not hold up a removal.
	release := jammed{Server: w.Server, t: t}.lock(`SELECT FROM task_owners WHERE user_id = $1 FOR UPDATE`, w.id)
	w.remove(w.ann, dan).Is(204)
	release()
	rig.Eventually(t, "a job has unassigned them", func() bool { return assignedTo(cat)+assignedTo(dan) == 0 })
	assert.Equal(t, 1, assignedTo(w.ann))
	require.NoError(t, follower.poll(ctx, ann.Client, 0))
	assert.Equal(t, stateOf(t, ann), follower.snapshot())
	assert.Len(t, follower.snapshot(), 1203)
}

func TestAWorkspacesFirstImportDoesNotHoldUpARemoval(t *testing.T) {
	t.Parallel()
	begun, goOn := make(chan bool), make(chan bool)
	slow := module.New("slow", module.On(func(*tasks.Service, context.Context, *database.Tx, tasks.WorkspaceEvent) error {
		close(begun)
		<-goOn
		return nil
	}))
	w := bootTeam(t, rig.Setup{Modules: []module.Module{slow}})
	bob := w.join(bobEmail, workspaces.Admin)
	imported := inBackground(1, func(int) rig.Response { return w.Send("POST", w.path+"/tasks/import", "title\nx", bob.Bearer()) })
	<-begun
	removal := w.remove(w.ann, bob)
	close(goOn)
	removal.Is(204)
	assert.Equal(t, map[int]int{200: 1}, imported())
}

func TestADeletedWorkspacesTasksGoWithItOrWithTheNextSweep(t *testing.T) {
	w := startTeam(t)
	unseen, kept := w.another(), w.another()
	for _, space := range []*team{w, unseen, kept} {
		add(t, space.as(w.ann), sdk.NewTask{Title: "x", ListID: addList(t, space.as(w.ann), sdk.NewList{Name: "x"}).ID})
	}
	rows := func() (counts []int) {
		for _, table := range []string{"task_owners", "errand_task_workspaces", "tasks", "errand_task_lists"} {
			counts = append(counts, w.DB.Count(t, table))
		}
		return counts
	}
	require.NoError(t, w.ann.Workspaces.Delete(t.Context(), rig.Password, w.id))
	assert.Equal(t, []int{2, 2, 2, 2}, rows())
	w.DB.Must(t, `DELETE FROM errand_workspaces WHERE id = $1`, unseen.id)
	w.RunJobs("tasks.orphans")
	assert.Equal(t, []int{1, 1, 1, 1}, rows())
	unseen.Post(unseen.path+"/tasks", rig.Object{"title": "late"}, w.ann.Bearer()).Is(404)
	require.NoError(t, w.ann.Users.Delete(t.Context(), rig.Password))
	assert.Equal(t, []int{0, 0, 0, 0}, rows())
}

func TestAProgramWithoutWorkspacesKeepsTheirTasksAndServesItsOwn(t *testing.T) {
	w := startTeam(t)
	task := add(t, w.as(w.ann), sdk.NewTask{Title: "kept", AssigneeID: w.ann.ID})
	w.Stop()
	without := rig.Boot(t, rig.Setup{DB: w.DB, Env: rig.Env{"DISABLE_MODULES": "workspaces"}})
	without.RunJobs("tasks.orphans", "errand.tasks.tidy")
	ann := without.SignIn(annEmail)
	own := add(t, ann, sdk.NewTask{Title: "own", ListID: addList(t, ann, sdk.NewList{Name: "Home"}).ID})
	without.Post("/tasks/move", rig.Object{"ids": []string{own.ID}, "toWorkspaceId": w.id}, ann.Bearer()).Is(404)
	without.Get("/events?topics=workspaces/"+w.id+"/tasks", ann.Bearer()).Is(404)
	assert.NotContains(t, without.Get("/openapi.json").Body, "/workspaces/")
	assert.Equal(t, task, stored(t, w.via(rig.Boot(t, rig.Setup{DB: w.DB})).as(w.ann), task.ID))
}

// ear notes the events of both kinds.
type ear struct {
	sync.Mutex
	heard []string
}

func (e *ear) note(parts ...string) error {
	e.Lock()
	defer e.Unlock()
	e.heard = append(e.heard, strings.Join(parts, " "))
	return nil
}

func TestHooksTellAnAccountsTasksFromAWorkspaces(t *testing.T) {
	t.Parallel()
	e := &ear{}
	listener := module.New("listener", fx.Supply(e),
		module.On(func(e *ear, _ context.Context, _ *database.Tx, event tasks.Event) error {
			return e.note("account", event.Owner.String(), string(event.Kind))
		}),
		module.On(func(e *ear, _ context.Context, _ *database.Tx, event tasks.WorkspaceEvent) error {
			return e.note("workspace", event.WorkspaceID.String(), string(event.Kind), event.Actor.UserID.String())
		}))
	w := bootTeam(t, rig.Setup{Modules: []module.Module{listener}})
	shared := add(t, w.as(w.ann), sdk.NewTask{Title: "x"})
	_, err := w.as(w.ann).Tasks.Move(t.Context(), sdk.Move{IDs: []string{shared.ID}})
	require.NoError(t, err)
	assert.Equal(t, []string{"workspace " + w.id + " created " + w.ann.ID, "workspace " + w.id + " deleted " + w.ann.ID, "account " + w.ann.ID + " created"}, e.heard)
}

func TestAModuleWritesToAWorkspacesTasksOnlyAsAMember(t *testing.T) {
	t.Parallel()
	var service *tasks.Service
	w := bootTeam(t, rig.Setup{Options: []fx.Option{fx.Populate(&service)}})
	ctx, workspace, ann := t.Context(), uuid.MustParse(w.id), uuid.MustParse(w.ann.ID)
	made, err := service.As(ann).Create(ctx, workspace, tasks.Draft{Title: "by a module"})
	require.NoError(t, err)
	assert.Equal(t, []uuid.UUID{workspace, ann}, []uuid.UUID{made.WorkspaceID, made.UserID})
	add(t, w.ann, sdk.NewTask{Title: "own"})

	_, err = service.Create(ctx, workspace, tasks.Draft{Title: "with no author"})
	require.Error(t, err)
	require.Error(t, service.Delete(ctx, workspace, made.ID, nil))
	_, err = service.As(ann).Create(ctx, ann, tasks.Draft{Title: "in an account"})
	require.ErrorIs(t, err, workspaces.ErrNotFound)
	assert.Equal(t, 2, w.DB.Count(t, "tasks"))
}
