package e2e

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/modules/tasks"
	"github.com/errand-dev/errand/modules/workspaces"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/module"
	"github.com/errand-dev/errand/sdk"
)

func needCitus(t *testing.T) {
	t.Helper()
	if !rig.OnCitus() {
		t.Skip("make test-citus runs this")
	}
}

func TestDistributingSaysWhatIsMissing(t *testing.T) {
	t.Parallel()
	db := rig.PlainDatabase(t)
	shell := rig.NewShell(t, rig.BaseEnv(db))
	assert.Regexp(t, "not distributed: .*(not have|not loaded) Citus", shell.Fails("tasks", "distribute"))
	if rig.OnCitus() {
		db.Must(t, `CREATE EXTENSION citus`)
		assert.Contains(t, shell.Fails("tasks", "distribute"), "no workers")
		assert.Contains(t, rig.NewShell(t, rig.BaseEnv(rig.EmptyDatabase(t))).Fails("tasks", "distribute"), "errand migrate")
	}
}

func TestDistributingKeepsEveryTaskCursorAndKeyWhileAReplicaServes(t *testing.T) {
	needCitus(t)
	t.Parallel()
	s := rig.Boot(t, rig.Setup{DB: rig.PlainDatabase(t)})
	ann := s.SignUp(annEmail)
	s.DB.FillTasks(t, ann.ID, 600)
	keyed := sdk.NewTask{Title: "keyed", IdempotencyKey: "k"}
	first, follower := add(t, ann, keyed), newCopy()
	require.NoError(t, follower.poll(t.Context(), ann.Client, 0))
	require.NoError(t, ann.Tasks.Delete(t.Context(), first.ID))
	before := stateOf(t, ann)

	s.DB.AddWorkers(t)
	bob, stop, written := s.SignUp(bobEmail), make(chan bool), make(chan int)
	go func() {
		for n := 0; ; n++ {
			select {
			case <-stop:
				written <- n
				return
			default:
				_, err := bob.Tasks.Create(t.Context(), sdk.NewTask{Title: "meanwhile"})
				assert.NoError(t, err)
			}
		}
	}()
	shell := rig.NewShell(t, rig.BaseEnv(s.DB))
	assert.Contains(t, shell.OK("tasks", "distribute"), "are distributed by owner")
	assert.Contains(t, shell.OK("tasks", "distribute"), "already distributed")
	close(stop)
	n := <-written
	assert.Len(t, stateOf(t, bob), n)

	assert.Equal(t, 6, s.DB.Count(t, "pg_dist_partition"))
	assert.Zero(t, rig.Value[int](t, s.DB, `SELECT pg_relation_size('tasks') + pg_relation_size('task_history')`), "the coordinator keeps no copy")
	assert.Equal(t, before, stateOf(t, ann))
	assert.Equal(t, first, add(t, ann, keyed))
	add(t, ann, sdk.NewTask{Title: "afterwards"})
	require.NoError(t, follower.poll(t.Context(), ann.Client, 0))
	assert.Equal(t, stateOf(t, ann), follower.snapshot())
}

func TestDistributingGivesWayToAWriteThatTakesTheTablesInAnotherOrder(t *testing.T) {
	needCitus(t)
	t.Parallel()
	db := rig.PlainDatabase(t)
	db.AddWorkers(t)
	write, err := db.Begin(t.Context())
	require.NoError(t, err)
	_, err = write.Exec(t.Context(), `SELECT FROM task_owners FOR UPDATE`)
	require.NoError(t, err)
	said := make(chan string, 1)
	go func() {
		defer close(said)
		said <- rig.NewShell(t, rig.BaseEnv(db)).OK("tasks", "distribute")
	}()
	rig.Eventually(t, "the command waits", func() bool { return db.Waiting(t, "Lock") > 0 })
	_, err = write.Exec(t.Context(), `SELECT FROM users FOR KEY SHARE`)
	require.NoError(t, errors.Join(err, write.Commit(t.Context())))
	assert.Contains(t, <-said, "are distributed by owner")
}

