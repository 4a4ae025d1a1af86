package e2e

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/fx"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/internal/timing"
	"github.com/errand-dev/errand/modules/tasks"
	"github.com/errand-dev/errand/modules/workspaces"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/token"
	"github.com/errand-dev/errand/sdk"
)

func TestReadsThatShareARoundTripKeepTheirOwnRowsAndErrors(t *testing.T) {
	t.Parallel()
	var db *database.DB
	rig.Boot(t, rig.Setup{Options: []fx.Option{fx.Populate(&db)}})
	type answer struct {
		n           int
		transaction string
		err         error
	}
	// Each read dawdles, so that the others pile up. Reading 0 divides by it.
	read := func(n int) answer {
		rows, err := database.Quick(t.Context(), db, nil, func(row pgx.Row) (a answer, err error) {
			err = row.Scan(&a.n, &a.transaction)
			return a, err
		}, `SELECT $1::int * $1::int / $1::int, pg_current_xact_id()::text FROM pg_sleep(0.02)`, n)
		return append(rows, answer{err: err})[0]
	}

	trips := map[string]bool{}
	for i, got := range rig.Parallel(80, func(i int) answer { return read(i + 1) }) {
		assert.Equal(t, answer{n: i + 1, transaction: got.transaction}, got)
		trips[got.transaction] = true
	}
	assert.Less(t, len(trips), 40, "reads share trips")

	for i, got := range rig.Parallel(40, func(i int) answer { return read(i % 8) }) {
		assert.Equal(t, i%8, got.n)
		assert.Equal(t, i%8 == 0, got.err != nil, "%d: %v", i, got.err)
	}
}

func TestUnderLoadEachAccountReadsItsOwnLatestWrite(t *testing.T) {
	s := start(t)
	var accounts []rig.Account
	for i := range 16 {
		accounts = append(accounts, s.SignUp(fmt.Sprint(i, annEmail)))
	}
	rig.Parallel(len(accounts), func(i int) bool {
		tasks := accounts[i].Tasks
		for n := range 10 {
			created, createErr := tasks.Create(t.Context(), sdk.NewTask{Title: fmt.Sprint(i, n)})
			got, getErr := tasks.Get(t.Context(), created.ID)
			page, pageErr := tasks.Page(t.Context(), sdk.TaskQuery{Limit: 1})
			assert.Equal(t, []error{nil, nil, nil}, []error{createErr, getErr, pageErr})
			assert.Equal(t, []sdk.Task{created, created}, append(page.Items, got))
		}
		return true
	})
}

func TestKeysThatShareAStatementKeepTheirOwnValuesAndErrors(t *testing.T) {
	t.Parallel()
	var db *database.DB
	rig.Boot(t, rig.Setup{Options: []fx.Option{fx.Populate(&db)}})
	var statements, most atomic.Int64
	// It dawdles, so that the other keys pile up. It divides by each, and panics at a negative one.
	squares := database.NewLookup(db, func(ctx context.Context, q database.Querier, keys, values []int) error {
		if statements.Add(1); len(keys) > 32 {
			most.Store(int64(len(keys)))
		}
		if len(keys) > 1 && slices.Min(keys) < 0 {
			panic("a negative key")
		}
		var found []int
		err := q.QueryRow(ctx, `SELECT array(SELECT n * n * n / n FROM unnest($1::int[]) n) FROM pg_sleep(0.02)`, keys).Scan(&found)
		copy(values, found)
		return err
	})
	ask := func(n int, keyOf func(i int) int) {
		rig.Parallel(n, func(i int) bool {
			key := keyOf(i)
			square, err := squares.Get(t.Context(), key)
			assert.Equal(t, key == 0, err != nil, "%d: %v", key, err)
			return assert.Equal(t, key*key, square)
		})
	}
	ask(120, func(i int) int { return i%100 + 1 })
	assert.Less(t, statements.Load(), int64(60), "keys share statements")
	assert.Zero(t, most.Load(), "no statement has more than 32")
	ask(40, func(i int) int { return i % 8 })
	ask(20, func(i int) int { return -1 - i })
}

func TestGetsThatShareAStatementFindOnlyTheirOwnersTasks(t *testing.T) {
	t.Parallel()
	var service *tasks.Service
	w := bootTeam(t, rig.Setup{Options: []fx.Option{fx.Populate(&service)}})
	bob := w.join(bobEmail, workspaces.Member)
	owners := []string{w.ann.ID, bob.ID, w.id}
	made := []sdk.Task{
		add(t, w.ann, sdk.NewTask{Title: "hers", Labels: []string{"a"}}),
		add(t, bob, sdk.NewTask{Title: "his", DueDate: endOfJanuary}),
		add(t, w.as(bob), sdk.NewTask{Title: "theirs", AssigneeID: w.ann.ID}),
	}
	type result struct {
		task tasks.Task
		err  error
	}
	get := func(i int) (r result) {
		r.task, r.err = service.Get(t.Context(), uuid.MustParse(owners[i%3]), uuid.MustParse(made[i/3%3].ID))
		return r
	}
	for i, together := range rig.Parallel(180, get) {
		assert.Equal(t, get(i), together)
		assert.Equal(t, i%3 != i/3%3, errors.Is(together.err, tasks.ErrNotFound), i)
	}
}

