package main

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"context"
	"fmt"
	"io"
	"net/http"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/errand-dev/errand/e2e/rig"
)

// This file is the floods whose requests are each costly, in processor time or in memory.

// costly is what one caller sends, again and again on each of its connections.
type costly struct {
	name        string
	connections int
	// requests go to the connections in turn.
	requests [][]byte
	// unread leaves each answer where it is. With patience, a client leaves after that time and comes again.
	unread   bool
	patience time.Duration
}

func gzipped(body string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = io.WriteString(w, body)
	_ = w.Close()
	return packed.String()
}

func joined(n int, separator string, item func(i int) string) string {
	items := make([]string, n)
	for i := range items {
		items[i] = item(i)
	}
	return strings.Join(items, separator)
}

func batchOf(operation func(i int) rig.Object) string {
	return `{"operations":[` + joined(500, ",", func(i int) string { return operation(i).String() }) + `]}`
}

// largestTasks makes each of an owner's tasks as large in memory as a task can be, or with $2 as '<', as large in JSON.
const largestTasks = `
	UPDATE tasks SET title = repeat($2, 255), description = repeat($2, 1000), description_folded = repeat($2, 1000),
		labels = array(SELECT repeat($2, 48) || n FROM generate_series(10, 29) n) WHERE user_id = $1`

// withLargestTasks signs up an account that has 2,000 of them.
func (b *bench) withLargestTasks(ctx context.Context, name, letter string) (token string, ids []string) {
	account := b.signUp(ctx, name)
	b.sql(ctx, rig.FillFoldedTasksSQL, account.User.ID, 2000)
	b.sql(ctx, largestTasks, account.User.ID, letter)
	return account.Access, b.call(ctx, raw("GET /tasks?limit=500", account.Access, "")).List("data.#.id")
}

func (b *bench) costlyFloods(ctx context.Context) []costly {
	one := func(request []byte) [][]byte { return [][]byte{request} }
	const packed = "Content-Encoding: gzip"
	caller := b.signUp(ctx, "costly").Access
	escaped, escapedIDs := b.withLargestTasks(ctx, "escaped", "<")
	wide, wideIDs := b.withLargestTasks(ctx, "wide", "𝔸")
	if b.err != nil {
		return nil
	}
	file := func(content string) [][]byte { return one(raw("POST /tasks/import?dryRun=true", caller, content)) }
	patch := func(id string, change rig.Object) rig.Object {
		return rig.Object{"op": "update", "id": id, "patch": change}
	}
	sameKeys := func(size int) string { return "{" + strings.Repeat(`"a":0,`, size/6-2) + `"a":0}` }
	manyKeys := "{" + joined(95_000, ",", func(i int) string { return fmt.Sprintf(`"%x":0`, i) }) + "}"
	mondays := ";BYDAY=1MO" + strings.Repeat(",1MO", 50)
	never := rig.Object{"title": "x", "dueDate": "2027-01-01", "repeat": "FREQ=YEARLY;BYMONTHDAY=31" + mondays}

	var flips, keyed [][]byte
	for i := range 8 {
		token := b.signUp(ctx, fmt.Sprint("ancient", i)).Access
		ancient := rig.Object{"title": "x", "dueDate": "0001-01-01", "repeat": "FREQ=YEARLY;COUNT=9999" + mondays}
		id := b.call(ctx, raw("POST /tasks", token, ancient.String())).Text("data.id")
		flips = append(flips, raw("POST /tasks/batch", token, batchOf(func(i int) rig.Object { return patch(id, rig.Object{"completed": i%2 == 0}) })))
	}
	toOneTask := batchOf(func(int) rig.Object { return patch(escapedIDs[0], rig.Object{"priority": "low"}) })
	for i := range 500 {
		keyed = append(keyed, raw("POST /tasks/batch", escaped, toOneTask, fmt.Sprint("Idempotency-Key: ", i)))
	}
	rewrites := batchOf(func(i int) rig.Object { return patch(wideIDs[i], rig.Object{"description": strings.Repeat("é", 990)}) })

	return []costly{
		{name: "1 MiB of one key, gzipped, with no token", connections: 32, requests: one(raw("POST /auth/signin", "", gzipped(sameKeys(1<<20)), packed))},
		{name: "16 KiB of one key, with no token", connections: 32, requests: one(raw("POST /auth/signin", "", sameKeys(16<<10)))},
		{name: "95,000 keys within a batch, gzipped", connections: 32,
			requests: one(raw("POST /tasks/batch", caller, gzipped(`{"operations":[`+manyKeys+`]}`), packed))},
		{name: "Queries of 2,000 repeated parameters", connections: 32,
			requests: one(raw("GET /tasks?"+joined(2000, "&", func(i int) string { return fmt.Sprintf("%x=1&%[1]x=2", i) }), caller, ""))},
		{name: "Batches of rules that never occur, left after 2 s", connections: 400, patience: 2 * time.Second,
			requests: one(raw("POST /tasks/batch", caller, batchOf(func(int) rig.Object { return rig.Object{"op": "create", "task": never} })))},
		{name: "Batches that complete a task of the year 1, from eight accounts", connections: 8, requests: flips},
		{name: "A CSV row of 1,000 KiB of commas", connections: 1, requests: file("title,notes\na" + strings.Repeat(",", 1000<<10))},
		{name: "31 MiB of CSV rows of 16,000 commas", connections: 1, requests: file("title,notes\n" + strings.Repeat(strings.Repeat(",", 16_000)+"\n", 2000))},
		{name: "31 MiB of [", connections: 1, requests: file(`{"data":{"x":` + strings.Repeat("[", 31<<20))},
		{name: "An iCalendar line of 31 MiB", connections: 1, requests: file("BEGIN:VCALENDAR\nX:" + strings.Repeat("a", 31<<20))},
		{name: "Unread pages of 500 largest tasks", connections: 200, unread: true, requests: one(raw("GET /tasks?limit=500", escaped, ""))},
		{name: "Pages of 500 largest tasks", connections: 32, requests: one(raw("GET /tasks?limit=500", escaped, ""))},
		{name: "Pages of 100 largest tasks", connections: 32, requests: one(raw("GET /tasks?limit=100", escaped, ""))},
		{name: "Searches that find 500 largest tasks", connections: 200, requests: one(raw("GET /tasks?limit=500&q=%3C", escaped, ""))},
		{name: "Syncs of 500 largest tasks", connections: 32, requests: one(raw("GET /tasks/changes", escaped, ""))},
		{name: "Unread exports", connections: 200, unread: true, requests: one(raw("GET /users/me/export", wide, ""))},
		{name: "Queued batches of 1 MiB", connections: 300, requests: one(raw("POST /tasks/batch", wide, rewrites))},
		{name: "Keyed batches of 500 patches to one largest task", connections: 32, requests: keyed},
	}
}

