package main

import (
	"context"
	"fmt"
	"time"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

const largeAccount = 80_000

// flood is what one caller does beside everyone else's reads.
type flood struct {
	name        string
	connections int
	requests    []string
	refused     bool // Its answers are meant to be errors.
}

// floods measures each flood between two quiet runs, so that a drifting machine cancels out.
func (b *bench) floods(ctx context.Context) {
	writer, large := b.signUp(ctx, "writer"), b.signUp(ctx, "large")
	b.sql(ctx, rig.FillFoldedTasksSQL, large.User.ID, largeAccount)
	b.sql(ctx, "VACUUM ANALYZE")
	b.sql(ctx, "CHECKPOINT")
	get := func(path string) []string { return []string{request("GET", path, large.Access, "")} }
	anew := func(path string) (all []string) {
		for range 50_000 { // More than it can send while a page stays cached.
			all = append(all, get(rig.Unrepeated(path))...)
		}
		return all
	}
	post := func(path string, body rig.Object) []string { return []string{request("POST", path, "", body.String())} }

	b.warmUp(ctx, b.get)
	for i, f := range []flood{
		{name: "one account creates", connections: 64, requests: []string{request("POST", "/tasks", writer.Access, newTask)}},
		{name: "one searches 80,000 tasks", connections: 32, requests: anew("/tasks?limit=50&q=nothing")},
		{name: "one exports them", connections: 32, requests: get("/users/me/export")},
		{name: "one syncs from the start", connections: 32, requests: get("/tasks/changes")},
		{name: "one reads pages of 100", connections: 64, requests: anew("/tasks?limit=100")},
		{name: "one repeats a page of 100", connections: 64, requests: get("/tasks?limit=100")},
		{name: "bad refresh tokens arrive", connections: 64, refused: true, requests: post("/auth/refresh", rig.Object{"refreshToken": "x"})},
		{name: "bad links arrive", connections: 64, refused: true, requests: post("/auth/verify-email", rig.Object{"token": "x"})},
		{name: "limited sign-ins arrive", connections: 64, refused: true,
			requests: post("/auth/signin", rig.Object{"email": "large@example.com", "password": "a wrong password"})},
	} {
		if i >= *floodCount {
			break
		}
		j := b.newJob("flood", f.requests, "")
		j.refused = f.refused
		var shares, slowdowns, rates []float64
		quiet := b.wrk(ctx, b.get, readers, *seconds/2)
		for range *runs {
			own := make(chan result)
			flooding, stop := context.WithCancel(ctx)
			go func() { own <- b.wrk(flooding, j, f.connections, *seconds+60) }()
			time.Sleep(2 * time.Second)
			beside := b.wrk(ctx, b.get, readers, *seconds/2)
			stop()
			rates = append(rates, (<-own).rate)
			b.settle(ctx)
			b.sql(ctx, `DELETE FROM task_owners WHERE user_id = $1`, writer.User.ID) // Or it would reach its limit.

			before := quiet
			quiet = b.wrk(ctx, b.get, readers, *seconds/2)
			shares = append(shares, 2*beside.rate/(before.rate+quiet.rate))
			slowdowns = append(slowdowns, 2*beside.p99/(before.p99+quiet.p99))
		}
		row(fmt.Sprintf("Others' reads and p99 while %s on %d connections", f.name, f.connections),
			"%.2f; %.1f× | quiet is %.0f a second and %.1f ms; the flood gets %.0f a second",
			median(shares), median(slowdowns), quiet.rate, quiet.p99, median(rates))
	}
}

func (b *bench) signUp(ctx context.Context, name string) (grant sdk.Grant) {
	client, err := sdk.New(b.url())
	if err == nil {
		grant, err = client.Auth.SignUp(ctx, sdk.SignUpParams{Email: name + "@example.com", Password: password})
	}
	b.fail(err)
	return grant
}
