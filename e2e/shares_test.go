package e2e

import (
	"cmp"
	"context"
	"io"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/fx"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/modules/workspaces"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/module"
	"github.com/errand-dev/errand/platform/server"
)

// These routes are an outside module's, since the platform must hold any route to a caller's share.

func startOutside(t *testing.T, routes ...server.Route) jammed {
	t.Parallel()
	return startJammed(t, nil, outside(server.NewTable(routes...)))
}

// metric is the value of one that has no labels.
func (s jammed) metric(name string) int {
	found := regexp.MustCompile(`\n` + name + ` (\d+)\n`).FindStringSubmatch(scrape(s.t, s.metrics))
	require.NotNil(s.t, found, name)
	value, _ := strconv.Atoi(found[1])
	return value
}

func (s jammed) awaitWaiting(least int) {
	s.t.Helper()
	rig.Eventually(s.t, "requests wait for their caller's share", func() bool { return s.metric("errand_requests_waiting") >= least })
}

// barrier holds handlers until it is opened, or the test ends.
type barrier struct {
	arrived atomic.Int64
	opened  context.Context
	open    func()
}

func newBarrier(t *testing.T) *barrier {
	b := &barrier{}
	b.opened, b.open = context.WithCancel(t.Context())
	return b
}

func (b *barrier) pass() {
	b.arrived.Add(1)
	<-b.opened.Done()
}

func padded(size int) string { return `{"a":"` + letters(size-len(`{"a":""}`)) + `"}` }

func TestReadingALargeBodyWaitsForItsCallersTurnAndIsDroppedIfItsClientGoes(t *testing.T) {
	reading := newBarrier(t)
	s := startOutside(t, server.Post("/read", server.Public, func(c *fiber.Ctx) error {
		form := server.Body(c)
		if form.Has("a") {
			reading.pass()
		}
		return server.NoContent(c, form.Err())
	}))
	ann := s.SignUp(annEmail)
	flood := make([]asking, 40+runtime.NumCPU())
	for i := range flood {
		flood[i] = ask(t, s.API, "POST /read", padded(20_000))
	}
	s.awaitWaiting(10)
	s.Post("/tasks", rig.Object{"title": "a small body is not behind them"}, ann.Bearer()).Is(201)
	s.SignIn(annEmail)

	for _, request := range flood {
		require.NoError(t, request.Close())
	}
	rig.Eventually(t, "none waits", func() bool { return s.metric("errand_requests_waiting") == 0 })
	reading.open()
	assert.Positive(t, s.metric("errand_requests_dropped_total"))
	assert.Less(t, int(reading.arrived.Load()), len(flood))
	s.Send("POST", "/read", padded(1<<20)).Is(204)
}

func TestACallerHasEightMiBOfBodiesInMemoryHoweverTheyAreSent(t *testing.T) {
	for name, send := range map[string]func(*testing.T, jammed, string) asking{
		"plain": func(t *testing.T, s jammed, bearer string) asking {
			return ask(t, s.API, "POST /keep", padded(1_000_000), bearer)
		},
		"gzipped": func(t *testing.T, s jammed, bearer string) asking {
			return ask(t, s.API, "POST /keep", gzipped(padded(1_000_000)), bearer, "Content-Encoding: gzip")
		},
		"chunked": func(t *testing.T, s jammed, bearer string) asking {
			conn := dial(t, s.URL)
			const head = "POST /keep HTTP/1.1\r\nHost: x\r\nTransfer-Encoding: chunked\r\n"
			go func() { _, _ = io.WriteString(conn, head+bearer+"\r\n\r\nf4240\r\n"+padded(1_000_000)+"\r\n0\r\n\r\n") }()
			return asking{conn, t}
		},
	} {
		t.Run(name, func(t *testing.T) {
			working := newBarrier(t)
			s := startOutside(t, server.Post("/keep", server.SignedIn, func(c *fiber.Ctx) error {
				err := server.Body(c).Err()
				working.pass()
				return server.NoContent(c, err)
			}))
			ann, bob := s.SignUp(annEmail), s.SignUp(bobEmail)
			var flood []asking
			for range 10 {
				flood = append(flood, send(t, s, ann.Bearer()))
			}
			rig.Eventually(t, "eight are in, and two wait", func() bool { return working.arrived.Load() == 8 && s.metric("errand_requests_waiting") == 2 })
			s.Post("/tasks", rig.Object{"title": "small"}, ann.Bearer()).Is(201)
			s.Post("/tasks", rig.Object{"title": "large", "padding": letters(100_000)}, bob.Bearer()).Is(201)
			working.open()
			for _, request := range flood {
				assert.Equal(t, 204, request.whole())
			}
		})
	}
}

