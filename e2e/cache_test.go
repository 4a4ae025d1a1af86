package e2e

import (
	"strconv"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/internal/timing"
	"github.com/errand-dev/errand/modules/workspaces"
	"github.com/errand-dev/errand/sdk"
)

// Tests' servers keep cached responses for an hour, so nothing here is put right by their expiry.

// view is what one caller reads of an owner's tasks: their own, or a workspace's at a prefix.
type view struct {
	caller        rig.Account
	prefix, owner string
}

func ownView(account rig.Account) view { return view{caller: account, owner: account.ID} }

func (w *team) viewOf(member rig.Account) view {
	return view{caller: member, prefix: w.path, owner: w.id}
}

// matches requires that each replica shows what the database holds. It reads three times, which leaves each response cached.
func (v view) matches(t *testing.T, db *rig.Database, step string, replicas ...*rig.Server) {
	t.Helper()
	const titles = `SELECT title || ' ' || version FROM tasks WHERE user_id = $1 AND $2::uuid IS NOT NULL `
	for _, read := range []struct{ path, shown, sql string }{
		{"/tasks?limit=50", "title,version", titles + `ORDER BY created_at DESC, id DESC`},
		{"/tasks?limit=50&assigneeId=me", "title,version", titles + `AND assignee_id = $2 ORDER BY created_at DESC, id DESC`},
		{"/tasks?limit=50&listId=none", "title,version", titles + `AND list_id IS NULL ORDER BY created_at DESC, id DESC`},
		{"/tasks/labels", "name,total", `SELECT name || ' ' || count(*) FROM tasks, unnest(labels) name
			WHERE user_id = $1 AND $2::uuid IS NOT NULL GROUP BY name ORDER BY name`},
	} {
		want := rig.Value[[]string](t, db, `SELECT array(`+read.sql+`)`, v.owner, v.caller.ID)
		for i := range 3 * len(replicas) {
			got := []string{}
			for _, item := range replicas[i/3].Get(v.prefix+read.path, v.caller.Bearer()).Is(200).At("data.#.[" + read.shown + "]").Array() {
				got = append(got, item.Get("0").String()+" "+item.Get("1").String())
			}
			require.Equal(t, want, got, "%s: %s, on replica %d", step, read.path, i/3)
		}
	}
}

func TestNoReplicaShowsAPageOrLabelsFromBeforeAWrite(t *testing.T) {
	w := startTeam(t)
	ctx, other, bob := t.Context(), w.Replica(nil), w.join(bobEmail, workspaces.Member)
	ann := w.as(w.ann)
	check := func(step string) {
		for _, v := range []view{ownView(w.ann), ownView(bob), w.viewOf(w.ann), w.viewOf(bob)} {
			v.matches(t, w.DB, step, w.Server, other)
		}
	}
	check("no task yet")
	own := add(t, w.ann, sdk.NewTask{Title: "own", Labels: []string{"home"}})
	list := addList(t, ann, sdk.NewList{Name: "Shop"})
	hers := add(t, ann, sdk.NewTask{Title: "hers", AssigneeID: w.ann.ID, ListID: list.ID, Labels: []string{"food"}})
	add(t, ann, sdk.NewTask{Title: "his", AssigneeID: bob.ID})
	check("creates")

	change(t, w.ann, own.ID, sdk.TaskPatch{Labels: sdk.Set([]string{"garden"})})
	change(t, ann, hers.ID, sdk.TaskPatch{AssigneeID: sdk.Set(bob.ID)})
	check("patches")
	other.Post("/tasks/move", rig.Object{"ids": []string{own.ID}, "toWorkspaceId": w.id}, w.ann.Bearer()).Is(200)
	check("a move")
	require.NoError(t, ann.Lists.Delete(ctx, list.ID))
	check("deleting a list")
	other.Send("POST", "/tasks/import", "title\nimported\n", bob.Bearer()).Is(200)
	require.NoError(t, ann.Tasks.Delete(ctx, own.ID))
	check("an import and a deletion")

	w.remove(w.ann, bob).Is(204)
	for _, path := range []string{"/tasks?limit=50", "/tasks?limit=50&assigneeId=me", "/tasks/labels"} {
		w.Get(w.path+path, bob.Bearer(), "If-None-Match: *").Is(404)
		rig.Within(t, time.Second, "the other replica refuses him", func() bool { return other.Get(w.path+path, bob.Bearer()).Status == 404 })
	}
	rig.Eventually(t, "his tasks are unassigned", func() bool { return w.DB.Count(t, "tasks WHERE assignee_id = $1", bob.ID) == 0 })
	w.viewOf(w.ann).matches(t, w.DB, "a removal", w.Server, other)
	w.viewOf(w.add(bob, workspaces.Viewer)).matches(t, w.DB, "joining again", w.Server, other)
}