// costs measures each costly flood on a new server, between two quiet runs.
func (b *bench) costs(ctx context.Context) {
	floods := b.costlyFloods(ctx)
	b.sql(ctx, "VACUUM ANALYZE")
	quietOnANewServer := func() float64 {
		b.restart(ctx, "error")
		b.wrk(ctx, b.get, readers, 1)
		return b.wrk(ctx, b.get, readers, *seconds/4).rate
	}
	quiet := quietOnANewServer()
	for i, f := range floods {
		if !regexp.MustCompile(*floodName).MatchString(f.name) {
			continue
		}
		var shares []float64
		var peak float64
		var seen readiness
		statuses := map[int]int{}
		for range *runs {
			var beside result
			b.during(ctx, &seen, func(ctx context.Context) { b.flood(ctx, f, statuses) }, func() {
				time.Sleep(time.Second)
				beside = b.wrk(ctx, b.get, readers, *seconds/2)
				if *profile != "" {
					b.fail(b.saveProfile(ctx, "heap", filepath.Join(*profile, fmt.Sprintf("flood%d.pprof", i))))
				}
			})
			peak = max(peak, b.peakMemory(ctx))
			before := quiet
			quiet = quietOnANewServer()
			shares = append(shares, 2*beside.rate/(before+quiet))
		}
		row(fmt.Sprintf("%s, on %d connections: others' reads; peak memory; times not ready", f.name, f.connections),
			"%.2f; %.0f MiB; %d of %d | shares from %.2f to %.2f; the flood's answers are %v",
			median(shares), peak, seen.failed, seen.asked, slices.Min(shares), slices.Max(shares), statuses)
	}
	b.restart(ctx, "warn")
}

type readiness struct{ asked, failed int }

// during does some work beside a load, and asks ten times a second whether the server is ready.
func (b *bench) during(ctx context.Context, seen *readiness, load func(context.Context), work func()) {
	loading, stop := context.WithCancel(ctx)
	var beside sync.WaitGroup
	beside.Go(func() { load(loading) })
	beside.Go(func() {
		for ; loading.Err() == nil; time.Sleep(100 * time.Millisecond) {
			asking, cancel := context.WithTimeout(ctx, 3*time.Second)
			if seen.asked++; rig.StatusOf(asking, b.url()+"/health/ready") != http.StatusOK {
				seen.failed++
			}
			cancel()
		}
	})
	work()
	stop()
	beside.Wait()
}

// flood runs until ctx ends, and counts the answers by status.
func (b *bench) flood(ctx context.Context, f costly, statuses map[int]int) {
	var mu sync.Mutex
	var clients sync.WaitGroup
	for i := range f.connections {
		clients.Go(func() {
			for n := i; ctx.Err() == nil; time.Sleep(time.Millisecond) {
				conn, hangUp := b.dial(ctx, f.patience)
				if conn == nil {
					continue
				}
				for answers := bufio.NewReader(conn); ; n += f.connections {
					_, _ = conn.Write(f.requests[n%len(f.requests)]) // A refusal can come before the end.
					if f.unread {
						<-ctx.Done()
					}
					status, err := readAnswer(answers, io.Discard)
					if err != nil {
						break
					}
					mu.Lock()
					statuses[status]++
					mu.Unlock()
				}
				hangUp()
			}
		})
	}
	clients.Wait()
}
