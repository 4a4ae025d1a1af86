//go:build release

package release

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

// This file is what a released replica, which knows no lists, subtasks, times or workspaces, does to them.

// upgrade is a database that a release has made, and on Citus has distributed, and a replica of that release.
type upgrade struct {
	db    *rig.Database
	shell rig.Shell
	old   *rig.Process
}

func (r release) beginUpgrade(t *testing.T) upgrade {
	u := upgrade{db: rig.EmptyDatabase(t)}
	u.shell = r.in(rig.NewShell(t, rig.BaseEnv(u.db)))
	if rig.OnCitus() {
		u.shell.OK("migrate")
		u.db.AddWorkers(t)
		require.Contains(t, u.shell.OK("tasks", "distribute"), "are distributed")
	}
	u.old = u.shell.Serve("serve")
	return u
}

func (u upgrade) boot(t *testing.T) *rig.Server { return rig.Boot(t, rig.Setup{DB: u.db}) }

// runOldJobs starts the released replica anew, which runs each of its periodic jobs. It returns those that failed.
// No new replica may be running: it could take the lead meanwhile, and a test's queues no job when it does.
func (u *upgrade) runOldJobs(t *testing.T) (failed []string) {
	require.NoError(t, u.old.CtrlC())
	u.db.Must(t, `DELETE FROM river_job WHERE kind = 'periodic'`)
	u.db.Must(t, `DELETE FROM river_leader`)
	u.old = u.shell.Serve("serve")
	rig.Eventually(t, "its jobs have run", func() bool {
		return u.db.Count(t, `river_job WHERE args->>'name' LIKE 'tasks.%' AND (state = 'completed' OR errors IS NOT NULL)`) >= 4 &&
			u.db.Count(t, `river_job WHERE kind = 'periodic' AND state <> 'completed' AND errors IS NULL`) == 0
	})
	return rig.Value[[]string](t, u.db, `SELECT array(SELECT args->>'name' FROM river_job WHERE kind = 'periodic' AND errors IS NOT NULL)`)
}

func (r release) workspaceTasksOutliveItsJobs(t *testing.T) {
	u := r.beginUpgrade(t)
	ann, bob := u.old.SignUp(annEmail), u.old.SignUp(bobEmail)
	u.old.Post("/tasks", rig.Object{"title": "his"}, bob.Bearer()).Is(201)
	now := u.boot(t)
	id := now.Post("/workspaces", rig.Object{"name": "Home"}, ann.Bearer()).Is(201).Text("data.id")
	u.db.Must(t, `INSERT INTO errand_members VALUES ($1, $2, 'member', (left(gen_random_uuid()::text, 34) || '00')::uuid)`, id, bob.ID)
	post := func(path string, body rig.Object) string {
		return now.Post("/workspaces/"+id+path, body, ann.Bearer()).Is(201).Text("data.id")
	}
	parent := post("/tasks", rig.Object{
		"title": "Café", "listId": post("/lists", rig.Object{"name": "Shop"}), "assigneeId": bob.ID, "position": "a0",
		"dueDate": "2090-01-01", "dueTime": "09:30", "timeZone": "Europe/Berlin", "reminders": []int{10},
	})
	post("/tasks", rig.Object{"title": "Beans", "parentId": parent})
	now.Send("DELETE", "/workspaces/"+id+"/lists/"+post("/lists", rig.Object{"name": "Gone"}), "", ann.Bearer()).Is(204)
	everything := func() string { return now.Get("/workspaces/"+id+"/tasks/changes", ann.Bearer()).Is(200).Body }
	before := everything()

	// With the new replica away, each job is sure to be the old one's. All of them have work.
	now.Stop()
	u.db.Must(t, `UPDATE tasks SET plain_seq = NULL`)
	u.db.Must(t, `UPDATE task_history SET recorded_at = '2020-01-01'`)
	assert.Empty(t, u.runOldJobs(t))
	assert.Zero(t, u.db.Count(t, `task_history`))
	assert.Zero(t, u.db.Count(t, `tasks WHERE plain_seq IS NULL`))
	// The name of a constraint has kept it from trying. Without that, it is stopped all the same.
	if rig.OnCitus() {
		u.db.Must(t, `ALTER TABLE task_owners DROP CONSTRAINT task_owners_account`)
	} else {
		u.db.Must(t, `ALTER TABLE task_owners RENAME CONSTRAINT task_owners_account TO another`)
	}
	assert.Equal(t, []string{"tasks.orphans"}, u.runOldJobs(t))
	u.db.Must(t, `DELETE FROM river_job WHERE kind = 'periodic'`)
	now = u.boot(t)
	assert.Equal(t, before, everything())
	now.Stop()
	u.runOldJobs(t)
	u.db.Must(t, `DELETE FROM river_job WHERE kind = 'periodic'`)
	now = u.boot(t)
	assert.Equal(t, before, everything())

	require.NoError(t, u.old.Client(sdk.WithTokens(bob.Tokens())).Users.Delete(t.Context(), rig.Password))
	require.NoError(t, u.old.CtrlC())
	assert.Equal(t, 2, u.db.Count(t, "tasks"), "his own have gone with him")
	u.db.Must(t, `DELETE FROM river_job WHERE kind = 'periodic'`)
	now.RunJobs("errand.tasks.tidy", "tasks.orphans")
	assert.Equal(t, `[["Beans",null],["Café",null]]`, now.Get("/workspaces/"+id+"/tasks", ann.Bearer()).At("data.#.[title,assigneeId]").Raw)
}

