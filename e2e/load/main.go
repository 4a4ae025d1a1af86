// Command load measures Errand against the floor: pgbench doing the same job on
// a plain table. It runs on loopback, on a PostgreSQL of its own with default
// settings, and prints a Markdown table. docs/performance.md has the method.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"runtime"
	"slices"
	"strings"
	"time"

	"golang.org/x/crypto/bcrypt"
)

const (
	accounts    = 100
	tasksEach   = 1000
	connections = 32
	readers     = 8
)

var (
	program    = flag.String("errand", "errand", "the binary to measure")
	seconds    = flag.Int("seconds", 8, "the length of one run")
	runs       = flag.Int("runs", 3, "how many runs a median is taken of")
	only       = flag.String("only", "release,log,get,list,mixed,unrepeated,signin,create,patch,busy,tokens,floods,costs,waits,files,crowds,hooks", "the measures to take")
	against    = flag.String("against", "", "another binary to compare gets, lists and creates with, in place of all else")
	floodCount = flag.Int("floods", 9, "how many of the floods to try, in their order")
	floodName  = flag.String("flood", "", "a pattern for the names of the costly floods to try")
	profile    = flag.String("profile", "", "a folder for a CPU profile of each job, and a heap profile of each costly flood and crowd")
)

func main() {
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := measure(ctx)
	stop()
	if err != nil {
		log.Fatal(err)
	}
}

func measure(ctx context.Context) error {
	b, err := newBench(ctx)
	defer b.close()
	if err != nil {
		return err
	}
	fmt.Printf("%d cores, %s, medians of %d runs of %d s\n\n| Measure | Result | From |\n|---|---|---|\n", runtime.NumCPU(), runtime.Version(), *runs, *seconds)
	if *against != "" {
		jobs := slices.DeleteFunc([]job{b.get, b.list, b.mixed, b.unrepeated, b.create}, func(j job) bool { return !strings.Contains(*only, j.name) })
		b.compare(ctx, *against, "the other binary", jobs...)
		return b.err
	}
	time.Sleep(3 * time.Second)
	idle := b.memory(ctx)
	for _, step := range []struct {
		name string
		take func(context.Context)
	}{
		{"release", b.release}, // First, while the accounts are as seeded and no vacuum is running.
		{"log", b.accessLog},
		{"get", func(ctx context.Context) { b.againstFloor(ctx, "Get one task", b.get) }},
		{"list", func(ctx context.Context) { b.againstFloor(ctx, "List 50, with nothing changing", b.list) }},
		{"mixed", func(ctx context.Context) { b.againstFloor(ctx, "Nine lists to one patch", b.mixed) }},
		{"unrepeated", func(ctx context.Context) { b.againstFloor(ctx, "List 50, never repeated", b.unrepeated) }},
		{"signin", b.signIns},
		{"create", func(ctx context.Context) { b.againstFloor(ctx, "Create", b.create) }},
		{"patch", func(ctx context.Context) { b.againstFloor(ctx, "Patch", b.patch) }},
		{"busy", func(ctx context.Context) { b.againstFloor(ctx, "Patch, all in one account", b.busy) }},
		{"", func(ctx context.Context) {
			row("Memory, idle and after load", "%.1f and %.1f MiB | resident", idle, b.memory(ctx))
		}},
		{"tokens", b.liveTokens},
		{"floods", b.floods},
		{"costs", b.costs},
		{"waits", b.waits},
		{"files", b.files},
		{"crowds", b.crowds},
		{"hooks", b.hooks}, // Last, since it adds half a million tasks.
	} {
		if strings.Contains(*only, step.name) {
			if step.take(ctx); b.err != nil {
				return b.err
			}
		}
	}
	row("Answers other than 2xx, and socket errors", "%d | of %d requests", b.failures, b.requests)
	return nil
}

func row(measure, format string, values ...any) {
	fmt.Printf("| %s | %s |\n", measure, fmt.Sprintf(format, values...))
}

// medians takes turns between its samplers, so that a drifting machine treats them alike.
func medians(samplers ...func() float64) []float64 {
	samples := make([][]float64, len(samplers))
	for range *runs {
		for i, sample := range samplers {
			samples[i] = append(samples[i], sample())
		}
	}
	result := make([]float64, len(samples))
	for i, s := range samples {
		result[i] = median(s)
	}
	return result
}

// pairs is many short comparisons, for a difference that is smaller than a machine's drift.
// Each is the share that one sampler has of the other, and they take turns at going first.
func pairs(sample, against func() float64) (shares []float64) {
	for i := range 5 * *runs {
		if i%2 == 0 {
			first := sample()
			shares = append(shares, first/against())
		} else {
			first := against()
			shares = append(shares, sample()/first)
		}
	}
	return shares
}

func spread(shares []float64) string {
	return fmt.Sprintf("%d pairs, with shares from %.2f to %.2f", len(shares), slices.Min(shares), slices.Max(shares))
}

func median(samples []float64) float64 { return slices.Sorted(slices.Values(samples))[len(samples)/2] }

func (b *bench) againstFloor(ctx context.Context, name string, j job) {
	b.warmUp(ctx, j)
	m := medians(
		func() float64 { return b.wrk(ctx, j, connections, *seconds).rate },
		func() float64 { return b.pgbench(ctx, j) })
	row(name+", share of pgbench", "%.2f | %.0f against %.0f a second", m[0]/m[1], m[0], m[1])
}

func (b *bench) signIns(ctx context.Context) {
	var during []float64
	m := medians(
		func() float64 { return b.wrk(ctx, b.get, readers, *seconds).p99 },
		func() float64 {
			wave := make(chan result)
			go func() { wave <- b.wrk(ctx, b.signIn, connections, *seconds+2) }()
			time.Sleep(time.Second)
			reads := b.wrk(ctx, b.get, readers, *seconds)
			during = append(during, (<-wave).rate)
			b.settle(ctx)
			return reads.p99
		})
	row("Read p99 while 32 sign in, against quiet", "%.1f× | %.2f against %.2f ms, with %.1f sign-ins a second", m[1]/m[0], m[1], m[0], median(during))

	m = medians(
		func() float64 {
			defer b.settle(ctx)
			return b.wrk(ctx, b.signIn, connections, *seconds).rate
		},
		func() float64 {
			started := time.Now()
			_, _ = bcrypt.GenerateFromPassword([]byte(password), 12)
			return time.Since(started).Seconds()
		})
	row("Sign-ins with no readers, share of cores ÷ hash time", "%.2f | %.1f a second, at %.0f ms a hash", m[0]*m[1]/float64(runtime.NumCPU()), m[0], m[1]*1000)
}

func (b *bench) accessLog(ctx context.Context) {
	at := func(level string) float64 {
		b.restart(ctx, level)
		b.wrk(ctx, b.get, connections, 1)
		return b.wrk(ctx, b.get, connections, 2).rate
	}
	shares := pairs(func() float64 { return at("info") }, func() float64 { return at("warn") })
	b.restart(ctx, "warn")
	row("Cost of the default access log, on gets", "%.0f%% | %s", 100*(1-median(shares)), spread(shares))
}