func TestACachedPageGoesToNoTokenOfItsCallersThatMayNotReadIt(t *testing.T) {
	w := startTeam(t)
	add(t, w.ann, sdk.NewTask{Title: "own"})
	add(t, w.as(w.ann), sdk.NewTask{Title: "shared"})
	ownView(w.ann).matches(t, w.DB, "with a session", w.Server)
	w.viewOf(w.ann).matches(t, w.DB, "with a session", w.Server)

	onlyOwn, noTasks := rig.Bearer(limitedToken(t, w.ann, "tasks:read")), rig.Bearer(limitedToken(t, w.ann, "profile", w.id))
	for _, path := range []string{"/tasks?limit=50", "/tasks/labels"} {
		w.Get(path, onlyOwn).Is(200)
		w.Get(w.path+path, onlyOwn).Is(404)
		w.Get(path, noTasks).Is(403)
		w.Get(w.path+path, noTasks).Is(403)
	}
}

func TestUnderLoadNoPageIsOlderThanAWriteThatWasAnswered(t *testing.T) {
	s := start(t)
	replicas, ann := []*rig.Server{s, s.Replica(nil)}, s.SignUp(annEmail)
	path := "/tasks/" + add(t, ann, sdk.NewTask{Title: "x"}).ID
	const last = 40
	var answered atomic.Int64
	rig.Parallel(9, func(i int) bool {
		for least := answered.Load(); least < last && !t.Failed(); least = answered.Load() {
			if i == 0 {
				patched := replicas[least%2].Patch(path, rig.Object{"title": "x"}, ann.Bearer())
				assert.Equal(t, 200, patched.Status)
				answered.Store(patched.At("data.version").Int())
				continue
			}
			assert.GreaterOrEqual(t, replicas[i%2].Get("/tasks?limit=5", ann.Bearer()).At("data.0.version").Int(), least)
		}
		return true
	})
}

func TestNoReplicaShowsWritesThatAFailoverLost(t *testing.T) {
	t.Parallel()
	pair := rig.NewPair(t)
	w := bootTeam(t, rig.Setup{DB: pair.Primary, Env: rig.Env{"DATABASE_URL": rig.BothHosts(t, pair.Primary.URL, pair.Standby.URL)}})
	replicas, views := []*rig.Server{w.Server, w.Replica(nil)}, []view{ownView(w.ann), w.viewOf(w.ann)}
	write := func(title string) {
		add(t, w.ann, sdk.NewTask{Title: title, Labels: []string{title}})
		add(t, w.as(w.ann), sdk.NewTask{Title: title, AssigneeID: w.ann.ID})
	}
	write("kept")
	pair.CatchUp(t)
	pair.Replication.SetDown(true)
	write("lost")
	for _, v := range views {
		v.matches(t, pair.Primary, "before", replicas...)
	}

	pair.StopPrimary()
	for _, replica := range replicas {
		replica.Get("/tasks?limit=50", w.ann.Bearer()).Fails(503, "UNAVAILABLE")
	}
	require.True(t, rig.Value[bool](t, pair.Standby, `SELECT pg_promote()`))
	require.Zero(t, pair.Standby.Count(t, "tasks WHERE title = 'lost'"), "the standby was behind")
	for _, replica := range replicas {
		rig.Eventually(t, "the replica has only connections to the new primary", func() bool {
			statuses := rig.Parallel(16, func(int) int { return replica.Get("/tasks", w.ann.Bearer()).Status })
			return rig.Tally(statuses)[200] == 16 && replica.Get("/health/ready").Status == 200
		})
	}
	for _, v := range views {
		v.matches(t, pair.Standby, "the failover", replicas[0])
	}
	write("new") // The second replica has read nothing since the lost writes, and there are as many again.
	for _, v := range views {
		v.matches(t, pair.Standby, "writes after it", replicas...)
	}
}

func TestNoReplicaShowsWritesThatARestoreUndid(t *testing.T) {
	s := start(t)
	other, ann, bob := s.Replica(nil), s.SignUp(annEmail), s.SignUp(bobEmail)
	kept := add(t, ann, sdk.NewTask{Title: "kept"})
	s.DB.Must(t, `CREATE TABLE saved_owners AS TABLE task_owners; CREATE TABLE saved_tasks AS TABLE tasks`)
	require.NoError(t, ann.Tasks.Delete(t.Context(), kept.ID))
	for _, account := range []rig.Account{ann, bob} {
		add(t, account, sdk.NewTask{Title: "undone", Labels: []string{"undone"}})
		ownView(account).matches(t, s.DB, "before", s, other)
	}

	s.DB.Must(t, `DELETE FROM task_owners; INSERT INTO task_owners TABLE saved_owners; INSERT INTO tasks TABLE saved_tasks`)
	require.Equal(t, []string{"kept"}, titles(t, ann, sdk.TaskQuery{}))
	for _, account := range []rig.Account{ann, bob} {
		ownView(account).matches(t, s.DB, "the restore", s)
		add(t, account, sdk.NewTask{Title: "new"})
		ownView(account).matches(t, s.DB, "a write after it", s, other)
	}
}

