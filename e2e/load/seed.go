package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/modules/tasks"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/wire"
	"github.com/errand-dev/errand/sdk"
)

// The floor's table has what the job needs and no more: integer keys, and one index beside the primary key.
const floorSQL = `
	CREATE TABLE plain_tasks (
		id bigserial PRIMARY KEY, user_id bigint NOT NULL, title text NOT NULL, description text,
		completed boolean NOT NULL DEFAULT false,
		created_at timestamptz NOT NULL DEFAULT now(), updated_at timestamptz NOT NULL DEFAULT now());
	INSERT INTO plain_tasks (user_id, title, description, created_at)
		SELECT dense_rank() OVER (ORDER BY user_id) - 1, title, description, created_at FROM tasks ORDER BY user_id, seq;
	CREATE INDEX ON plain_tasks (user_id, created_at)`

// job is one kind of work, as a file of requests for wrk and as a script for pgbench.
type job struct {
	name, requests, floor string
	refused               bool // Its answers are meant to be errors.
	// warmUp is other requests of its kind, for a job that must repeat none.
	warmUp string
}

func (j job) warming() job {
	j.requests = cmp.Or(j.warmUp, j.requests)
	return j
}

const newTask = `{"title":"a new task","description":"a few words about what there is to do"}`

// request is a line of a job's file.
func request(method, path, token, body string) string {
	return strings.Join([]string{method, path, token, body}, "\t")
}

func (b *bench) seed(ctx context.Context) error {
	db, err := pgx.Connect(ctx, b.pg.URL)
	if err != nil {
		return err
	}
	defer func() { _ = db.Close(ctx) }()
	client, err := sdk.New(b.url())
	if err != nil {
		return err
	}

	var gets, patches, busy, lists, mixed, pages, creates, signIns []string
	for i := range accounts {
		grant, err := client.Auth.SignUp(ctx, sdk.SignUpParams{Email: email(i), Password: password})
		if err != nil {
			return err
		}
		_, fillErr := db.Exec(ctx, rig.FillFoldedTasksSQL, grant.User.ID, tasksEach)
		rows, _ := db.Query(ctx, `SELECT id::text FROM tasks WHERE user_id = $1`, grant.User.ID)
		ids, err := pgx.CollectRows(rows, pgx.RowTo[string])
		if err := errors.Join(fillErr, err); err != nil {
			return err
		}
		b.tasks[uuid.MustParse(grant.User.ID)] = ids
		for _, id := range ids {
			gets = append(gets, request("GET", "/tasks/"+id, grant.Access, ""))
			patches = append(patches, request("PATCH", "/tasks/"+id, grant.Access, `{"title":"a changed task"}`))
		}
		if i == 0 {
			busy = slices.Clone(patches)
		}
		list := request("GET", "/tasks?limit=50", grant.Access, "")
		lists = append(lists, list)
		mixed = slices.Concat(mixed, slices.Repeat([]string{list}, 90), patches[len(patches)-10:])
		cursors, err := fullPages(ctx, db, grant.User.ID)
		if err != nil {
			return err
		}
		for _, cursor := range cursors {
			pages = append(pages, request("GET", "/tasks?limit=50&cursor="+cursor, grant.Access, ""))
		}
		creates = append(creates, request("POST", "/tasks", grant.Access, newTask))
		signIns = append(signIns, request("POST", "/auth/signin", "", rig.Object{"email": email(i), "password": password}.String()))
	}
	for _, sql := range []string{floorSQL, "VACUUM ANALYZE", "CHECKPOINT"} {
		if _, err := db.Exec(ctx, sql); err != nil {
			return err
		}
	}

	anyOwner := fmt.Sprintf("\\set owner random(0, %d)\n", accounts-1)
	anyTask := fmt.Sprintf("\\set id :owner * %[1]d + random(1, %[1]d)\n", tasksEach)
	b.get = b.newJob("get", gets, anyOwner+anyTask+"SELECT * FROM plain_tasks WHERE user_id = :owner AND id = :id;")
	const page = "SELECT * FROM plain_tasks WHERE user_id = :owner ORDER BY created_at DESC LIMIT 50;"
	b.list = b.newJob("list", lists, anyOwner+page)
	b.unrepeated = b.newJob("unrepeated", pages, anyOwner+page)
	b.unrepeated.warmUp = b.newJob("warm-up", wire.Each(pages, func(r string) string { return strings.Replace(r, "limit=50", "limit=49", 1) }), "").requests
	b.create = b.newJob("create", creates, anyOwner+
		"INSERT INTO plain_tasks (user_id, title, description) VALUES (:owner, 'a new task', 'a few words about what there is to do') RETURNING *;")
	const update = "UPDATE plain_tasks SET title = 'a changed task', updated_at = now() WHERE user_id = :owner AND id = :id RETURNING *;"
	b.patch = b.newJob("patch", patches, anyOwner+anyTask+update)
	b.mixed = b.newJob("mixed", mixed, anyOwner+anyTask+"\\if random(1, 10) = 1\n"+update+"\n\\else\n"+page+"\n\\endif")
	b.busy = b.newJob("busy", busy, "\\set owner 0\n"+anyTask+update)
	b.signIn = b.newJob("signin", signIns, "")
	return nil
}

// fullPages is the cursor of each page of 50 that an owner has, newest first.
func fullPages(ctx context.Context, db *pgx.Conn, owner string) ([]string, error) {
	rows, _ := db.Query(ctx, `SELECT created_at, id FROM tasks WHERE user_id = $1 ORDER BY created_at OFFSET 51`, owner)
	return pgx.CollectRows(rows, func(row pgx.CollectableRow) (string, error) {
		var created time.Time
		var id uuid.UUID
		err := row.Scan(&created, &id)
		return input.EncodeCursor(tasks.Position{Sort: tasks.NewestFirst, Key: created.UnixMicro(), ID: id}), err
	})
}

func (b *bench) newJob(name string, requests []string, floor string) job {
	j := job{name: name, requests: filepath.Join(b.dir, name+".tsv"), floor: filepath.Join(b.dir, name+".sql")}
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(requests), func(x, y int) { requests[x], requests[y] = requests[y], requests[x] })
	b.fail(errors.Join(
		os.WriteFile(j.requests, []byte(strings.Join(requests, "\n")), 0o600),
		os.WriteFile(j.floor, []byte(floor), 0o600),
		os.WriteFile(b.script(), script, 0o600)))
	return j
}