func TestEachChangeCommitsOnItsOneWorkerAndTheCoordinatorInTwoPhases(t *testing.T) {
	needCitus(t)
	s := start(t)
	ann := s.SignUp(annEmail)
	prepared := func() int { return s.DB.Count(t, "pg_dist_transaction") } // A row for each worker of each such commit.
	before := prepared()
	task := add(t, ann, sdk.NewTask{Title: "x"})
	change(t, ann, task.ID, finish)
	require.NoError(t, ann.Tasks.Delete(t.Context(), task.ID))
	assert.Equal(t, before+3, prepared())
	require.NoError(t, ann.Users.Delete(t.Context(), rig.Password))
	assert.Equal(t, before+4, prepared())
}

func TestABackupOfDistributedTasksIsDistributedAgain(t *testing.T) {
	needCitus(t)
	s := start(t)
	ann := s.SignUp(annEmail)
	add(t, ann, sdk.NewTask{Title: "kept"})
	backup := rig.EmptyDatabase(t)
	s.DB.RestoreTo(t, backup)
	backup.AddWorkers(t)
	assert.Contains(t, rig.NewShell(t, rig.BaseEnv(backup)).OK("tasks", "distribute"), "are distributed by owner")
	assert.Equal(t, stateOf(t, ann), stateOf(t, rig.Boot(t, rig.Setup{DB: backup}).SignIn(annEmail)))
}

// oneOnEachWorker returns two accounts, in the order of their workers.
func oneOnEachWorker(t *testing.T, s *rig.Server) (accounts [2]rig.Account) {
	t.Helper()
	for i := 0; accounts[0].ID == "" || accounts[1].ID == ""; i++ {
		account := s.SignUp(fmt.Sprint(i, annEmail))
		port := rig.Value[string](t, s.DB, `SELECT nodeport::text FROM pg_dist_shard_placement
			WHERE shardid = get_shard_id_for_distribution_column('tasks', $1::uuid)`, account.ID)
		if port == s.DB.Workers[0].Port {
			accounts[0] = account
		} else {
			accounts[1] = account
		}
	}
	return accounts
}

func TestAWorkerThatIsDownFailsOnlyItsOwnAccountsTasks(t *testing.T) {
	needCitus(t)
	s := start(t)
	accounts := oneOnEachWorker(t, s)
	lucky, unlucky := accounts[0], accounts[1]
	waiting := add(t, unlucky, sdk.NewTask{Title: "waiting"})
	live, silent := watch(t, lucky, sdk.FromStart), watch(t, unlucky, sdk.FromStart)
	assert.Equal(t, "waiting", silent.next().Task.Title)
	s.DB.Workers[1].Link.SetDown(true)

	// So none of these reaches the other worker.
	everything := func(account rig.Account, id string) (statuses []int) {
		for _, r := range [][3]string{
			{"POST", "/tasks", `{"title": "new"}`}, {"POST", "/tasks", `{"title": "a", "dueDate": "2090-01-01", "repeat": "FREQ=DAILY"}`},
			{"GET", "/tasks/" + id}, {"PATCH", "/tasks/" + id, `{"completed": true}`}, {"GET", "/tasks?limit=5"}, {"GET", "/tasks?search=new"},
			{"GET", "/tasks/labels"}, {"GET", "/tasks/changes"}, {"GET", "/tasks/export?format=csv"}, {"POST", "/tasks/import", "title\nx"},
			{"POST", "/tasks/batch", `{"operations": [{"op": "update", "id": "` + id + `", "patch": {"title": "y"}}]}`}, {"DELETE", "/tasks/" + id},
		} {
			statuses = append(statuses, s.Send(r[0], r[1], r[2], account.Bearer()).Status)
		}
		return statuses
	}
	id := add(t, lucky, sdk.NewTask{Title: "first"}).ID
	assert.Equal(t, "first", live.next().Task.Title)
	both := rig.Parallel(2, func(i int) []int { return everything(accounts[i], []string{id, waiting.ID}[i]) })
	assert.Equal(t, []int{201, 201, 200, 200, 200, 200, 200, 200, 200, 200, 200, 204}, both[0])
	assert.Equal(t, map[int]int{503: 12}, rig.Tally(both[1]))

	email := s.Get("/users/me", unlucky.Bearer()).Is(200).Text("data.email")
	s.SignIn(email)
	s.Get("/health/ready").Is(200)
	s.Send("DELETE", "/users/me", rig.Object{"currentPassword": rig.Password}.String(), unlucky.Bearer()).Is(503)
	require.NoError(t, lucky.Users.Delete(t.Context(), rig.Password))

	s.DB.Workers[1].Link.SetDown(false)
	add(t, unlucky, sdk.NewTask{Title: "back"})
	assert.Equal(t, "back", silent.next().Task.Title)
	assert.Equal(t, 2, s.DB.Count(t, "tasks"))

	s.DB.Workers[1].Link.SetDown(true)
	rig.NewShell(t, rig.BaseEnv(s.DB)).OK("users", "disable", email)
}

