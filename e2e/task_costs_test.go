package e2e

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

func batchOf(n int, operation func(i int) rig.Object) rig.Object {
	operations := make([]rig.Object, n)
	for i := range operations {
		operations[i] = operation(i)
	}
	return rig.Object{"operations": operations}
}

func TestTheRulesOfOneRequestHaveABudgetThatAnyOneRuleFits(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	const tooMuch = "200,000 months"
	mondays := ";BYDAY=1MO" + strings.Repeat(",1MO", 50)

	never := rig.Object{"title": "x", "dueDate": "2027-01-01", "repeat": "FREQ=YEARLY;BYMONTHDAY=31" + mondays}
	refusal := s.Post("/tasks/batch", batchOf(500, func(int) rig.Object { return rig.Object{"op": "create", "task": never} }), ann.Bearer()).Is(400)
	assert.Contains(t, refusal.Text("error.details.0.message"), "never occurs")
	assert.Less(t, len(refusal.List("error.details")), 20, "it stops looking")
	rare := rig.Object{"title": "x", "dueDate": "2072-03-01", "repeat": "FREQ=YEARLY;BYMONTH=2;BYDAY=5MO"} // The next 29 February that is a Monday is in 2112.
	refusal = s.Post("/tasks/batch", batchOf(500, func(int) rig.Object { return rig.Object{"op": "create", "task": rare} }), ann.Bearer())
	assert.Contains(t, refusal.Invalid("operations[416].task.repeat").Body, tooMuch)

	ancient := rig.Object{"title": "x", "dueDate": "0001-01-01", "repeat": "FREQ=YEARLY;COUNT=9999" + mondays}
	id := s.Post("/tasks", ancient, ann.Bearer()).Is(201).Text("data.id")
	flips := batchOf(500, func(i int) rig.Object {
		return rig.Object{"op": "update", "id": id, "patch": rig.Object{"completed": i%2 == 0}}
	})
	assert.Contains(t, s.Post("/tasks/batch", flips, ann.Bearer()).Invalid("operations[16].patch.repeat").Body, tooMuch)
	assert.EqualValues(t, 1, stored(t, ann, id).Version)
	assert.NotEmpty(t, change(t, ann, id, finish).NextID)

	unlucky := rig.Object{"title": "x", "dueDate": "2029-03-01", "repeat": "FREQ=YEARLY;BYMONTH=2;BYMONTHDAY=13;BYDAY=FR"}
	s.Post("/tasks/batch", batchOf(500, func(int) rig.Object { return rig.Object{"op": "create", "task": unlucky} }), ann.Bearer()).Is(200)
}

func TestNoJobWaitsForOneOwnerWhileItHoldsAnother(t *testing.T) {
	t.Parallel()
	s := startJammed(t, nil)
	var owners []rig.Account
	for i := range 5 {
		owner := s.SignUp(fmt.Sprint(i, annEmail))
		require.NoError(t, owner.Tasks.Delete(t.Context(), add(t, owner, sdk.NewTask{Title: "x"}).ID))
		owners = append(owners, owner)
	}
	s.DB.Must(t, `UPDATE task_history SET recorded_at = now() - interval '31 days'`)
	importing := owners[2].ID
	release := s.lock(lockOwner, importing)
	s.RunJobs("tasks.history")
	assert.Equal(t, []string{importing}, rig.Value[[]string](t, s.DB, `SELECT array_agg(user_id::text) FROM task_history`))
	assert.Equal(t, 4, s.DB.Count(t, `task_owners WHERE purged_seq = seq`))
	release()

	s.DB.Must(t, `UPDATE auth_sessions SET last_used_at = now() - interval '31 days'`)
	release = s.lock(`SELECT FROM auth_sessions WHERE user_id = $1 FOR UPDATE`, importing)
	s.RunJobs("auth.sessions", "tasks.history")
	assert.Equal(t, []int{1, 0}, []int{s.DB.Count(t, "auth_sessions"), s.DB.Count(t, "task_history")})
	release()
}

func TestASweepThatMeetsALockHoldsNoOtherRowsAndThenFinishes(t *testing.T) {
	db, pools := twoWriters(t)
	db.Must(t, `CREATE TABLE old (n int); INSERT INTO old VALUES (1), (2); CREATE SEQUENCE tries`)
	release := jammed{Server: &rig.Server{DB: db}, t: t}.lock(`SELECT FROM old WHERE n = 2 FOR UPDATE`)
	swept := make(chan error, 1)
	go func() {
		swept <- pools[0].Sweep(context.WithoutCancel(t.Context()), `DELETE FROM old WHERE n <= $1 AND (SELECT nextval('tries')) > 0`)
	}()
	rig.Eventually(t, "it has met the lock", func() bool { return rig.Value[bool](t, db, `SELECT is_called FROM tries`) })
	db.Must(t, `SET LOCAL lock_timeout = '5s'; UPDATE old SET n = 1 WHERE n = 1`)
	release()
	require.NoError(t, <-swept)
	assert.Zero(t, db.Count(t, "old"))
}

