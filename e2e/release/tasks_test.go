//go:build release

package release

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
)

// fillAsTheRelease stores $2 tasks for each of $1 new accounts.
const fillAsTheRelease = `
	WITH accounts AS (
		INSERT INTO users (email, password_hash) SELECT n || '@example.com', '' FROM generate_series(1, $1::int) n RETURNING id
	), owners AS (
		INSERT INTO task_owners (user_id, seq, task_count) SELECT id, $2::int, $2::int FROM accounts RETURNING user_id
	)
	INSERT INTO tasks (user_id, id, seq, title, title_folded, created_at, updated_at)
	SELECT user_id, gen_random_uuid(), n, 'Café ' || n, 'café ' || n, now(), now() FROM owners, generate_series(1, $2::int) n`

func (r release) tasksAreFound(t *testing.T) {
	env := rig.BaseEnv(rig.EmptyDatabase(t))
	old := r.in(rig.NewShell(t, env)).Serve("serve")
	ann := old.SignUp(annEmail)
	path := "/tasks/" + old.Post("/tasks", rig.Object{"title": "Café", "labels": []string{"Büro"}}, ann.Bearer()).Text("data.id")

	now := rig.NewShell(t, env).Serve("serve")
	found := func(query string) []string {
		return now.Get("/tasks?"+query, ann.Bearer()).Is(200).List("data.#.title")
	}
	assert.Equal(t, []string{"Café"}, found("search=buro+cafe"))

	now.Patch(path, rig.Object{"title": "Thé", "priority": "high", "dueDate": "2090-01-31", "repeat": "FREQ=DAILY"}, ann.Bearer()).Is(200)
	assert.Equal(t, []string{"Thé"}, old.Get("/tasks?q=TH%C3%89", ann.Bearer()).List("data.#.title"))
	old.Patch(path, rig.Object{"title": "Crème", "completed": true}, ann.Bearer()).Is(200)
	assert.Empty(t, found("q=the"))
	assert.Equal(t, []string{"Crème"}, found("q=creme&completed=true"))
	// The first release keeps the fields that it does not know, and makes no successor.
	completed := now.Get(path, ann.Bearer())
	assert.Equal(t, `["high","FREQ=DAILY"]`, completed.At("data.[priority,repeat]").Raw)
	assert.Equal(t, r.isFirst(), completed.Text("data.nextId") == "")
}

// BenchmarkUpgradeOfAMillionTasks writes and lists without a pause: through a release while today's code migrates,
// and then through today's while that refolds.
func BenchmarkUpgradeOfAMillionTasks(b *testing.B) {
	for _, commit := range releases() {
		b.Run(commit, func(b *testing.B) { unpack(b, commit).upgradeAMillionTasks(b) })
	}
}

func (r release) upgradeAMillionTasks(b *testing.B) {
	db := rig.EmptyDatabase(b)
	env := rig.BaseEnv(db).With(rig.Env{"LOG_LEVEL": "error"})
	old := r.in(rig.NewShell(b, env)).Serve("serve")
	bearer := old.SignUp(annEmail).Bearer()
	fill := fillAsTheRelease
	if !r.isFirst() { // The later ones fold what they store.
		fill = strings.NewReplacer("id, seq, title", "id, seq, plain_seq, title", "(), n,", "(), n, n,").Replace(fill)
	}
	db.Must(b, fill, 100, 10_000)
	db.Must(b, "VACUUM ANALYZE")

	started := time.Now()
	migrated := make(chan error, 1)
	migration := rig.NewShell(b, env).Start("migrate")
	go func() {
		_, err := migration.Watch()
		migrated <- err
	}()
	var slowest time.Duration
	serveUntil := func(replica *rig.Process, done func() bool) {
		for !done() {
			began := time.Now()
			replica.Post("/tasks", rig.Object{"title": "meanwhile"}, bearer).Is(201)
			replica.Get("/tasks?limit=5", bearer).Is(200)
			slowest = max(slowest, time.Since(began))
			time.Sleep(10 * time.Millisecond)
		}
	}
	serveUntil(old, func() bool { return len(migrated) > 0 })
	require.NoError(b, <-migrated)
	b.ReportMetric(time.Since(started).Seconds(), "migration-s")

	now := rig.NewShell(b, env).Serve("serve")
	require.NoError(b, old.CtrlC()) // While it leads, only the periodic jobs that it knows are run.
	for db.Count(b, `tasks WHERE plain_seq IS DISTINCT FROM seq AND title <> 'meanwhile'`) > 0 {
		require.Less(b, time.Since(started), 15*time.Minute)
		since := time.Now()
		serveUntil(now, func() bool { return time.Since(since) > 5*time.Second })
	}
	b.ReportMetric(time.Since(started).Seconds(), "refolded-s")
	b.ReportMetric(float64(slowest.Milliseconds()), "slowest-create-and-list-ms")
	b.ReportMetric(0, "ns/op")
	assert.Less(b, slowest, time.Second)
}
