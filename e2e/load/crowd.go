package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"path/filepath"
	"time"

	"github.com/google/uuid"
	"golang.org/x/sync/errgroup"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/platform/config"
	"github.com/errand-dev/errand/platform/token"
)

const (
	manyTokens = 30_000
	crowd      = 10_000
)

var signer = token.NewSigner(config.Config{JWTSecret: rig.Secret, JWTAlgorithm: "HS256", JWTExpiry: 24 * time.Hour})

// mint makes the token of a new session. Signing in 30,000 times would take an hour.
func (b *bench) mint(owner uuid.UUID) string {
	signed, err := signer.Issue(signer.Identify(owner, uuid.New(), token.RoleUser), email(0))
	b.fail(err)
	return signed
}

// liveTokens reads the same tasks with one token for each account, and with 300.
func (b *bench) liveTokens(ctx context.Context) {
	jobWith := func(name string, tokens int) job {
		var requests []string
		for owner, ids := range b.tasks {
			for session := range tokens / accounts {
				signed := b.mint(owner)
				for i := session; i < len(ids); i += tokens / accounts {
					requests = append(requests, request("GET", "/tasks/"+ids[i], signed, ""))
				}
			}
		}
		return b.newJob(name, requests, "")
	}
	few, many := jobWith("few", accounts), jobWith("many", manyTokens)
	b.wrk(ctx, many, connections, *seconds)
	shares := pairs(
		func() float64 { return b.wrk(ctx, many, connections, 3).rate },
		func() float64 { return b.wrk(ctx, few, connections, 3).rate })
	row("Gets with 30,000 live tokens, against 100", "%.2f | %s", median(shares), spread(shares))
}

func (b *bench) crowds(ctx context.Context) {
	var gets, streams []string
	head := func(path, signed string) string {
		return "GET " + path + " HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer " + signed + "\r\n\r\n"
	}
	for owner, ids := range b.tasks {
		gets = append(gets, head("/tasks/"+ids[0], b.mint(owner)))
	}
	for range crowd / 2 {
		streams = append(streams, head("/tasks/events", b.mint(uuid.New())))
	}
	row("Memory with 10,000 idle keep-alive connections", "%.0f MiB | resident, each after one get", b.memoryWith(ctx, "connections", gets))
	row("Memory with 10,000 event streams", "%.0f MiB | resident, two for each account", b.memoryWith(ctx, "streams", streams))
}

// memoryWith is the peak memory of a new server, in the 20 seconds after a crowd has each sent a request.
func (b *bench) memoryWith(ctx context.Context, name string, requests []string) (peak float64) {
	b.restart(ctx, "warn")
	defer b.restart(ctx, "warn")
	conns := make([]net.Conn, crowd)
	var opening errgroup.Group
	opening.SetLimit(connections)
	for i := range conns {
		opening.Go(func() (err error) {
			if conns[i], err = new(net.Dialer).DialContext(ctx, "tcp", "127.0.0.1:"+b.port); err != nil {
				return fmt.Errorf("%w (10,000 connections need a high ulimit -n)", err)
			}
			return exchange(conns[i], requests[i%len(requests)])
		})
	}
	b.fail(opening.Wait())
	for range 10 {
		time.Sleep(2 * time.Second)
		peak = max(peak, b.memory(ctx))
	}
	if *profile != "" {
		b.fail(b.saveProfile(ctx, "heap", filepath.Join(*profile, name+".pprof")))
	}
	for _, conn := range conns {
		if conn != nil {
			_ = conn.Close()
		}
	}
	return peak
}

// exchange sends a request and reads the answer, or only the head of one that does not end.
func exchange(conn net.Conn, request string) error {
	if err := conn.SetDeadline(time.Now().Add(30 * time.Second)); err != nil {
		return err
	}
	if _, err := io.WriteString(conn, request); err != nil {
		return err
	}
	response, err := http.ReadResponse(bufio.NewReader(conn), nil) //nolint:bodyclose // Closing would read a stream to its end.
	switch {
	case err != nil:
		return err
	case response.StatusCode != http.StatusOK:
		return errors.New(response.Status)
	case response.ContentLength > 0:
		_, err = io.Copy(io.Discard, response.Body)
	}
	return err
}
