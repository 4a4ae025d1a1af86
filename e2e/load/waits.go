package main

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/errand-dev/errand/e2e/rig"
)

// waits measures how long one caller's work, or its past, holds up a request.
func (b *bench) waits(ctx context.Context) {
	b.stalledUploads(ctx)
	b.besideAnImport(ctx)
	b.longHistory(ctx)
}

// timed fails the run on any answer but a success.
func (b *bench) timed(ctx context.Context, request []byte) time.Duration {
	began := time.Now()
	if answer := b.call(ctx, request); answer.Status/100 != 2 {
		b.fail(fmt.Errorf("%.40s: %d %.200s", request, answer.Status, answer.Body))
	}
	return time.Since(began)
}

func (b *bench) stalledUploads(ctx context.Context) {
	ctx, hangUp := context.WithTimeout(ctx, 3*time.Minute)
	defer hangUp()
	small := raw("POST /tasks/import?dryRun=true", b.signUp(ctx, "patient").Access, "title\na")
	var heads []string
	for i := range 3 {
		token := b.signUp(ctx, fmt.Sprint("silent", i)).Access
		heads = append(heads, "POST /tasks/import HTTP/1.1\r\nHost: x\r\nTransfer-Encoding: chunked\r\nAuthorization: Bearer "+token+"\r\n\r\n")
	}
	began := time.Now()
	for _, head := range heads {
		go b.call(ctx, []byte(head))
	}
	time.Sleep(500 * time.Millisecond)
	for ctx.Err() == nil && b.call(ctx, small).Status != http.StatusOK {
		time.Sleep(100 * time.Millisecond)
	}
	row("Until an import is taken, beside three uploads that send nothing", "%.1f s | tried ten times a second", time.Since(began).Seconds())
}

// besideAnImport has the job tasks.history meet the import, with old history of every account.
func (b *bench) besideAnImport(ctx context.Context) {
	importer := b.signUp(ctx, "importer")
	b.timed(ctx, raw("POST /tasks", importer.Access, newTask))
	b.sql(ctx, `INSERT INTO task_history (user_id, seq, deleted_id, recorded_at)
		SELECT user_id, 0, gen_random_uuid(), now() - interval '31 days' FROM task_owners ON CONFLICT DO NOTHING`)
	var writes [][]byte
	for owner := range b.tasks {
		writes = append(writes, raw("POST /tasks", b.mint(owner), newTask))
	}
	file := "title\n" + joined(90_000, "\n", func(i int) string { return fmt.Sprint("task ", i) })
	imported := make(chan time.Duration, 1)
	go func() { imported <- b.timed(ctx, raw("POST /tasks/import", importer.Access, file)) }()

	var ownRead, othersWrite time.Duration
	for i, queued := 0, false; len(imported) == 0; i++ {
		if !queued && b.holds(ctx, `SELECT count(*) = 0 FROM (SELECT FROM task_owners WHERE user_id = $1 FOR UPDATE SKIP LOCKED) free`, importer.User.ID) {
			b.sql(ctx, `INSERT INTO river_job (kind, args, max_attempts) VALUES ('periodic', '{"name": "tasks.history"}', 3)`)
			queued = true
		}
		othersWrite = max(othersWrite, b.timed(ctx, writes[i%len(writes)]))
		ownRead = max(ownRead, b.timed(ctx, raw(rig.Unrepeated("GET /tasks?limit=50&completed=false"), importer.Access, "")))
		time.Sleep(20 * time.Millisecond)
	}
	if !b.holds(ctx, `SELECT count(*) > 0 FROM river_job WHERE args->>'name' = 'tasks.history' AND attempted_at > now() - interval '1 minute'`) {
		b.fail(errors.New("the job did not meet the import"))
	}
	row("During an import of 90,000 tasks that a job meets: its account's slowest read; others' slowest create",
		"%d; %d ms | the import takes %.1f s", ownRead.Milliseconds(), othersWrite.Milliseconds(), (<-imported).Seconds())
	b.sql(ctx, `DELETE FROM task_owners WHERE user_id = $1`, importer.User.ID)
}

func (b *bench) longHistory(ctx context.Context) {
	account := b.signUp(ctx, "patcher")
	b.sql(ctx, rig.FillFoldedTasksSQL, account.User.ID, 1000)
	syncPage := func() float64 {
		return fastest(20, func() time.Duration { return b.timed(ctx, raw("GET /tasks/changes", account.Access, "")) })
	}
	before := syncPage()
	b.sql(ctx, `INSERT INTO task_history (user_id, seq) SELECT $1, generate_series(1001, 1001000)`, account.User.ID)
	b.sql(ctx, `UPDATE task_owners SET seq = 1001000 WHERE user_id = $1`, account.User.ID)
	b.sql(ctx, `ANALYZE task_history`)
	row("A sync page, with no history; with a million patches", "%.1f; %.1f ms | the fastest of 20", before, syncPage())
	b.sql(ctx, `DELETE FROM task_owners WHERE user_id = $1`, account.User.ID)
}

// fastest is in milliseconds.
func fastest(tries int, try func() time.Duration) float64 {
	best := try()
	for range tries - 1 {
		best = min(best, try())
	}
	return float64(best) / float64(time.Millisecond)
}
