package e2e

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

// benchTeam is a new account's workspace on a built server, with so many tasks.
func benchTeam(b *testing.B, s *rig.Process, db *rig.Database, email string, tasks int) *team {
	w := (&team{Server: &rig.Server{API: s.API, DB: db}, t: b, ann: s.SignUp(email)}).another()
	w.fillTasks(tasks)
	return w
}

func BenchmarkAWorkspacesTasksAgainstOnesOwn(b *testing.B) {
	s, db := serveForBench(b, rig.Env{"RATE_LIMIT": "off"})
	requests := map[string][2][]string{}
	for i := range 100 {
		w := benchTeam(b, s, db, fmt.Sprint(i, annEmail), 200)
		db.FillTasks(b, w.ann.ID, 200)
		for side, prefix := range []string{"", w.path} {
			bearer, path := w.ann.Bearer(), prefix+"/tasks"
			for kind, request := range map[string]string{
				"gets":    rig.Raw("GET", path+"/"+s.Get(path+"?limit=1", bearer).Text("data.0.id"), "", bearer),
				"lists":   rig.Raw("GET", path+"?limit=50", "", bearer),
				"creates": rig.Raw("POST", path, `{"title":"a new task"}`, bearer),
			} {
				both := requests[kind]
				both[side] = append(both[side], request)
				requests[kind] = both
			}
		}
	}
	db.Must(b, "VACUUM FULL ANALYZE")
	for _, kind := range []string{"gets", "lists", "creates"} {
		b.Run(kind, func(b *testing.B) {
			turn := func(side int) func(int) {
				return func(int) {
					rig.Load(b, s.URL, 32, 1000, func(i int) string { return rig.Unrepeated(requests[kind][side][i%100]) })
				}
			}
			m := inTurns(b, turn(0), turn(1))
			b.ReportMetric(float64(m[0])/float64(m[1]), "share")
			assert.GreaterOrEqual(b, float64(m[0])/float64(m[1]), 0.85)
		})
	}
}

// BenchmarkAFilteredPage has a list, a parent and an assignee with the 200 oldest tasks, and another of each with all the rest.
func BenchmarkAFilteredPage(b *testing.B) {
	s, db := serveForBench(b, nil)
	const few, most = "00000000-0000-4000-8000-000000000001", "00000000-0000-4000-8000-000000000002"
	small, large := benchTeam(b, s, db, annEmail, 1000), benchTeam(b, s, db, bobEmail, 99_000)
	db.Must(b, `
		UPDATE tasks SET (list_id, parent_id, assignee_id, position, priority) =
			(SELECT id, id, CASE WHEN seq <= 200 THEN author_id ELSE id END, md5(seq::text), (ARRAY['low', 'high', NULL])[1 + seq % 3]
			FROM (SELECT CASE WHEN seq <= 200 THEN $1::uuid ELSE $2::uuid END AS id) whose)`, few, most)
	db.Must(b, `UPDATE tasks SET list_id = NULL WHERE seq BETWEEN 201 AND 250`)
	db.Must(b, "VACUUM FULL ANALYZE")
	for _, c := range []struct {
		name, query string
		limit       float64
	}{
		{"list", "listId=" + few, 1.5}, {"list-by-position", "sort=position&listId=" + few, 1.5}, {"list-by-date", "sort=dueDate&listId=" + few, 1.5},
		{"list-last-changed", "sort=-updatedAt&listId=" + few, 1.5},
		{"parent", "parentId=" + few, 1.5}, {"parent-by-position", "sort=position&parentId=" + few, 1.5},
		{"mine", "assigneeId=me", 1.5}, {"mine-open-by-date", "assigneeId=me&completed=false&sort=dueDate", 1.5},
		{"list-of-most", "listId=" + most, 1.5}, {"parent-of-most", "parentId=" + most, 1.5}, {"assignee-of-most", "assigneeId=" + most, 1.5},
		{"list-of-most-by-date", "sort=dueDate&listId=" + most, 1.5}, {"list-of-most-by-position", "sort=position&listId=" + most, 1.5},
		{"list-by-priority", "sort=priority&listId=" + few, 1.5}, {"all-by-position", "sort=position", 1.5}, {"all-by-priority", "sort=priority", 1.5},
		{"sparse-inbox", "listId=none", 0},
	} {
		b.Run(c.name, func(b *testing.B) {
			page := func(w *team) func(int) {
				require.Len(b, s.Get(w.path+"/tasks?limit=50&"+c.query, w.ann.Bearer()).List("data.#.id"), 50)
				return func(int) { s.Get(rig.Unrepeated(w.path+"/tasks?limit=50&"+c.query), w.ann.Bearer()).Is(200) }
			}
			compareSizes(b, c.limit, page(small), page(large))
		})
	}
}

// BenchmarkTheLargestChanges times each at its limit, with descriptions of 1,000 characters.
func BenchmarkTheLargestChanges(b *testing.B) {
	s, db := serveForBench(b, nil)
	w := benchTeam(b, s, db, annEmail, 9999)
	ann, ctx := w.as(w.ann), b.Context()
	list := addList(b, ann, sdk.NewList{Name: "Large"})
	top := add(b, ann, sdk.NewTask{Title: "top", DueDate: endOfJanuary, Repeat: "FREQ=DAILY"})
	db.Must(b, `UPDATE tasks SET list_id = $1, parent_id = CASE WHEN seq <= 2000 THEN $2::uuid END, is_parent = id = $2, 
		description = $3, description_folded = $3, description_plain = $4`, list.ID, top.ID, strings.Repeat("é", 1000), letters(1000))
	db.Must(b, "VACUUM ANALYZE")
	timed := func(name string, change func() error) {
		began := time.Now()
		require.NoError(b, change())
		b.ReportMetric(time.Since(began).Seconds(), name+"-s")
		assert.Less(b, time.Since(began), 10*time.Second)
	}
	timed("repeat-2000", func() error { return failureOf(ann.Tasks.Update(ctx, top.ID, finish)) })
	timed("reopen-2000", func() error { return failureOf(ann.Tasks.Update(ctx, top.ID, reopen)) })
	timed("move-10000", func() error { return failureOf(ann.Tasks.Move(ctx, sdk.Move{ListID: list.ID})) })
	timed("delete-list-10000", func() error { return w.ann.Lists.Delete(ctx, list.ID) })
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(s.ResidentMiB(), "MiB")
}
