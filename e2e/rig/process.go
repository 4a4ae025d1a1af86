package rig

import (
	"context"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// Root is the top of the checkout.
var Root = func() string {
	dir, _ := os.Getwd()
	for ; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "cmd", "errand")); err == nil {
			break
		}
	}
	return dir
}()

// BuildProgram builds the main package in a folder of the checkout, with no workspace.
func BuildProgram(ctx context.Context, folder, output string) error {
	// Each suite keeps its programs, so that go build links only those that have changed.
	kept := filepath.Join(Root, "bin", filepath.Base(os.Args[0]), filepath.Base(folder))
	build := exec.CommandContext(ctx, "go", "build", "-ldflags", "-s -w", "-buildvcs=false", "-o", kept)
	if os.Getenv("TEST_COVERDIR") != "" && folder == "cmd/errand" {
		build.Args = append(build.Args, "-cover", "-covermode=atomic")
	}
	build.Dir, build.Env = filepath.Join(Root, folder), append(os.Environ(), "GOWORK=off")
	if out, err := build.CombinedOutput(); err != nil {
		return fmt.Errorf("go build: %w\n%s", err, out)
	}
	return os.Symlink(kept, output)
}

// findDaemon also looks where Debian keeps servers, which only root has in PATH.
func findDaemon(name string) (string, error) {
	if path, err := exec.LookPath(name); err == nil {
		return path, nil
	}
	return exec.LookPath("/usr/sbin/" + name)
}

var errandBinary = sync.OnceValues(func() (string, error) {
	path := filepath.Join(run.dir, "errand")
	return path, BuildProgram(context.Background(), "cmd/errand", path)
})

// Shell is where a person runs the built binary: a folder and some settings.
type Shell struct {
	Program string
	Dir     string
	Env     Env
	Stdin   string
	t       testing.TB
}

// NewShell returns a shell in a new folder, with a free PORT.
func NewShell(t testing.TB, env Env) Shell {
	t.Helper()
	program, err := errandBinary()
	require.NoError(t, err)
	dir, err := SharedTempDir()
	require.NoError(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	return Shell{Program: program, Dir: dir, Env: Env{"PORT": FreePort()}.With(env), t: t}
}

func (s Shell) command(args []string, out *Buffer) *exec.Cmd {
	cmd := exec.CommandContext(context.Background(), s.Program, args...)
	cmd.Dir, cmd.Stdin, cmd.Stdout, cmd.Stderr = s.Dir, strings.NewReader(s.Stdin), out, out
	inherited := Env{"PATH": os.Getenv("PATH"), "HOME": os.Getenv("HOME"), "GOCOVERDIR": os.Getenv("TEST_COVERDIR")}
	for name, value := range inherited.With(s.Env) {
		cmd.Env = append(cmd.Env, name+"="+value)
	}
	return cmd
}

// OK runs a command that must succeed, and returns its output.
func (s Shell) OK(args ...string) string {
	s.t.Helper()
	var out Buffer
	require.NoError(s.t, s.command(args, &out).Run(), "%s", &out)
	return out.String()
}

// Fails runs a command that must fail, and returns its output.
func (s Shell) Fails(args ...string) string {
	s.t.Helper()
	var out Buffer
	require.EqualError(s.t, s.command(args, &out).Run(), "exit status 1", "%s", &out)
	return out.String()
}

// Process is a running server.
type Process struct {
	*API
	Output *Buffer
	cmd    *exec.Cmd
	wait   func() error
}

// Start runs a command in the background. Its Process has no API.
func (s Shell) Start(args ...string) *Process {
	s.t.Helper()
	p := &Process{Output: &Buffer{}}
	p.cmd = s.command(args, p.Output)
	p.cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	require.NoError(s.t, p.cmd.Start())
	p.wait = sync.OnceValue(p.cmd.Wait)
	s.t.Cleanup(func() {
		_ = p.cmd.Process.Signal(os.Interrupt)
		if _ = p.wait(); s.t.Failed() {
			s.t.Log(p.Output)
		}
	})
	return p
}

// Watch waits for the process to end, and returns the most memory that it was seen to hold, in MiB.
func (p *Process) Watch() (peak float64, err error) {
	ended := make(chan error, 1)
	go func() { ended <- p.wait() }()
	for {
		select {
		case err := <-ended:
			return peak, err
		case <-time.After(200 * time.Millisecond):
			now, _ := ResidentMiB(context.Background(), p.cmd.Process.Pid) // It may just have ended.
			peak = max(peak, now)
		}
	}
}

// Serve runs dev or serve until it is ready.
func (s Shell) Serve(command string) *Process {
	s.t.Helper()
	p := s.Start(command)
	url := "http://127.0.0.1:" + s.Env["PORT"]
	Eventually(s.t, "errand "+command+" is ready", func() bool { return StatusOf(s.t.Context(), url+"/health/ready") == http.StatusOK })
	p.API = NewAPI(s.t, url)
	return p
}

// CtrlC interrupts the process's group, as a terminal does, and waits.
func (p *Process) CtrlC() error {
	_ = syscall.Kill(-p.cmd.Process.Pid, syscall.SIGINT)
	return p.wait()
}

// Kill is kill -9.
func (p *Process) Kill() {
	_ = p.cmd.Process.Kill()
	_ = p.wait()
}

// StatusOf is the status of a GET, or 0 if there is no answer.
func StatusOf(ctx context.Context, url string) int {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return 0
	}
	request.Close = true
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return 0
	}
	defer response.Body.Close()
	return response.StatusCode
}

// ResidentMiB is the memory of a process.
func ResidentMiB(ctx context.Context, pid int) (float64, error) {
	out, err := exec.CommandContext(ctx, "ps", "-o", "rss=", "-p", strconv.Itoa(pid)).Output()
	if err != nil {
		return 0, err
	}
	kib, err := strconv.ParseFloat(strings.TrimSpace(string(out)), 64)
	return kib / 1024, err
}

// ResidentMiB is the server's memory.
func (p *Process) ResidentMiB() float64 {
	mib, err := ResidentMiB(p.t.Context(), p.cmd.Process.Pid)
	require.NoError(p.t, err)
	return mib
}
