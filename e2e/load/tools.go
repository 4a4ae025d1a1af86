package main

import (
	"context"
	_ "embed"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
)

//go:embed requests.lua
var script []byte

func (b *bench) script() string { return filepath.Join(b.dir, "requests.lua") }

type result struct{ rate, p99 float64 }

// scan runs a tool and reads the values that follow a marker in its output.
func (b *bench) scan(cmd *exec.Cmd, marker string, values ...any) {
	out, err := cmd.CombinedOutput()
	if err == nil {
		_, rest, _ := strings.Cut(string(out), marker)
		_, err = fmt.Sscan(rest, values...)
	}
	if err != nil {
		b.fail(fmt.Errorf("%s: %w\n%s", filepath.Base(cmd.Path), err, out))
	}
}

// wrk runs a job for some seconds, or until ctx ends.
func (b *bench) wrk(ctx context.Context, j job, connections, seconds int) result {
	var requests, failures int
	var micros, p99 float64
	cmd := exec.CommandContext(ctx, "wrk", "--threads", "1", "--connections", strconv.Itoa(connections), "--duration", strconv.Itoa(seconds),
		"--timeout", "30", "--script", b.script(), b.url(), "--", j.requests)
	cmd.Cancel = func() error {
		_ = cmd.Process.Signal(os.Interrupt) // It stops, and reports as usual.
		return os.ErrProcessDone
	}
	b.scan(cmd, "result ", &requests, &micros, &p99, &failures)
	if j.refused {
		return result{rate: float64(requests) / micros * 1e6}
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.requests, b.failures = b.requests+requests, b.failures+failures
	return result{rate: float64(requests-failures) / micros * 1e6, p99: p99 / 1000}
}

func (b *bench) pgbench(ctx context.Context, j job) (rate float64) {
	b.scan(exec.CommandContext(ctx, filepath.Join(b.pg.BinDir, "pgbench"), "--no-vacuum", "--protocol", "prepared", "--jobs", "2",
		"--client", strconv.Itoa(connections), "--time", strconv.Itoa(*seconds), "--file", j.floor, b.pg.URL), "tps = ", &rate)
	return rate
}

// warmUp runs a job unmeasured. That is also when a profile is taken, so that it costs the measures nothing.
func (b *bench) warmUp(ctx context.Context, j job) {
	if j = j.warming(); *profile == "" {
		b.wrk(ctx, j, connections, 2)
		return
	}
	saved := make(chan error)
	go func() {
		saved <- b.saveProfile(ctx, fmt.Sprint("profile?seconds=", *seconds), filepath.Join(*profile, j.name+".pprof"))
	}()
	b.wrk(ctx, j, connections, *seconds)
	b.fail(<-saved)
}

func (b *bench) saveProfile(ctx context.Context, kind, path string) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, "http://127.0.0.1:"+b.metricsPort+"/debug/pprof/"+kind, nil)
	if err != nil {
		return err
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	data, err := io.ReadAll(response.Body)
	if err != nil {
		return err
	}
	return os.WriteFile(path, data, 0o600)
}
