package errandtest_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/errand-dev/errand/errandtest"
	"github.com/errand-dev/errand/modules"
	"github.com/errand-dev/errand/platform/jobs"
	"github.com/errand-dev/errand/platform/module"
)

func TestParallelServersShareNothing(t *testing.T) {
	for i := range 6 {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			t.Parallel()
			srv := errandtest.Start(t, errandtest.Options{})
			srv.NewUser("ann@example.com").Call("GET", "/admin/users", nil).Expect(403)
			var accounts []struct{ Email string }
			srv.NewAdmin("root@example.com").Call("GET", "/admin/users", nil).Data(&accounts)
			if len(accounts) != 2 || len(srv.UnreadMail()) != 0 {
				t.Errorf("got %v and %v", accounts, srv.UnreadMail())
			}
		})
	}
}

func TestAccountsAreMadeWhateverTheSettingsAndMailIsRead(t *testing.T) {
	t.Parallel()
	srv := errandtest.Start(t, errandtest.Options{Modules: modules.Standard(), Env: map[string]string{
		"ALLOW_SIGNUP": "false", "REQUIRE_VERIFIED_EMAIL": "true", "PASSWORD_MIN_LENGTH": "40", "DISABLE_MODULES": "tasks,web,compat",
	}})
	ann := srv.NewUser("Ann@Bücher.example")
	ann.Call("GET", "/tasks", nil).Expect(404)
	srv.Call("POST", "/auth/forgot-password", map[string]string{"email": ann.Email}).Expect(202)
	reset := map[string]string{"token": srv.NextMail(ann.Email).Token(), "password": ann.Password}
	srv.Call("POST", "/auth/reset-password", reset).Expect(204)
	if got := ann.Call("GET", "/users/me", nil); got.Code != "UNAUTHORIZED" {
		t.Error(got)
	}
}

func TestAGivenServerGetsAFreshDatabaseAndAGivenDatabaseIsShared(t *testing.T) {
	t.Parallel()
	first := errandtest.Start(t, errandtest.Options{})
	ann := first.NewUser("ann@example.com")
	login := map[string]string{"email": ann.Email, "password": ann.Password}
	second := errandtest.Start(t, errandtest.Options{Env: map[string]string{"DATABASE_URL": first.DatabaseURL, "DISABLE_MODULES": "tasks,web,compat"}})
	second.Call("POST", "/auth/signin", login).Expect(200)
	ann.On(second).Call("GET", "/users/me", nil).Expect(200)
	ann.On(second).Call("GET", "/tasks", nil).Expect(404)

	var name string
	t.Run("given", func(t *testing.T) {
		fresh := errandtest.Start(t, errandtest.Options{DatabaseURL: first.DatabaseURL})
		fresh.Call("POST", "/auth/signin", login).Expect(401)
		_ = fresh.DB.QueryRow(t.Context(), `SELECT current_database()::text`).Scan(&name)
	})
	if left, err := first.DB.Exec(t.Context(), `SELECT FROM pg_database WHERE datname::text = $1`, name); name == "" || left != 0 || err != nil {
		t.Errorf("the database %q is left: %v", name, err)
	}
}

// doomed is a test whose failure is the expected result.
type doomed struct {
	testing.TB
	said string
}

func (d *doomed) Fatal(args ...any) {
	d.said = fmt.Sprint(args...)
	runtime.Goexit()
}

func (d *doomed) run(work func()) string {
	done := make(chan struct{})
	go func() {
		defer close(done)
		work()
	}()
	<-done
	return d.said
}

func TestAJobThatFailsIsRetriedAndOneThatKeepsFailingFailsTheTest(t *testing.T) {
	t.Parallel()
	var runs atomic.Int64
	flaky := module.New("flaky", module.Job(func() jobs.Job {
		return jobs.Daily("report", time.Now().UTC().Add(12*time.Hour).Format("15:04"), "UTC", func(context.Context) error {
			if runs.Add(1) == 2 {
				return nil
			}
			return errors.New("out of paper")
		})
	}))
	d := &doomed{TB: t}
	srv := errandtest.Start(d, errandtest.Options{Modules: []module.Module{flaky}})
	if said := d.run(func() { srv.RunSchedule("report") }); said != "" || runs.Load() != 2 {
		t.Errorf("%d runs: %s", runs.Load(), said)
	}
	if said := d.run(func() { srv.RunSchedule("report") }); !strings.Contains(said, "report: out of paper") {
		t.Errorf("got %q", said)
	}
	if said := d.run(func() { srv.RunSchedule("reprot") }); !strings.Contains(said, `is named "reprot"`) {
		t.Errorf("got %q", said)
	}
}

// TestChild is a test program of its own, when the test below runs it.
func TestChild(t *testing.T) {
	end := os.Getenv("ERRANDTEST_CHILD")
	if end == "" {
		t.Skip("only TestNothingOutlivesTheTestProgram runs this")
	}
	var folder string
	var backend int
	srv := errandtest.Start(t, errandtest.Options{})
	if err := srv.DB.QueryRow(t.Context(), `
		SELECT current_setting('data_directory'), split_part(pg_read_file('postmaster.pid'), E'\n', 1)::int`).Scan(&folder, &backend); err != nil {
		t.Fatal(err)
	}
	fmt.Println(backend, folder)
	if end == "killed" {
		_ = syscall.Kill(os.Getpid(), syscall.SIGKILL)
	}
}

func TestNothingOutlivesTheTestProgram(t *testing.T) {
	for _, end := range []string{"done", "killed"} {
		t.Run(end, func(t *testing.T) {
			t.Parallel()
			child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^TestChild$")
			child.Env = append(os.Environ(), "ERRANDTEST_CHILD="+end, "TEST_DATABASE_URL=")
			out, _ := child.CombinedOutput() // It returns once the clean-up has closed the output.
			var postmaster int
			var folder string
			if _, err := fmt.Sscan(string(out), &postmaster, &folder); err != nil {
				t.Fatalf("%v: %s", err, out)
			}
			if _, err := os.Stat(folder); !errors.Is(err, os.ErrNotExist) {
				t.Errorf("%s is left: %v", folder, err)
			}
			for deadline := time.Now().Add(30 * time.Second); isRunning(t, postmaster); time.Sleep(20 * time.Millisecond) {
				if time.Now().After(deadline) {
					t.Fatal("PostgreSQL is still running")
				}
			}
		})
	}
}

// isRunning does not count a zombie, which only waits for the system to reap it.
func isRunning(t *testing.T, pid int) bool {
	state, _ := exec.CommandContext(t.Context(), "ps", "-o", "stat=", "-p", fmt.Sprint(pid)).Output()
	return len(state) > 0 && !strings.Contains(string(state), "Z")
}

func BenchmarkStart(b *testing.B) {
	errandtest.Start(b, errandtest.Options{}).Stop()
	for b.Loop() {
		srv := errandtest.Start(b, errandtest.Options{})
		b.StopTimer()
		srv.Stop()
		b.StartTimer()
	}
	if each := b.Elapsed() / time.Duration(b.N); each > 300*time.Millisecond {
		b.Errorf("a start takes %s", each)
	}
}