func (r release) whatItLeavesOfDetailsIsMended(t *testing.T) {
	u := r.beginUpgrade(t)
	bearer := u.old.SignUp(annEmail).Bearer()
	now := u.boot(t)
	post := func(path string, body rig.Object) string { return now.Post(path, body, bearer).Is(201).Text("data.id") }
	list := post("/lists", rig.Object{"name": "Home"})
	cursor := now.Get("/tasks/changes", bearer).Text("data.cursor")
	u.old.Get("/tasks/changes?since="+cursor, bearer).Is(200)
	timed := func(title, rule string) rig.Object {
		return rig.Object{"title": title, "listId": list, "dueDate": "2090-01-01", "dueTime": "09:30", "repeat": rule}
	}
	bins, party, call := post("/tasks", timed("Bins", "FREQ=DAILY")), post("/tasks", timed("Party", "")), post("/tasks", timed("Call", ""))
	post("/tasks", rig.Object{"title": "Sort", "parentId": bins})
	post("/tasks", rig.Object{"title": "Cake", "parentId": party})

	u.old.Send("DELETE", "/tasks/"+party, "", bearer).Is(204)
	u.old.Patch("/tasks/"+call, rig.Object{"dueDate": nil}, bearer).Is(200)
	for range 2 {
		bins = u.old.Patch("/tasks/"+bins, rig.Object{"completed": true}, bearer).Is(200).Text("data.nextId")
	}
	u.old.Patch("/tasks/"+bins, rig.Object{"description": "edited meanwhile"}, bearer).Is(200)
	post("/tasks", rig.Object{"title": "Later", "listId": list}) // This does not hide that the old one has written.
	assert.Empty(t, now.Patch("/tasks/"+call, rig.Object{"dueDate": "2090-02-01"}, bearer).Is(200).Text("data.dueTime"))
	require.NoError(t, u.old.CtrlC())
	now.RunJobs("errand.tasks.tidy")

	all := now.Get("/tasks/changes?since="+cursor, bearer).Is(200).At("data.tasks")
	var outline []string
	for _, task := range all.Array() {
		assert.Equal(t, list, task.Get("listId").String(), task.Raw)
		line := task.Get("[title,dueDate,dueTime,completed]").Raw
		if parent := task.Get("parentId").String(); parent != "" {
			line += " under " + all.Get(`#(id=="`+parent+`").dueDate`).String()
		}
		outline = append(outline, line)
	}
	assert.ElementsMatch(t, []string{
		`["Bins","2090-01-01","09:30",true]`, `["Sort",null,null,true] under 2090-01-01`,
		`["Bins","2090-01-02","09:30",true]`, `["Sort",null,null,true] under 2090-01-02`,
		`["Bins","2090-01-03","09:30",false]`, `["Sort",null,null,false] under 2090-01-03`,
		`["Cake",null,null,false]`, `["Call","2090-02-01",null,false]`, `["Later",null,null,false]`,
	}, outline)
	assert.Zero(t, u.db.Count(t, `task_owners WHERE known_seq < seq`))
	for _, worker := range u.db.Workers {
		if worker != nil {
			assert.Positive(t, worker.Count(t, `pg_index WHERE indisvalid AND pg_get_expr(indpred, indrelid) LIKE '%list_id%'`))
			assert.Zero(t, worker.Count(t, `pg_index WHERE NOT indisvalid`))
		}
	}
}

// importsStayImported is for files that are now read more fully, so that their rows have other keys.
func (r release) importsStayImported(t *testing.T) {
	u := r.beginUpgrade(t)
	bearer := u.old.SignUp(annEmail).Bearer()
	files := map[string]string{
		"":             "Title,List Name,Is Check list,Due Date,Is All Day\nMilk,Shop,N\nMilk,Home,N\nMilk,Inbox,N\nTax,Home,N,2090-01-03T23:00:00+0000,true\n",
		"?list=Garden": "TYPE,CONTENT,INDENT,DATE\nsection,Beds\ntask,Dig @spring,1,5 Jan 2090 15:00\ntask,Sow,2\n",
		"?list=Work":   `[{"title": "Report", "labels": [{"id": 1, "title": "desk"}], "due": "0001-01-01T00:00:00Z"}]`,
		"?list=Club":   "BEGIN:VCALENDAR\nX-WR-CALNAME:Club\nBEGIN:VTODO\nSUMMARY:Fees\nCATEGORIES:a\nDTSTART:20900101\nDURATION:P3D\nEND:VTODO\nEND:VCALENDAR\n",
	}
	for _, file := range files {
		u.old.Send("POST", "/tasks/import", file, bearer).Is(200)
	}
	now := u.boot(t)
	for query, file := range files {
		assert.Equal(t, "0", now.Send("POST", "/tasks/import"+query, file, bearer).Is(200).Text("data.created"), file)
	}
	assert.Equal(t, []int{8, 0}, []int{u.db.Count(t, "tasks"), u.db.Count(t, "errand_task_lists")})
}
