package e2e

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
)

func spendTransactionIDs(t *testing.T, db *rig.Database, n int) {
	for range n {
		db.Must(t, `SELECT pg_current_xact_id()`)
	}
}

func TestNoRevocationIsMissedAfterAFailoverToAStandbyThatIsBehind(t *testing.T) {
	t.Parallel()
	pair := rig.NewPair(t)
	toStandby := rig.NewLink(t, pair.Standby.URL)
	toStandby.SetDown(true)
	late := rig.Boot(t, rig.Setup{DB: pair.Primary, Env: rig.Env{"DATABASE_URL": rig.BothHosts(t, pair.Primary.URL, toStandby.URL)}})
	stays, outBefore, outAfter := late.SignUp(annEmail), late.SignIn(annEmail), late.SignIn(annEmail)
	pair.CatchUp(t)

	// The standby misses a sign-out, and the transactions that move the replica's horizon.
	pair.Replication.SetDown(true)
	spendTransactionIDs(t, pair.Primary, 500)
	elsewhere := late.Replica(nil)
	elsewhere.Send("POST", "/auth/signout", "", outBefore.Bearer()).Is(204)
	rig.Eventually(t, "the replica has polled", func() bool { return late.Get("/tasks", outBefore.Bearer()).Status == 401 })
	elsewhere.Stop()
	pair.StopPrimary()
	require.True(t, rig.Value[bool](t, pair.Standby, `SELECT pg_promote()`))
	require.Zero(t, pair.Standby.Count(t, "revocations"), "the standby was behind")

	early := rig.Boot(t, rig.Setup{DB: pair.Standby})
	early.Send("POST", "/auth/signout", "", outAfter.Bearer()).Is(204)
	spendTransactionIDs(t, pair.Standby, 1000)

	awaitOutage(t, late)
	toStandby.SetDown(false)
	rig.Eventually(t, "the late replica follows the new primary", func() bool {
		return strings.Contains(late.Log.String(), "reading revocations again") && late.Get("/tasks", stays.Bearer()).Status == 200
	})
	late.Get("/tasks", outAfter.Bearer()).Is(401)

	rig.Eventually(t, "the lost sign-out reaches a replica that never saw it", func() bool {
		return early.Get("/tasks", outBefore.Bearer()).Status == 401
	})
	assert.Len(t, early.Get("/auth/sessions", stays.Bearer()).List("data"), 1)
	refresh(early, outBefore.Tokens().Refresh).Is(401)
	refresh(early, stays.Tokens().Refresh).Is(200)
}

func TestNoRevocationIsMissedWhenItsTableIsRestoredUnderARunningReplica(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	s.DB.Must(t, `
		CREATE TABLE restored (LIKE revocations INCLUDING ALL);
		INSERT INTO restored SELECT gen_random_uuid(), now() + interval '1 day', '3' FROM generate_series(1, 25000);
		INSERT INTO restored SELECT id, access_expires_at, '3' FROM auth_sessions;
		DROP TABLE revocations;
		ALTER TABLE restored RENAME TO revocations`)
	rig.Eventually(t, "a row from another server's past is seen", func() bool { return s.Get("/tasks", ann.Bearer()).Status == 401 })
}

// awaitOutage returns once each replica has missed its database. One whose failover falls between two polls logs neither that nor its return.
func awaitOutage(t *testing.T, replicas ...*rig.Server) {
	t.Helper()
	for _, replica := range replicas {
		rig.Eventually(t, "a poll has failed", func() bool { return strings.Contains(replica.Log.String(), "cannot read revocations") })
	}
}
