//go:build cluster

package cluster

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
)

func TestCluster(t *testing.T) {
	c := newCluster(t)
	t.Run("the image runs as no root, and reports its health", func(t *testing.T) {
		assert.Equal(t, "65532:65532", c.replicas[0].do(t, "inspect", "--format", "{{.Config.User}}"))
		rig.Eventually(t, "it is healthy", func() bool {
			return c.replicas[0].do(t, "inspect", "--format", "{{.State.Health.Status}}") == "healthy"
		})
	})
	for i, fault := range []struct {
		name  string
		cause func(*testing.T, *traffic)
	}{
		{"a rolling restart fails no call", c.rollingRestart},
		{"a replica is killed", c.killReplica},
		{"a replica is cut off from the database", c.cutOffReplica},
		{"PostgreSQL crashes and restarts", c.crashDatabase},
		{"the primary goes silent and the standby is promoted", c.failOver},
	} {
		if !t.Run(fault.name, func(t *testing.T) { fault.cause(t, startTraffic(t, c.url, fmt.Sprintf("writer%d@example.com", i))) }) {
			return // The cluster is in no known state.
		}
	}
}

func (c *cluster) rollingRestart(t *testing.T, tr *traffic) {
	for _, replica := range c.replicas {
		replica.do(t, "stop", "-t", "30")
		assert.Equal(t, "0", replica.do(t, "inspect", "--format", "{{.State.ExitCode}}"))
		c.bringBack(t, replica)
		tr.flows()
	}
	assert.Empty(t, tr.verify())
}

func (c *cluster) bringBack(t *testing.T, replica node) {
	replica.do(t, "start")
	rig.Eventually(t, "the replica is ready", func() bool { return replica.ready(t) })
	time.Sleep(2 * time.Second) // The balancer's next lookup and check.
}

func (c *cluster) killReplica(t *testing.T, tr *traffic) {
	c.replicas[0].do(t, "kill")
	tr.flows()
	c.bringBack(t, c.replicas[0])
	tr.verify()
}

// revokedSession signs a session out on one replica, once prepare has run, and returns its header.
func revokedSession(t *testing.T, api *rig.API, email string, prepare func(bearer string)) string {
	account := api.SignUp(email)
	bearer := account.Bearer()
	prepare(bearer)
	require.NoError(t, account.Auth.SignOut(t.Context()))
	return bearer
}

func (n node) api(t *testing.T) *rig.API { return rig.NewAPI(t, n.url(t, "3000/tcp")) }

// noQuery is a 400 for a token that is accepted, and needs no database to say so.
const noQuery = "/tasks/not-an-id"

func (c *cluster) cutOffReplica(t *testing.T, tr *traffic) {
	connected, cutOff := c.replicas[0].api(t), c.replicas[1].api(t)
	bearer := revokedSession(t, connected, "cut@example.com", func(bearer string) {
		cutOff.Get(noQuery, bearer).Is(400)
		c.replicas[1].do(t, "network", "disconnect", c.back.Name)
	})
	revoked := time.Now()
	for time.Since(revoked) < 7*time.Second {
		asked := time.Since(revoked)
		if status := cutOff.Get(noQuery, bearer).Status; asked >= 5*time.Second {
			require.Equal(t, 503, status, "%s after the revocation", asked)
		}
		time.Sleep(50 * time.Millisecond)
	}
	unavailable(t, cutOff)
	tr.flows()

	c.replicas[1].do(t, "network", "connect", c.back.Name)
	c.readyAgain(t, bearer)
	tr.verify()
}

func unavailable(t *testing.T, api *rig.API) {
	t.Helper()
	asked := time.Now()
	api.Post("/auth/signin", rig.Object{"email": "any@example.com", "password": rig.Password}).Fails(503, "UNAVAILABLE")
	assert.Less(t, time.Since(asked), prompt)
	api.Get("/health").Is(200)
	api.Get("/health/ready").Fails(503, "UNAVAILABLE")
}

// readyAgain is called as soon as the database is back.
func (c *cluster) readyAgain(t *testing.T, revokedBearer string) {
	t.Helper()
	back := time.Now()
	rig.Eventually(t, "both replicas are ready", func() bool { return c.replicas[0].ready(t) && c.replicas[1].ready(t) })
	took := time.Since(back)
	t.Logf("ready %s after the database", took.Round(time.Millisecond))
	assert.Less(t, took, 5*time.Second)
	for _, replica := range c.replicas {
		replica.api(t).Get(noQuery, revokedBearer).Is(401)
	}
}

func (c *cluster) crashDatabase(t *testing.T, tr *traffic) {
	api := c.replicas[0].api(t)
	bearer := revokedSession(t, api, "crash@example.com", func(string) {})
	c.primary.do(t, "kill")
	unavailable(t, api)
	time.Sleep(6 * time.Second) // Until the replicas no longer trust their revocations.

	c.primary.do(t, "start")
	rig.Eventually(t, "PostgreSQL has recovered", func() bool {
		code, _ := c.primary.exec(t, "pg_isready", "--host", "127.0.0.1")
		return code == 0
	})
	c.readyAgain(t, bearer)
	c.awaitStandby(t)
	tr.verify()
}

// failOver freezes the primary, which is harder on its clients than a crash: no connection is ever closed.
func (c *cluster) failOver(t *testing.T, tr *traffic) {
	api := c.replicas[0].api(t)
	bearer := revokedSession(t, api, "failover@example.com", func(string) {})
	c.primary.do(t, "pause")
	defer c.primary.do(t, "kill")
	unavailable(t, api)

	require.Equal(t, "t", c.standby.sql(t, "SELECT pg_promote()"))
	c.readyAgain(t, bearer)
	tr.verify()
}
