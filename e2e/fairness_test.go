package e2e

import (
	"context"
	"fmt"
	"net"
	"strings"
	"testing"

	"github.com/gofiber/fiber/v2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/module"
	"github.com/errand-dev/errand/platform/server"
	"github.com/errand-dev/errand/sdk"
)

// jammed is a server on which a test holds locks.
type jammed struct {
	*rig.Server
	t       *testing.T
	metrics string
}

func startJammed(t *testing.T, env rig.Env, modules ...module.Module) jammed {
	return bootJammed(t, rig.Setup{Env: env, Modules: modules})
}

func bootJammed(t *testing.T, setup rig.Setup) jammed {
	address := "127.0.0.1:" + rig.FreePort()
	setup.Env = setup.Env.With(rig.Env{"METRICS_ADDR": address})
	return jammed{rig.Boot(t, setup), t, address}
}

// lock runs a statement, and holds its locks until release.
func (s jammed) lock(sql string, args ...any) (release func()) {
	tx, err := s.DB.Begin(s.t.Context())
	require.NoError(s.t, err)
	release = func() { _ = tx.Rollback(context.Background()) }
	s.t.Cleanup(release)
	_, err = tx.Exec(s.t.Context(), sql, args...)
	require.NoError(s.t, err)
	return release
}

// awaitHeld waits until n requests are held, on the lock or in memory, and returns how many are on the lock.
func (s jammed) awaitHeld(n int) (onLock int) {
	s.t.Helper()
	rig.Eventually(s.t, fmt.Sprint(n, " requests are held"), func() bool {
		onLock = s.DB.Waiting(s.t, "Lock")
		return strings.Contains(scrape(s.t, s.metrics), fmt.Sprintf("\nerrand_requests_waiting %d\n", n-onLock))
	})
	return onLock
}

// inBackground sends n requests at once. The result waits for their statuses.
func inBackground(n int, send func(i int) rig.Response) func() map[int]int {
	statuses := make(chan []int, 1)
	go func() { statuses <- rig.Parallel(n, func(i int) int { return send(i).Status }) }()
	return func() map[int]int { return rig.Tally(<-statuses) }
}

const lockOwner = `SELECT FROM task_owners WHERE user_id = $1 FOR UPDATE`

// Not parallel: its requests must all arrive within the time limit of those on the lock.
func TestWhileOneAccountsRequestsAreHeldOnALockAnothersAreAnswered(t *testing.T) {
	s := startJammed(t, nil)
	ann, bob := s.SignUp(annEmail), s.SignUp(bobEmail)
	path := "/tasks/" + add(t, ann, sdk.NewTask{Title: "first"}).ID
	release := s.lock(lockOwner, ann.ID)
	burst := inBackground(300, func(int) rig.Response { return s.Post("/tasks", rig.Object{"title": "x"}, ann.Bearer()) })
	assert.LessOrEqual(t, s.awaitHeld(300), 4)

	add(t, bob, sdk.NewTask{Title: "his"})
	assert.Equal(t, []string{"his"}, titles(t, bob, sdk.TaskQuery{Search: "his"}))
	s.SignIn(bobEmail)
	s.Get(path, ann.Bearer()).Is(200)
	s.awaitHeld(300)

	release()
	assert.Equal(t, map[int]int{201: 300}, burst())
}

