package e2e

import (
	"crypto/rand"
	"fmt"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/modules/workspaces"
	"github.com/errand-dev/errand/platform/module"
	"github.com/errand-dev/errand/sdk"
)

// withParameter returns a URL with one more parameter.
func withParameter(address, parameter string) string {
	if strings.Contains(address, "?") {
		return address + "&" + parameter
	}
	return address + "?" + parameter
}

// bothWays runs a test once straight to the database, and once through a
// PgBouncer that does not track prepared statements, with nothing said of it in the URL.
func bothWays(t *testing.T, test func(t *testing.T, reach func(address string) string)) {
	t.Parallel()
	t.Run("direct", func(t *testing.T) {
		t.Parallel()
		test(t, func(address string) string { return address })
	})
	t.Run("pooled", func(t *testing.T) {
		t.Parallel()
		rig.NeedPgBouncer(t)
		test(t, func(address string) string { return rig.NewPooler(t, address) })
	})
}

// worksWhole boots on a URL, and has the server send each kind of statement that it has.
func worksWhole(t *testing.T, db *rig.Database, address string) {
	s := rig.Boot(t, rig.Setup{DB: db, Env: rig.Env{"DATABASE_URL": address}})
	ann := s.SignUp(annEmail)
	verify(s, s.Mail.Take(annEmail, "Verify").Token()).Is(200)
	s.Post("/auth/signin", login(annEmail, "a wrong password")).Is(401)
	s.Post("/api/auth/login", login(annEmail, rig.Password)).Is(200)
	_, err := ann.Auth.Refresh(t.Context())
	require.NoError(t, err)

	created := rig.Parallel(40, func(i int) int {
		return s.Post("/tasks", rig.Object{"title": fmt.Sprint("task ", i)}, ann.Bearer()).Status
	})
	require.Equal(t, map[int]int{201: 40}, rig.Tally(created))
	const title = `Ärger \ 'quoted' 工作 😀`
	path := "/tasks/" + add(t, ann, sdk.NewTask{Title: title, Labels: []string{`a "b", {c}`}}).ID
	patched := rig.Parallel(20, func(int) int {
		return s.Patch(path, rig.Object{"completed": true, "dueDate": "2030-01-31"}, ann.Bearer()).Status
	})
	require.Equal(t, map[int]int{200: 20}, rig.Tally(patched))
	assert.Equal(t, []string{title}, titles(t, ann, sdk.TaskQuery{Search: "äRGER", Label: `a "b", {c}`, Completed: sdk.Set(true)}))
	for _, order := range []sdk.Sort{sdk.NewestFirst, sdk.OldestFirst, sdk.DueFirst, sdk.LastChangedFirst} {
		assert.Len(t, titles(t, ann, sdk.TaskQuery{Sort: order, Limit: 25}), 41)
	}
	cursor := s.Get("/tasks/changes", ann.Bearer()).Is(200).Text("data.cursor")
	s.Send("DELETE", path, "", ann.Bearer(), `If-Match: "21"`).Is(204)
	assert.Len(t, s.Get("/tasks/changes?since="+cursor, ann.Bearer()).List("data.deleted"), 1)
	assert.Len(t, s.Get("/users/me/export", ann.Bearer()).Is(200).List("data.tasks"), 40)

	reset(s, resetToken(t, s, annEmail)).Is(204)
	bearer := rig.Bearer(s.Post("/auth/signin", login(annEmail, newPassword)).Is(200).Text("data.token"))
	s.Send("DELETE", "/users/me", rig.Object{"currentPassword": newPassword}.String(), bearer).Is(204)
	assert.NotContains(t, s.Log.String(), "job failed")
}