func TestARefusedLargeBodyLeavesItsConnectionUsable(t *testing.T) {
	s := start(t)
	refused := ask(t, s.API, "POST /tasks", padded(500_000))
	assert.Equal(t, 401, refused.whole())
	send(t, refused, "GET /health HTTP/1.1\r\nHost: x\r\n\r\n")
	assert.Equal(t, 200, refused.whole())
}

func TestACallerWithUnreadAnswersGetsNoMoreUntilItReadsThem(t *testing.T) {
	t.Parallel()
	var db *database.DB
	page := letters(beyondBuffers + 1)
	s := bootJammed(t, rig.Setup{Timing: neverStalls, Options: []fx.Option{fx.Populate(&db)}, Modules: []module.Module{outside(server.NewTable(
		server.Get("/page", server.SignedIn, func(c *fiber.Ctx) error {
			if _, err := db.Exec(c.UserContext(), `SELECT`); err != nil {
				return err
			}
			return c.Send([]byte(page))
		})))}})
	ann, bob := s.SignUp(annEmail), s.SignUp(bobEmail)
	first := ask(t, s.API, "GET /page", "", ann.Bearer()).begun()
	more := []asking{ask(t, s.API, "GET /page", "", ann.Bearer()), ask(t, s.API, "GET /tasks?limit=500", "", ann.Bearer())}
	s.awaitWaiting(len(more))
	assert.Equal(t, 200, ask(t, s.API, "GET /page", "", bob.Bearer()).whole())
	require.NoError(t, ann.Auth.EndOtherSessions(t.Context()), "she can still shut out whoever leaves them unread")

	_, err := io.Copy(io.Discard, first)
	require.NoError(t, err)
	assert.Equal(t, []int{200, 200}, rig.Parallel(len(more), func(i int) int { return more[i].whole() }))
}

// A page can first look up its owner's seq, or its caller's role. A flood of those would otherwise all be past the check before any had its rows.
func TestALookupDoesNotTakeARequestPastItsCallersUnreadAnswers(t *testing.T) {
	t.Parallel()
	var db *database.DB
	var spaces *workspaces.Service
	var workspace uuid.UUID
	looked, page := newBarrier(t), letters(beyondBuffers+1)
	s := bootJammed(t, rig.Setup{Timing: neverStalls, Options: []fx.Option{fx.Populate(&db, &spaces)}, Modules: []module.Module{outside(server.NewTable(
		server.Get("/page", server.SignedIn, func(c *fiber.Ctx) error { return c.Send([]byte(page)) }),
		server.Get("/look", server.SignedIn, func(c *fiber.Ctx) error {
			_, roleErr := spaces.Admit(c.UserContext(), server.Caller(c), workspace, workspaces.Viewer)
			_, err := database.NewLookup(db, func(ctx context.Context, q database.Querier, _, values []int) error {
				return q.QueryRow(ctx, `SELECT 1`).Scan(&values[0])
			}).Get(c.UserContext(), 1)
			if looked.pass(); err == nil {
				_, err = db.Exec(c.UserContext(), `SELECT`)
			}
			return server.NoContent(c, cmp.Or(roleErr, err))
		})))}})
	ann := s.SignUp(annEmail)
	workspace = uuid.MustParse(s.Post("/workspaces", rig.Object{"name": "Home"}, ann.Bearer()).Is(201).Text("data.id"))
	second := ask(t, s.API, "GET /look", "", ann.Bearer())
	rig.Eventually(t, "it has looked", func() bool { return looked.arrived.Load() == 1 })
	unread := ask(t, s.API, "GET /page", "", ann.Bearer()).begun()
	looked.open()
	s.awaitWaiting(1)

	_, err := io.Copy(io.Discard, unread)
	require.NoError(t, err)
	assert.Equal(t, 204, second.whole())
}