func TestChecksThatShareAStatementFindOnlyTheirCallersRoles(t *testing.T) {
	t.Parallel()
	w := bootTeam(t, rig.Setup{Timing: func(l *timing.Limits) { l.RememberRole = time.Nanosecond }})
	bob, cat := w.join(bobEmail, workspaces.Viewer), w.SignUp(catEmail)
	callers := []string{w.ann.ID, bob.ID, cat.ID}
	places := []string{w.id, w.Post("/workspaces", rig.Object{"name": "His"}, bob.Bearer()).Is(201).Text("data.id")}
	want := [][]workspaces.Role{{workspaces.Owner, workspaces.Viewer, ""}, {"", workspaces.Owner, ""}}
	rig.Parallel(180, func(i int) bool {
		m, err := w.spaces.Admit(t.Context(), token.Identity{UserID: uuid.MustParse(callers[i%3])}, uuid.MustParse(places[i%2]), workspaces.Viewer)
		assert.Equal(t, want[i%2][i%3] == "", errors.Is(err, workspaces.ErrNotFound), "%d: %v", i, err)
		return assert.Equal(t, want[i%2][i%3], m.Role, i)
	})
}

func TestWriteThenIsOneTransactionLikeAnyOther(t *testing.T) {
	t.Parallel()
	var db *database.DB
	s := rig.Boot(t, rig.Setup{Options: []fx.Option{fx.Populate(&db)}})
	s.DB.Must(t, `CREATE TABLE marks (n int)`)
	ctx := t.Context()
	write := func(n int, work func(*database.Tx) error) error {
		return db.WriteThen(ctx, func(row pgx.Row) error { return row.Scan(new(int)) }, work,
			`INSERT INTO marks SELECT 6 / $1::int WHERE $1::int >= 0 RETURNING n`, n)
	}
	never := func(*database.Tx) error { return errors.New("work ran") }
	require.ErrorIs(t, write(-1, never), pgx.ErrNoRows)
	require.ErrorContains(t, write(0, never), "division by zero")
	require.ErrorIs(t, write(1, func(*database.Tx) error { return io.ErrShortWrite }), io.ErrShortWrite)
	require.ErrorIs(t, write(1, func(tx *database.Tx) error {
		_, _ = tx.Exec(ctx, `SELECT 1 / 0`)
		return nil
	}), pgx.ErrTxCommitRollback)
	assert.Panics(t, func() { _ = write(1, func(*database.Tx) error { panic("a hook's") }) })
	assert.Zero(t, s.DB.Count(t, "marks"))

	var kept *database.Tx
	var settings string
	require.NoError(t, write(2, func(tx *database.Tx) error {
		kept = tx
		assert.Zero(t, s.DB.Count(t, "marks"), "no one else sees it yet")
		return tx.Pgx().QueryRow(ctx, `SELECT concat_ws(' ', n, current_setting('transaction_isolation'),
			current_setting('idle_in_transaction_session_timeout')) FROM marks`).Scan(&settings)
	}))
	assert.Equal(t, "3 read committed 10s", settings)
	_, err := kept.Exec(ctx, `DELETE FROM marks`)
	require.ErrorIs(t, err, pgx.ErrTxClosed)
	require.ErrorIs(t, kept.Pgx().Rollback(ctx), pgx.ErrTxClosed)
	assert.Equal(t, 1, s.DB.Count(t, "marks"))

	var nested pgx.Tx
	require.NoError(t, write(2, func(tx *database.Tx) (err error) {
		nested, err = tx.Pgx().Begin(ctx)
		return err
	}))
	_, err = nested.Exec(ctx, `DELETE FROM marks`)
	require.ErrorIs(t, err, pgx.ErrTxClosed)
	var objects pgx.LargeObjects
	require.NoError(t, write(2, func(tx *database.Tx) error {
		objects = tx.Pgx().LargeObjects()
		return nil
	}))
	_, err = objects.Create(ctx, 0)
	require.ErrorIs(t, err, pgx.ErrTxClosed)
	assert.Equal(t, 3, s.DB.Count(t, "marks"))
}

// A hooked write finds no row whenever it needs a ledger, and planning its statement anew costs more than running it.
func TestAWriteThenThatFindsNoRowLeavesItsStatementPrepared(t *testing.T) {
	t.Parallel()
	var db *database.DB
	stored := rig.NewDatabase(t)
	rig.Boot(t, rig.Setup{DB: stored, Env: rig.Env{"DATABASE_URL": stored.DirectURL}, Options: []fx.Option{fx.Populate(&db)}})
	var runs, most int
	for i := range 100 {
		hasRow := i%2 == 0
		err := db.WriteThen(t.Context(), func(row pgx.Row) error { return row.Scan(&runs) }, func(*database.Tx) error { return nil },
			`SELECT generic_plans + custom_plans FROM pg_prepared_statements WHERE statement = current_query() AND $1`, hasRow)
		require.Equal(t, hasRow, err == nil, err)
		most = max(most, runs)
	}
	assert.Greater(t, most, 3)
}