func TestAWriteWhoseWorkerIsLostAtTheCommitIsNotAcknowledged(t *testing.T) {
	needCitus(t)
	t.Parallel()
	db := rig.NewDatabase(t)
	// A hook is the last thing before the commit.
	cutter := module.New("cutter", module.On(func(_ *tasks.Service, _ context.Context, _ *database.Tx, e tasks.Event) error {
		if e.After.Title == "lost" {
			db.Workers[0].Link.Cut()
			db.Workers[1].Link.Cut()
		}
		return nil
	}))
	s := rig.Boot(t, rig.Setup{DB: db, Modules: []module.Module{cutter}})
	ann := s.SignUp(annEmail)
	id := add(t, ann, sdk.NewTask{Title: "kept"}).ID
	s.Post("/tasks", rig.Object{"title": "lost"}, ann.Bearer()).Is(503)
	s.Patch("/tasks/"+id, rig.Object{"title": "lost"}, ann.Bearer()).Is(503)
	assert.Equal(t, []string{"kept"}, titles(t, ann, sdk.TaskQuery{}))
}

func TestADeletedAccountsTasksGoWithItOrWithTheNextSweep(t *testing.T) {
	needCitus(t)
	s := start(t)
	emails := []string{annEmail, bobEmail, "kept@example.com"}
	for _, email := range emails {
		account := s.SignUp(email)
		change(t, account, add(t, account, sdk.NewTask{Title: email}).ID, finish)
	}
	rows := func() (counts []int) {
		for _, table := range []string{"task_owners", "tasks", "task_history", "task_idempotency"} {
			counts = append(counts, s.DB.Count(t, table))
		}
		return counts
	}
	require.NoError(t, s.SignIn(annEmail).Users.Delete(t.Context(), rig.Password))
	assert.Equal(t, []int{2, 2, 2, 2}, rows())

	rig.NewShell(t, rig.BaseEnv(s.DB).With(rig.Env{"DISABLE_MODULES": "tasks,web,compat"})).OK("users", "delete", bobEmail, "--yes")
	assert.Equal(t, []int{2, 2, 2, 2}, rows())
	s.RunJobs("tasks.orphans")
	assert.Equal(t, []int{1, 1, 1, 1}, rows())
	assert.Len(t, stateOf(t, s.SignIn(emails[2])), 1)
}

func TestAMoveBetweenWorkersCommitsOnBothOrNeither(t *testing.T) {
	needCitus(t)
	w := startTeam(t)
	workerOf := func(owner string) string {
		return rig.Value[string](t, w.DB, `SELECT nodeport::text FROM pg_dist_shard_placement
			WHERE shardid = get_shard_id_for_distribution_column('tasks', $1::uuid)`, owner)
	}
	for workerOf(w.id) == workerOf(w.ann.ID) {
		w = w.another()
	}
	bob, task := w.join(bobEmail, workspaces.Member), add(t, w.ann, sdk.NewTask{Title: "on its way"})
	add(t, w.as(bob), sdk.NewTask{Title: "his", AssigneeID: bob.ID})
	there := w.DB.Workers[slices.IndexFunc(w.DB.Workers[:], func(worker *rig.Worker) bool { return worker.Port == workerOf(w.id) })]
	there.Link.SetDown(true)
	w.Post("/tasks/move", rig.Object{"ids": []string{task.ID}, "toWorkspaceId": w.id}, w.ann.Bearer()).Is(503)
	assert.Equal(t, task, stored(t, w.ann, task.ID))
	w.remove(w.ann, bob).Is(204)

	there.Link.SetDown(false)
	rig.Eventually(t, "he is unassigned", func() bool { return w.DB.Count(t, "tasks WHERE assignee_id IS NOT NULL") == 0 })
	before := w.DB.Count(t, "pg_dist_transaction")
	assert.Equal(t, 1, moved(t, w.ann, sdk.Move{IDs: []string{task.ID}, ToWorkspaceID: w.id}))
	assert.Equal(t, before+2, w.DB.Count(t, "pg_dist_transaction"), "each worker has prepared it")
}
