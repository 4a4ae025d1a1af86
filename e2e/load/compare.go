package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/errand-dev/errand/e2e/rig"
)

// This file runs two binaries in turns, on the same database.

// compare measures some jobs against another binary.
func (b *bench) compare(ctx context.Context, other, otherName string, jobs ...job) {
	for _, j := range jobs {
		shares := pairs(b.rateOf(ctx, *program, j), b.rateOf(ctx, other, j))
		row("Rate of "+j.name+", against "+otherName, "%.2f | %s", median(shares), spread(shares))
	}
}

// rateOf starts a new server for each sample, so that no run finds what an earlier one left in memory.
func (b *bench) rateOf(ctx context.Context, binary string, j job) func() float64 {
	return func() float64 {
		b.program = binary
		b.restart(ctx, "warn")
		b.program = *program
		b.wrk(ctx, j.warming(), connections, 1)
		return b.wrk(ctx, j, connections, 2).rate
	}
}

// release compares reads with those of the latest release, which it builds from git.
func (b *bench) release(ctx context.Context) {
	defer b.restart(ctx, "warn")
	listed, err := os.ReadFile(filepath.Join(rig.Root, "e2e", "release", "commits.txt"))
	if err != nil {
		b.fail(err)
		return
	}
	words := strings.Fields(string(listed))
	commit, tree := words[len(words)-1], filepath.Join(b.dir, "release")
	b.fail(os.Mkdir(tree, 0o700))
	b.run(ctx, rig.Root, "git", "archive", "--output", tree+".tar", commit)
	b.run(ctx, tree, "tar", "-xf", tree+".tar")
	b.run(ctx, tree, "make", "build", "VERSION="+commit)
	if b.err == nil {
		b.compare(ctx, filepath.Join(tree, "bin", "errand"), "release "+commit, b.get, b.list, b.mixed, b.unrepeated)
	}
}

// hooks compares writes with and without a task hook that does nothing.
func (b *bench) hooks(ctx context.Context) {
	defer b.restart(ctx, "warn")
	hooked := filepath.Join(b.dir, "hooked")
	if b.fail(rig.BuildProgram(ctx, "e2e/load/hooked", hooked)); b.err != nil {
		return
	}
	for _, j := range []job{b.patch, b.create} {
		shares := pairs(b.rateOf(ctx, hooked, j), b.rateOf(ctx, *program, j))
		row("Rate of "+j.name+" with a task hook, against none", "%.2f | %s", median(shares), spread(shares))
	}
}

func (b *bench) run(ctx context.Context, dir, name string, args ...string) {
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Dir = dir
	if out, err := cmd.CombinedOutput(); err != nil {
		b.fail(fmt.Errorf("%s: %w\n%s", name, err, out))
	}
}
