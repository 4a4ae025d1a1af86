package e2e

import (
	"context"
	"io"
	"net/http"
	"testing"
	"testing/fstest"

	"github.com/gofiber/fiber/v2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/platform/module"
	"github.com/errand-dev/errand/platform/server"
	"github.com/errand-dev/errand/sdk"
)

func TestReplicasThatStartTogetherMigrateOnce(t *testing.T) {
	t.Parallel()
	db := rig.EmptyDatabase(t)
	indexing := module.New("indexing", module.Needs("tasks"), module.Migrations(fstest.MapFS{"1_index.sql": {Data: []byte(
		"-- +goose NO TRANSACTION\n-- +goose Up\nCREATE INDEX CONCURRENTLY by_title ON tasks (title);")}}))
	for _, err := range rig.Parallel(4, func(int) error {
		graph, err := rig.Build(rig.BaseEnv(db).With(rig.Env{"PORT": rig.FreePort()}), io.Discard, []module.Module{indexing})
		if err == nil {
			err = graph.Start(t.Context())
		}
		if err != nil {
			return err
		}
		return graph.Stop(t.Context())
	}) {
		require.NoError(t, err)
	}
	assert.Equal(t, 1, db.Count(t, "migrations_tasks WHERE version_id = 1"))
	assert.Equal(t, 1, db.Count(t, "migrations_indexing WHERE version_id = 1"))
}

func TestTwoModulesCannotClaimOneRoute(t *testing.T) {
	t.Parallel()
	rival := module.New("rival", module.Routes(func() server.Table {
		return server.NewTable(server.Get("/Tasks/:taskID/", server.Public, func(*fiber.Ctx) error { return nil }))
	}))
	_, err := rig.Build(rig.BaseEnv(rig.NewDatabase(t)), io.Discard, []module.Module{rival})
	require.EqualError(t, err, "the modules tasks and rival both claim the route GET /Tasks/:taskID/")
}

func TestWithoutItsDatabaseAReplicaAnswers503AndThenRecovers(t *testing.T) {
	direct := start(t)
	link := rig.NewLink(t, direct.DB.URL)
	s := direct.Replica(rig.Env{"DATABASE_URL": link.URL})
	ann, phone := s.SignUp(annEmail), s.SignIn(annEmail)
	require.NoError(t, ann.Health.Ready(t.Context()))
	live, _ := fromNow(t, s.API, ann)

	link.SetDown(true)
	assert.NotEmpty(t, s.Get("/tasks", ann.Bearer()).Fails(503, "UNAVAILABLE").Header.Get("Retry-After"))
	for _, c := range contracts {
		c.refuses(t, s.Post(c.login, login(annEmail, rig.Password)), 503)
	}
	require.NoError(t, ann.Health.Live(t.Context()))
	require.ErrorContains(t, ann.Health.Ready(t.Context()), "Not ready: database")

	direct.Send("POST", "/auth/signout", "", phone.Bearer()).Is(204)
	// This request needs no query, so only the age of the revocations can refuse it.
	rig.Eventually(t, "tokens are no longer taken on trust", func() bool { return s.Get("/tasks/42", phone.Bearer()).Status == 503 })
	_, open := <-live.frames
	assert.False(t, open)

	link.SetDown(false)
	rig.Eventually(t, "it is ready again", func() bool { return ann.Health.Ready(t.Context()) == nil })
	s.Get("/tasks", phone.Bearer()).Is(401)
	add(t, ann, sdk.NewTask{Title: "back"})
}

func TestAfterAShortOutageAReplicaIsReadyOnlyOnceItKnowsTheSignOutsThatItMissed(t *testing.T) {
	direct := start(t)
	link := rig.NewLink(t, direct.DB.URL)
	s := direct.Replica(rig.Env{"DATABASE_URL": link.URL})
	ann := s.SignUp(annEmail)
	link.SetDown(true)
	s.Logs("cannot read revocations")
	direct.Send("POST", "/auth/signout", "", ann.Bearer()).Is(204)

	link.SetDown(false)
	rig.Eventually(t, "it is ready again", func() bool { return ann.Health.Ready(t.Context()) == nil })
	s.Get("/tasks/42", ann.Bearer()).Is(401)
}

func TestAQueryThatTakesTenSecondsIsA503(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	tx, err := s.DB.Begin(t.Context())
	require.NoError(t, err)
	defer func() { _ = tx.Rollback(context.Background()) }()
	_, err = tx.Exec(t.Context(), `LOCK tasks`)
	require.NoError(t, err)
	assert.Contains(t, s.Get("/tasks", ann.Bearer()).Fails(503, "UNAVAILABLE").Text("error.message"), "10s")
}

func TestADrainingReplicaIsNotReadyButStillServes(t *testing.T) {
	s := start(t, rig.Env{"SHUTDOWN_DELAY_SECONDS": "3"})
	ann := s.SignUp(annEmail)
	go s.Stop()
	rig.Eventually(t, "it drains", func() bool { return s.Get("/health/ready").Text("error.message") == "Not ready: draining" })
	s.Get("/tasks", ann.Bearer()).Is(200)
}

func TestMetricsAreByRoutePatternOnAListenerOfTheirOwn(t *testing.T) {
	address := "127.0.0.1:" + rig.FreePort()
	s := start(t, rig.Env{"METRICS_ADDR": address})
	ann := s.SignUp(annEmail)
	s.Get("/tasks/"+noSuchID, ann.Bearer()).Is(404)
	s.Get("/metrics").Is(404)

	metrics := scrape(t, address)
	for _, line := range []string{
		`errand_http_request_duration_seconds_count{method="GET",route="/tasks/:id",status="404"} 1`,
		`route="unmatched"`, "errand_db_connections_max 8", "errand_password_queue_waiting 0",
		`errand_jobs{kind="auth.mail"`, "errand_revocation_lag_seconds ",
	} {
		assert.Contains(t, metrics, line)
	}
	assert.NotContains(t, metrics, noSuchID)
	assert.Equal(t, 200, rig.StatusOf(t.Context(), "http://"+address+"/debug/pprof/heap"))
}

func scrape(t *testing.T, address string) string {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, "http://"+address+"/metrics", nil)
	require.NoError(t, err)
	response, err := http.DefaultClient.Do(request)
	require.NoError(t, err)
	defer response.Body.Close()
	metrics, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	return string(metrics)
}
