package main

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/e2e/rig"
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

	var gets, patches, busy, lists, creates, signIns []string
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
		lists = append(lists, request("GET", "/tasks?limit=50", grant.Access, ""))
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
	b.list = b.newJob("list", lists, anyOwner+"SELECT * FROM plain_tasks WHERE user_id = :owner ORDER BY created_at DESC LIMIT 50;")
	b.create = b.newJob("create", creates, anyOwner+
		"INSERT INTO plain_tasks (user_id, title, description) VALUES (:owner, 'a new task', 'a few words about what there is to do') RETURNING *;")
	const update = "UPDATE plain_tasks SET title = 'a changed task', updated_at = now() WHERE user_id = :owner AND id = :id RETURNING *;"
	b.patch = b.newJob("patch", patches, anyOwner+anyTask+update)
	b.busy = b.newJob("busy", busy, "\\set owner 0\n"+anyTask+update)
	b.signIn = b.newJob("signin", signIns, "")
	return nil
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