func TestListsSubtasksAndMovesWorkInTheQueryModesThatPrepareNothing(t *testing.T) {
	for _, mode := range []string{"exec", "simple_protocol"} {
		t.Run(mode, func(t *testing.T) {
			t.Parallel()
			db := rig.NewDatabase(t)
			w := bootTeam(t, rig.Setup{DB: db, Env: rig.Env{"DATABASE_URL": withParameter(db.DirectURL, "default_query_exec_mode="+mode)}})
			bob, ann, ctx := w.join(bobEmail, workspaces.Member), w.as(w.ann), t.Context()
			list := addList(t, ann, sdk.NewList{Name: "Home"})
			top := chain(t, ann, sdk.NewTask{
				Title: "a", NewID: noSuchID, ListID: list.ID, AssigneeID: bob.ID, Position: "a0",
				DueDate: endOfJanuary, DueTime: "09:30", Reminders: []int{5}, Repeat: "FREQ=DAILY",
			}, 2)[0]
			change(t, ann, top.ID, finish)
			require.NoError(t, ann.Tasks.Delete(ctx, change(t, ann, add(t, ann, sdk.NewTask{Title: "plain"}).ID, finish).ID))
			w.RunJobs("errand.tasks.tidy", "tasks.orphans", "tasks.history")
			w.remove(w.ann, bob).Is(204)
			assert.Equal(t, 4, moved(t, ann, sdk.Move{ListID: list.ID}))
			assert.Equal(t, []string{"Home: a 09:30", "Home: a 09:30", "Home: a/a1", "Home: a/a1"}, paths(t, w.ann))
			for _, sort := range []sdk.Sort{sdk.ByPosition, sdk.HighestPriorityFirst} {
				assert.Len(t, titles(t, w.ann, sdk.TaskQuery{Sort: sort, Limit: 1, ListID: sdk.Set(list.ID)}), 4)
			}
			require.NoError(t, w.ann.Lists.Delete(ctx, list.ID))
			require.NoError(t, newCopy().poll(ctx, w.ann.Client, 2))
		})
	}
}

func TestEveryQueryModeWorks(t *testing.T) {
	t.Parallel()
	for _, mode := range []string{"cache_statement", "cache_describe", "describe_exec", "exec", "simple_protocol"} {
		t.Run(mode, func(t *testing.T) {
			t.Parallel()
			db := rig.EmptyDatabase(t)
			worksWhole(t, db, withParameter(db.DirectURL, "default_query_exec_mode="+mode))
		})
	}
}

func TestHookedWritesAndSharedReadsWorkInEveryQueryModeUnderAStricterIsolation(t *testing.T) {
	for _, mode := range []string{"cache_statement", "cache_describe", "describe_exec", "exec", "simple_protocol"} {
		t.Run(mode, func(t *testing.T) {
			t.Parallel()
			db, w := rig.NewDatabase(t), &witness{}
			address := withParameter(withParameter(db.DirectURL, "default_query_exec_mode="+mode), "default_transaction_isolation=serializable")
			s := watched{rig.Boot(t, rig.Setup{DB: db, Modules: []module.Module{witnessModule(w)}, Env: rig.Env{"DATABASE_URL": address}}), w, t}
			ann := s.SignUp(annEmail)
			kept := add(t, ann, sdk.NewTask{Title: "kept"})
			s.forget()
			task := change(t, ann, add(t, ann, sdk.NewTask{Title: "a", Labels: []string{"x"}}).ID, sdk.TaskPatch{Title: sdk.Set("b")})
			require.NoError(t, ann.Tasks.Delete(t.Context(), task.ID))
			s.heard("task created /0>a/1", "task updated a/1>b/2", "task deleted b/2>/0")
			ids := rig.Parallel(40, func(i int) string {
				return s.Get([]string{"/tasks/" + kept.ID, "/tasks?limit=1"}[i%2], ann.Bearer()).Text([]string{"data.id", "data.0.id"}[i%2])
			})
			assert.Equal(t, map[string]int{kept.ID: 40}, rig.Tally(ids))
		})
	}
}

