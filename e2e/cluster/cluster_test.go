//go:build cluster

// Package cluster breaks two replicas of the real image, their load balancer's
// view of them and their database, under writes through the SDK.
package cluster

import (
	"cmp"
	"context"
	"io"
	"net/http"
	"net/netip"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/moby/moby/api/types/container"
	"github.com/stretchr/testify/require"
	"github.com/testcontainers/testcontainers-go"
	tcexec "github.com/testcontainers/testcontainers-go/exec"
	"github.com/testcontainers/testcontainers-go/network"

	"github.com/errand-dev/errand/e2e/rig"
)

const image = "errand:cluster-test"

// cluster is on two private networks, so that a replica can lose the database and keep its clients.
type cluster struct {
	front, back      *testcontainers.DockerNetwork
	primary, standby node
	replicas         []node
	url              string
}

type node struct{ testcontainers.Container }

func docker(t *testing.T, args ...string) string {
	t.Helper()
	out, err := exec.CommandContext(context.Background(), "docker", args...).CombinedOutput()
	require.NoError(t, err, "docker %s: %s", args[0], out)
	return strings.TrimSpace(string(out))
}

func newCluster(t *testing.T) *cluster {
	docker(t, "build", "--tag", image, "--build-arg", "GO_IMAGE="+cmp.Or(os.Getenv("GO_IMAGE"), "golang:1.26"), rig.Root)
	c := &cluster{front: newNetwork(t), back: newNetwork(t, network.WithInternal())}
	c.startDatabase(t)

	names := []string{"one", "two"}
	for _, name := range names { // Nothing waits in between, so they migrate together.
		c.replicas = append(c.replicas, run(t, image,
			network.WithNetwork([]string{name}, c.front), network.WithNetwork(nil, c.back),
			testcontainers.WithExposedPorts("3000/tcp"),
			testcontainers.WithEnv(rig.Env{
				"DATABASE_URL": "postgres://postgres:secret@primary,standby/postgres?sslmode=disable",
				"JWT_SECRET":   rig.Secret, "PUBLIC_URL": "http://localhost", "BCRYPT_COST": "4", "LOG_LEVEL": "warn",
			})))
	}
	for _, replica := range c.replicas {
		rig.Eventually(t, "a replica is ready", func() bool { return replica.ready(t) })
	}

	balancer := run(t, cmp.Or(os.Getenv("HAPROXY_IMAGE"), "haproxy:lts"),
		network.WithNetwork(nil, c.front), testcontainers.WithExposedPorts("8080/tcp"),
		testcontainers.WithFiles(testcontainers.ContainerFile{HostFilePath: "haproxy.cfg", ContainerFilePath: "/usr/local/etc/haproxy/haproxy.cfg", FileMode: 0o644}))
	c.url = balancer.url(t, "8080/tcp")
	rig.Eventually(t, "the balancer is ready", func() bool { return rig.StatusOf(t.Context(), c.url+"/health/ready") == http.StatusOK })
	return c
}

// startDatabase makes a primary whose commits wait for a standby.
func (c *cluster) startDatabase(t *testing.T) {
	c.primary = run(t, rig.PostgresImage(), network.WithNetwork([]string{"primary"}, c.back), rig.UntilAccepting(),
		testcontainers.WithEnv(rig.Env{"POSTGRES_PASSWORD": "secret"}))
	c.primary.shell(t, `echo "host replication all all scram-sha-256" >> "$PGDATA/pg_hba.conf"`)
	c.primary.sql(t, "SELECT pg_reload_conf()")

	c.standby = run(t, rig.PostgresImage(), network.WithNetwork([]string{"standby"}, c.back), rig.UntilAccepting(),
		testcontainers.WithEnv(rig.Env{"PGPASSWORD": "secret"}),
		testcontainers.WithCmd("sh", "-c", `pg_basebackup --host primary --username postgres --pgdata "$PGDATA" --checkpoint fast --write-recovery-conf &&
			exec docker-entrypoint.sh postgres -c wal_retrieve_retry_interval=200ms`))
	c.primary.sql(t, "ALTER SYSTEM SET synchronous_standby_names = '*'")
	c.primary.sql(t, "SELECT pg_reload_conf()")
	c.awaitStandby(t)
}

func (c *cluster) awaitStandby(t *testing.T) {
	rig.Eventually(t, "the standby is synchronous", func() bool { return c.primary.sql(t, "SELECT sync_state FROM pg_stat_replication") == "sync" })
}

func newNetwork(t *testing.T, options ...network.NetworkCustomizer) *testcontainers.DockerNetwork {
	n, err := network.New(t.Context(), options...)
	require.NoError(t, err)
	testcontainers.CleanupNetwork(t, n)
	return n
}

func run(t *testing.T, image string, options ...testcontainers.ContainerCustomizer) node {
	t.Helper()
	started, err := testcontainers.Run(t.Context(), image, append(options, testcontainers.WithHostConfigModifier(func(host *container.HostConfig) {
		host.DNS = []netip.Addr{netip.MustParseAddr("127.0.0.1")} // The name of a stopped node is asked of no one outside.
	}))...)
	testcontainers.CleanupContainer(t, started, testcontainers.StopTimeout(0))
	require.NoError(t, err)
	t.Cleanup(func() {
		if t.Failed() {
			t.Log(image, docker(t, "logs", "--tail", "15", started.ID))
		}
	})
	return node{started}
}

// do runs a docker command on the node, such as kill or start.
func (n node) do(t *testing.T, args ...string) string {
	t.Helper()
	return docker(t, append(args, n.GetContainerID())...)
}

// url is where a port is published now. That changes with each start.
func (n node) url(t *testing.T, port string) string {
	t.Helper()
	mapped, err := n.MappedPort(t.Context(), port)
	require.NoError(t, err)
	return "http://127.0.0.1:" + mapped.Port()
}

func (n node) ready(t *testing.T) bool {
	return rig.StatusOf(t.Context(), n.url(t, "3000/tcp")+"/health/ready") == http.StatusOK
}

func (n node) exec(t *testing.T, command ...string) (code int, output string) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	code, reader, err := n.Exec(ctx, command, tcexec.Multiplexed())
	require.NoError(t, err)
	out, err := io.ReadAll(reader)
	require.NoError(t, err)
	return code, strings.TrimSpace(string(out))
}

func (n node) shell(t *testing.T, script string, args ...string) string {
	t.Helper()
	code, out := n.exec(t, append([]string{"sh", "-c", script}, args...)...)
	require.Zero(t, code, out)
	return out
}

func (n node) sql(t *testing.T, statement string) string {
	t.Helper()
	return n.shell(t, `psql --username postgres --no-align --tuples-only --command "$0"`, statement)
}