func TestASyncPageReadsNoneOfTheWritesThatWereReplaced(t *testing.T) {
	s, log := traced(t)
	ann := s.SignUp(annEmail)
	add(t, ann, sdk.NewTask{Title: "x"})
	s.DB.Must(t, `INSERT INTO task_history (user_id, seq) SELECT $1, generate_series(1, 20000)`, ann.ID)
	s.DB.Must(t, `ANALYZE task_history`)
	_, queries := log.during(func() { s.Get("/tasks/changes", ann.Bearer()).Is(200) })
	at := slices.IndexFunc(queries, func(sql string) bool { return strings.Contains(sql, "task_history") })
	require.GreaterOrEqual(t, at, 0)
	plan := rig.Value[string](t, s.DB, `EXPLAIN (ANALYZE, BUFFERS, FORMAT JSON) `+queries[at], pgx.QueryExecModeSimpleProtocol, ann.ID, 0, 0, 501)
	blocks := gjson.Get(plan, "0.Plan.Shared Hit Blocks").Int() + gjson.Get(plan, "0.Plan.Shared Read Blocks").Int()
	assert.Positive(t, blocks)
	assert.Less(t, blocks, int64(30))
}

func TestTheLabelsOfASmallAccountReadNoTaskOfALargeOne(t *testing.T) {
	if rig.OnCitus() {
		t.Skip("the workers make the plan")
	}
	s, log := traced(t)
	ann := s.SignUp(annEmail)
	s.DB.FillTasks(t, ann.ID, 20)
	s.DB.FillTasks(t, s.SignUp(bobEmail).ID, 20_000)
	s.DB.Must(t, `UPDATE tasks SET labels = '{home}'; ANALYZE tasks`)
	_, queries := log.during(func() { s.Get("/tasks/labels", ann.Bearer()).Is(200) })
	at := slices.IndexFunc(queries, func(sql string) bool { return strings.Contains(sql, "unnest(labels)") })
	require.GreaterOrEqual(t, at, 0)

	tx, err := s.DB.Begin(t.Context())
	require.NoError(t, err)
	defer func() { _ = tx.Rollback(t.Context()) }()
	_, err = tx.Exec(t.Context(), `SET LOCAL plan_cache_mode = force_generic_plan; PREPARE labels AS `+queries[at]) // As a busy connection comes to have it.
	require.NoError(t, err)
	var plan string
	require.NoError(t, tx.QueryRow(t.Context(), `EXPLAIN (ANALYZE, BUFFERS, FORMAT JSON) EXECUTE labels($1, 10)`, pgx.QueryExecModeSimpleProtocol, ann.ID).Scan(&plan))
	blocks := gjson.Get(plan, "0.Plan.Shared Hit Blocks").Int() + gjson.Get(plan, "0.Plan.Shared Read Blocks").Int()
	assert.Positive(t, blocks)
	assert.Less(t, blocks, int64(100))
}

func TestTheStoredAnswersOfAnAccountsBatchesAreBounded(t *testing.T) {
	s := start(t)
	ann, bob := s.SignUp(annEmail), s.SignUp(bobEmail)
	patches := func(account rig.Account, n int) func(key string) rig.Response {
		id := add(t, account, sdk.NewTask{Title: "x", Description: strings.Repeat("<", 1000)}).ID
		batch := batchOf(n, func(int) rig.Object {
			return rig.Object{"op": "update", "id": id, "patch": rig.Object{"priority": "low"}}
		})
		return func(key string) rig.Response {
			return s.Post("/tasks/batch", batch, account.Bearer(), "Idempotency-Key: "+key)
		}
	}
	storedBytes := func() int {
		return rig.Value[int](t, s.DB, `SELECT sum(octet_length(answer)) FROM task_idempotency WHERE user_id = $1`, ann.ID)
	}
	large, small, bobs := patches(ann, 200), patches(ann, 2), patches(bob, 2)
	first, his := large("first").Is(200), bobs("his").Is(200)
	require.Less(t, storedBytes(), len(first.Body)/20)
	assert.Equal(t, first.Body, large("first").Is(200).Body)

	// As after a day of 64 answers of 1 MiB.
	s.DB.Must(t, `INSERT INTO task_idempotency (user_id, key, fingerprint, task_id, created_at, answer)
		SELECT $1, n, '', $1, now(), convert_to(repeat('[', 1 << 20), 'UTF8') FROM generate_series(1, 64) n`, ann.ID)
	s.DB.Must(t, `UPDATE task_owners SET answer_bytes = answer_bytes + (64 << 20) WHERE user_id = $1`, ann.ID)
	newest := small("newest").Is(200)
	assert.InDelta(t, 32<<20, storedBytes(), 1<<20)
	assert.Equal(t, newest.Body, small("newest").Is(200).Body)
	assert.Equal(t, his.Body, bobs("his").Is(200).Body)

	large("first").Fails(410, "ANSWER_EXPIRED")
	assert.EqualValues(t, 201, stored(t, ann, first.Text("data.0.id")).Version, "it was not applied again")
}
