package e2e

import (
	"context"
	"fmt"
	"testing"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/fx"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/platform/database"
)

// twoWriters is the pools of two replicas, on a table of counters. Each commit dawdles, so that writes pile up behind it.
func twoWriters(t *testing.T) (*rig.Database, [2]*database.DB) {
	t.Parallel()
	var pools [2]*database.DB
	db := rig.NewDatabase(t)
	for i := range pools {
		rig.Boot(t, rig.Setup{DB: db, Options: []fx.Option{fx.Populate(&pools[i])}})
	}
	db.Must(t, `
		CREATE TABLE counters (owner int PRIMARY KEY, n int NOT NULL DEFAULT 0, note text);
		INSERT INTO counters SELECT generate_series(0, 99);
		CREATE FUNCTION at_commit() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
			PERFORM pg_sleep(0.002);
			IF NEW.note = 'fails at commit' THEN RAISE 'refused'; END IF;
			IF NEW.note = 'times out' THEN RAISE query_canceled; END IF;
			RETURN NULL;
		END $$;
		CREATE CONSTRAINT TRIGGER at_commit AFTER UPDATE ON counters INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION at_commit()`)
	return db, pools
}

// count adds one to an owner's counter. The note "fails" divides by zero.
func count(ctx context.Context, pool *database.DB, owner int, note string) (transaction string, err error) {
	err = pool.Write(ctx, uuid.UUID{15: byte(owner)}, func(row pgx.Row) error { return row.Scan(&transaction) },
		`UPDATE counters SET n = n + 1 / ($2 <> 'fails')::int, note = $2 WHERE owner = $1 RETURNING pg_current_xact_id()::text`, owner, note)
	return transaction, err
}

func TestWritesShareCommitsAndReturnOnlyAfterThem(t *testing.T) {
	db, pools := twoWriters(t)
	commits := rig.Tally(rig.Parallel(100, func(owner int) string {
		transaction, err := count(t.Context(), pools[0], owner, "")
		assert.NoError(t, err)
		assert.Equal(t, 1, db.Count(t, "counters WHERE owner = $1 AND n = 1", owner))
		return transaction
	}))
	assert.Less(t, len(commits), 50)
}

func TestOneWritesRefusalIsNotAnothers(t *testing.T) {
	db, pools := twoWriters(t)
	for round, refusal := range []string{"fails", "fails at commit", "times out"} {
		for owner, err := range rig.Parallel(110, func(owner int) error {
			note := ""
			if owner < 100 && owner%5 == 0 { // The others have no row, but a plan made for one value would divide by zero all the same.
				note = refusal
			}
			_, err := count(t.Context(), pools[0], owner, note)
			return err
		}) {
			if owner >= 100 {
				require.ErrorIs(t, err, pgx.ErrNoRows)
			} else {
				assert.Equal(t, owner%5 == 0, err != nil, "%d: %v", owner, err)
			}
		}
		assert.Equal(t, 100, db.Count(t, "counters WHERE n = CASE WHEN owner % 5 = 0 THEN 0 ELSE $1 END", round+1))
	}
}

func TestALockedOwnerHoldsUpNoOtherWrite(t *testing.T) {
	db, pools := twoWriters(t)
	holder, err := db.Begin(t.Context())
	require.NoError(t, err)
	_, err = holder.Exec(t.Context(), `SELECT FROM counters WHERE owner < 2 FOR UPDATE`)
	require.NoError(t, err)

	results := make(chan error, 100)
	for owner := range 100 {
		go func() {
			_, err := count(t.Context(), pools[0], owner, "")
			results <- err
		}()
	}
	for range 98 {
		require.NoError(t, <-results)
	}
	require.NoError(t, holder.Commit(t.Context()))
	require.NoError(t, <-results)
	require.NoError(t, <-results)
	assert.Equal(t, 100, db.Count(t, "counters WHERE n = 1"))
}

func TestTwoReplicasShareCommitsOnTheSameOwnersWithoutLosingOrDoublingAWrite(t *testing.T) {
	db, pools := twoWriters(t)
	failures := rig.Parallel(40, func(writer int) (failed []string) {
		for step := range 10 {
			owner := []int{writer/2 + step, 99 - writer/2 - step}[writer%2] % 10 // The replicas meet them in opposite orders.
			if _, err := count(t.Context(), pools[writer%2], owner, ""); err != nil {
				failed = append(failed, fmt.Sprint(err))
			}
		}
		return failed
	})
	assert.Equal(t, make([][]string, 40), failures)
	assert.Equal(t, 10, db.Count(t, "counters WHERE n = 40"))
}
