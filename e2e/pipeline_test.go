package e2e

import (
	"fmt"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"go.uber.org/fx"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/platform/database"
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