func TestAPageThatAWriteOvertookIsNotCachedUnderTheEarlierSeq(t *testing.T) {
	s := start(t)
	ctx, ann := t.Context(), s.SignUp(annEmail)
	add(t, ann, sdk.NewTask{Title: "kept"})
	title := func() string { return s.Get("/tasks?limit=50", ann.Bearer()).Text("data.0.title") }
	title()

	write, err := s.DB.Begin(ctx)
	require.NoError(t, err)
	defer func() { _ = write.Rollback(ctx) }()
	_, err = write.Exec(ctx, `LOCK tasks; UPDATE tasks SET title = 'lost'; UPDATE task_owners SET seq = seq + 1`)
	require.NoError(t, err)
	overtaken := make(chan string, 1)
	go func() { overtaken <- title() }()
	rig.Eventually(t, "it has read the seq, and waits for the tasks", func() bool { return s.DB.Waiting(t, "Lock") == 1 })
	require.NoError(t, write.Commit(ctx))
	require.Equal(t, "lost", <-overtaken)

	s.DB.Must(t, `UPDATE tasks SET title = 'kept'; UPDATE task_owners SET seq = seq - 1`)
	assert.Equal(t, "kept", title())
}

func TestAChangeInSQLShowsOnceTheCacheExpires(t *testing.T) {
	s := start(t)
	brief := rig.Boot(t, rig.Setup{DB: s.DB, Timing: func(limits *timing.Limits) { limits.RememberResponse = 300 * time.Millisecond }})
	ann := s.SignUp(annEmail)
	add(t, ann, sdk.NewTask{Title: "old"})
	ownView(ann).matches(t, s.DB, "before", s, brief)
	etag := brief.Get("/tasks?limit=50", ann.Bearer()).Header.Get("ETag")

	s.DB.Must(t, `UPDATE tasks SET title = 'new'`)
	assert.Equal(t, "old", s.Get("/tasks?limit=50", ann.Bearer()).Text("data.0.title"), "it comes from the cache")
	rig.Eventually(t, "the change shows, to a client with the old ETag too", func() bool {
		return brief.Get("/tasks?limit=50", ann.Bearer(), "If-None-Match: "+etag).Text("data.0.title") == "new"
	})
	assert.Equal(t, 5*time.Second, timing.Standard().RememberResponse, "the manual states that")
}

func TestPagesAndLabelsHaveAnETagThatAllReplicasShare(t *testing.T) {
	s := start(t)
	other, ann := s.Replica(nil), s.SignUp(annEmail)
	s.DB.FillTasks(t, ann.ID, 300)
	for i, path := range []string{"/tasks?limit=2", "/tasks?limit=300", "/tasks/labels"} { // The second is too large to be cached.
		first := s.Get(path, ann.Bearer()).Is(200)
		etag := first.Header.Get("ETag")
		require.Regexp(t, `^"\w+"$`, etag)
		for _, held := range []string{etag, "W/" + etag, `"1", ` + etag, etag[:len(etag)-1] + `-gzip"`} {
			unchanged := other.Get(path, ann.Bearer(), "If-None-Match: "+held).Is(304)
			assert.Equal(t, []string{"", etag}, []string{unchanged.Body, unchanged.Header.Get("ETag")})
		}
		again := other.Get(path, ann.Bearer(), `If-None-Match: "1"`).Is(200)
		assert.Equal(t, first.Body, again.Body)
		for _, header := range []string{"Content-Type", "ETag", "Cache-Control"} {
			assert.Equal(t, first.Header.Get(header), again.Header.Get(header))
		}
		other.Get(path, ann.Bearer(), "Time-Zone: Nowhere").Invalid("Time-Zone")

		add(t, ann, sdk.NewTask{Title: "x", Labels: []string{strconv.Itoa(i)}})
		assert.NotEqual(t, etag, other.Get(path, ann.Bearer(), "If-None-Match: "+etag).Is(200).Header.Get("ETag"), path)
	}
	assert.Empty(t, s.Get("/tasks", ann.Bearer(), "If-None-Match: *").Is(200).Header.Get("ETag"), "a streamed list has none")
}