func TestAPoolerNeedsNoSetting(t *testing.T) {
	t.Parallel()
	rig.NeedPgBouncer(t)
	db := rig.EmptyDatabase(t)
	worksWhole(t, db, rig.NewPooler(t, db.DirectURL))
}

func TestAStricterDefaultIsolationChangesNothing(t *testing.T) {
	bothWays(t, func(t *testing.T, reach func(string) string) {
		for _, level := range []string{"repeatable read", "serializable"} {
			db := rig.EmptyDatabase(t)
			name := rig.Value[string](t, db, `SELECT current_database()::text`)
			db.Must(t, fmt.Sprintf(`ALTER DATABASE %s SET default_transaction_isolation = '%s'`, name, level))
			worksWhole(t, db, reach(db.DirectURL))
		}
	})
}

func TestADatabaseInSQLASCIIWorks(t *testing.T) {
	bothWays(t, func(t *testing.T, reach func(string) string) {
		db := rig.EmptyDatabaseWith(t, `ENCODING 'SQL_ASCII' LOCALE 'C'`)
		worksWhole(t, db, reach(db.DirectURL))
	})
}

// newRole names a role that is dropped when the test ends. Roles belong to the whole server.
func newRole(t *testing.T, db *rig.Database) string {
	name := "errand_test_" + strings.ToLower(rand.Text())
	t.Cleanup(func() { db.Must(t, `DROP OWNED BY `+name+` CASCADE; DROP ROLE `+name) })
	return name
}

func TestAnotherProgramsTablesAreLeftAloneAndTheAdviceWorks(t *testing.T) {
	bothWays(t, func(t *testing.T, reach func(string) string) {
		db := rig.EmptyDatabase(t)
		db.Must(t, `
			CREATE TABLE users (id int); INSERT INTO users VALUES (7); CREATE VIEW tasks AS SELECT 1;
			CREATE TABLE river_migration (); CREATE TABLE river_job (); INSERT INTO river_job DEFAULT VALUES`)
		shell := rig.NewShell(t, rig.BaseEnv(db).With(rig.Env{"DATABASE_URL": reach(db.DirectURL)}))
		said := shell.Fails("serve")
		require.Contains(t, said, "the schema public already has users, tasks, river_job")
		assert.Contains(t, shell.Fails("migrate", "status"), "already has users")
		assert.Equal(t, 3, db.Count(t, `pg_tables WHERE schemaname = 'public'`))

		role := newRole(t, db)
		_, advice, _ := strings.Cut(said, "DATABASE_URL:")
		db.Must(t, strings.NewReplacer("errand", role, "…", "secret").Replace(advice))
		address, err := url.Parse(db.DirectURL)
		require.NoError(t, err)
		address.User = url.UserPassword(role, "secret")
		worksWhole(t, db, reach(address.String()))
		assert.Equal(t, 3, db.Count(t, `pg_tables WHERE schemaname = 'public'`))
		assert.Equal(t, 7, rig.Value[int](t, db, `SELECT id FROM public.users`))
	})
}

func TestGrantsToOtherRolesAreWarnedOf(t *testing.T) {
	t.Parallel()
	db := rig.EmptyDatabase(t)
	anon := newRole(t, db)
	db.Must(t, `CREATE ROLE `+anon+`; ALTER DEFAULT PRIVILEGES IN SCHEMA public GRANT ALL ON TABLES TO `+anon)
	s := rig.Boot(t, rig.Setup{DB: db})
	assert.Regexp(t, `WARN.*other roles have privileges.*"roles":\["`+anon+`"\]`, s.Log.String())

	db.Must(t, `REVOKE ALL ON ALL TABLES IN SCHEMA public FROM `+anon+`; CREATE TABLE theirs (); GRANT ALL ON theirs TO PUBLIC`)
	assert.NotContains(t, s.Replica(nil).Log.String(), "other roles")
	db.Must(t, `GRANT SELECT ON users TO PUBLIC`)
	assert.Contains(t, s.Replica(nil).Log.String(), `"roles":["PUBLIC"]`)
}