func TestARouteThatTakesNoTurnsHasItsLargeAnswersRefusedPastTheBudget(t *testing.T) {
	page := []byte(letters(30 << 20))
	s := startOutside(t, server.Get("/page", server.SignedIn, func(c *fiber.Ctx) error {
		c.Set("Cache-Control", "max-age=60")
		return c.Send(page)
	}))
	ann := s.SignUp(annEmail)
	unread := ask(t, s.API, "GET /page", "", ann.Bearer())
	unread.begun()
	assert.Equal(t, "no-store", s.Get("/page", ann.Bearer()).Fails(429, "RATE_LIMITED").Header.Get("Cache-Control"))
	ask(t, s.API, "GET /page", "", s.SignUp(bobEmail).Bearer()).begun()

	require.NoError(t, unread.Close())
	rig.Eventually(t, "its memory is free", func() bool { return ask(t, s.API, "GET /page", "", ann.Bearer()).whole() == 200 })
}

func TestACallerHasEightStreamedAnswersAtATime(t *testing.T) {
	writing := newBarrier(t)
	s := startOutside(t, server.Get("/file", server.SignedIn, func(c *fiber.Ctx) error {
		return server.Download(c, "rows.txt", "text/plain", func(_ context.Context, w io.Writer) error {
			_, err := io.WriteString(w, letters(100_000))
			writing.pass()
			return err
		})
	}))
	ann := s.SignUp(annEmail)
	var flood []asking
	for range 11 {
		flood = append(flood, ask(t, s.API, "GET /file", "", ann.Bearer()))
	}
	rig.Eventually(t, "eight have begun, and three wait", func() bool { return writing.arrived.Load() == 8 && s.metric("errand_requests_waiting") == 3 })
	s.Get("/tasks?limit=5", ann.Bearer()).Is(200)
	s.Get("/tasks", s.SignUp(bobEmail).Bearer()).Is(200)
	writing.open()
	for _, request := range flood {
		assert.Equal(t, 200, request.whole())
	}
}

// silence is a source of no events.
type silence struct{ closed *atomic.Int64 }

func (silence) Ready() <-chan struct{}                       { return nil }
func (silence) Next(context.Context) ([]server.Event, error) { return nil, nil }
func (s silence) Close()                                     { s.closed.Add(1) }

func TestAnAccountHasTwentyEventStreamsOnAllRoutesTogether(t *testing.T) {
	var closed atomic.Int64
	s := startOutside(t, server.Get("/live", server.SignedIn, func(c *fiber.Ctx) error { return server.Events(c, silence{&closed}) }))
	ann := s.SignUp(annEmail)
	ask(t, s.API, "GET /tasks/events", "", ann.Bearer()).begun()
	var last asking
	for range 19 {
		last = ask(t, s.API, "GET /live", "", ann.Bearer())
		last.begun()
	}
	status := func(path string) int { return ask(t, s.API, "GET "+path, "", ann.Bearer()).status() }
	require.Equal(t, []int{429, 429}, []int{status("/live"), status("/tasks/events")})
	assert.EqualValues(t, 1, closed.Load(), "the refused source")
	ask(t, s.API, "GET /live", "", s.SignUp(bobEmail).Bearer()).begun()

	require.NoError(t, last.Close())
	rig.Eventually(t, "its place is free", func() bool { return status("/live") == 200 })
}

func TestALongQueryStringIsReadAsAShortOneIs(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	var query strings.Builder
	var want []string
	for i := range 1000 {
		name := "p" + strconv.Itoa(i)
		query.WriteString(name + "=1&" + name + "=2&" + name + "=3&")
		want = append(want, name)
	}
	var asked sync.WaitGroup
	for range 4 {
		asked.Go(func() {
			assert.Equal(t, want, s.Get("/tasks?"+query.String(), ann.Bearer()).List("error.details.#.field"))
		})
	}
	asked.Wait()
}