func TestExportsListsSyncsAndAnOutsideModulesRoutesAllTakeTurns(t *testing.T) {
	outside := module.New("outside", module.Routes(func(db *database.DB) server.Table {
		read := func(ctx context.Context, q database.Querier) error {
			_, err := q.Exec(ctx, `SELECT FROM tasks LIMIT 1`)
			return err
		}
		return server.NewTable(
			server.Get("/fiber-context", server.SignedIn, func(c *fiber.Ctx) error { return read(c.Context(), db) }),
			server.Get("/transaction", server.SignedIn, func(c *fiber.Ctx) error {
				return db.InTx(c.UserContext(), func(tx *database.Tx) error { return read(c.UserContext(), tx) })
			}))
	}), module.OpenAPI([]byte(`paths: {/fiber-context: &get {get: {responses: {"200": {description: ok}}}}, /transaction: *get}`)))
	s := startJammed(t, nil, outside)
	ann, bob := s.SignUp(annEmail), s.SignUp(bobEmail)
	add(t, ann, sdk.NewTask{Title: "x"})
	for _, path := range []string{"/users/me/export", "/tasks", "/api/tasks", "/tasks/changes", "/fiber-context", "/transaction"} {
		release := s.lock(`LOCK tasks`)
		flood := inBackground(20, func(int) rig.Response { return s.Get(path, ann.Bearer()) })
		assert.LessOrEqual(t, s.awaitHeld(20), 4, path)
		s.Get("/users/me", bob.Bearer()).Is(200)
		release()
		assert.Equal(t, map[int]int{200: 20}, flood(), path)
	}
}

func TestFloodsOnThePublicRoutesLeaveHalfThePool(t *testing.T) {
	s := startJammed(t, behindProxy)
	ann := s.SignUp(annEmail)
	s.Mail.Unread(s.DB)
	body := rig.Object{"refreshToken": "x", "token": "x", "email": annEmail, "password": "a wrong password"}
	for _, c := range []struct {
		path, table string
		status      int
	}{{"/auth/refresh", "auth_refresh_tokens", 401}, {"/auth/verify-email", "auth_mail", 400}, {"/auth/signin", "rate_limits", 401}} {
		release := s.lock(`LOCK ` + c.table)
		flood := inBackground(30, func(i int) rig.Response { return s.Post(c.path, body, fmt.Sprint("X-Forwarded-For: 198.51.100.", i)) })
		assert.LessOrEqual(t, s.awaitHeld(30), 4, c.path)
		add(t, ann, sdk.NewTask{Title: "x"})
		release()
		assert.Equal(t, map[int]int{c.status: 30}, flood(), c.path)
	}
}

func TestPastAThousandWaitingIs429AndRequestsWhoseClientsHaveGoneAreDropped(t *testing.T) {
	s := startJammed(t, nil)
	ann := s.SignUp(annEmail)
	add(t, ann, sdk.NewTask{Title: "first"})
	s.Get("/tasks", s.SignUp(bobEmail).Bearer())
	release := s.lock(lockOwner, ann.ID)

	var clients []net.Conn
	arrive := func(n int) (onLock int) {
		for range n {
			client := dial(t, s.URL)
			_, err := fmt.Fprintf(client, "POST /tasks HTTP/1.1\r\nHost: x\r\n%s\r\nContent-Length: 13\r\n\r\n{\"title\":\"x\"}", ann.Bearer())
			require.NoError(t, err)
			clients = append(clients, client)
		}
		return s.awaitHeld(len(clients))
	}
	arrive(1000)
	// How many are on the lock depends on whether she is alone by now. Each of those leaves room for one more.
	for onLock := s.awaitHeld(1000); len(clients)-onLock < 1000; {
		onLock = arrive(1)
	}
	refusal := s.Post("/tasks", rig.Object{"title": "x"}, ann.Bearer()).Fails(429, "RATE_LIMITED")
	assert.Equal(t, "1", refusal.Header.Get("Retry-After"))

	for _, client := range clients {
		require.NoError(t, client.Close())
	}
	rig.Eventually(t, "none waits", func() bool { return strings.Contains(scrape(t, s.metrics), "\nerrand_requests_waiting 0\n") })
	release()
	add(t, ann, sdk.NewTask{Title: "last"})
	assert.LessOrEqual(t, s.DB.Count(t, "tasks"), 2+4)
	assert.Regexp(t, `errand_requests_dropped_total (99\d|1000)\n(.|\n)*errand_requests_refused_total 1\n`, scrape(t, s.metrics))
}

func dial(t *testing.T, url string) net.Conn {
	t.Helper()
	_, address, _ := strings.Cut(url, "://")
	client, err := new(net.Dialer).DialContext(t.Context(), "tcp", address)
	require.NoError(t, err)
	t.Cleanup(func() { _ = client.Close() })
	return client
}
