package e2e

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"net"
	"net/http"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
)

// tenancy is a server that has the routes of e2e/load/roles, and many members.
type tenancy struct {
	*rig.Process
	db *rig.Database
	// visits has a request for each member, less the end of its path. Those of the first members of all workspaces come first.
	visits []visit
	next   atomic.Int64
}

type visit struct{ workspace, bearer string }

func serveTenancy(b *testing.B, accounts, workspaces, membersEach int) *tenancy {
	t := &tenancy{db: rig.NewDatabase(b)}
	shell := rig.NewShell(b, rig.BaseEnv(t.db).With(rig.Env{"LOG_LEVEL": "error", "RATE_LIMIT": "off"}))
	shell.Program = filepath.Join(b.TempDir(), "roles")
	require.NoError(b, rig.BuildProgram(b.Context(), "e2e/load/roles", shell.Program))
	t.Process = shell.Serve("serve")
	t.HTTP = &http.Client{}

	people, ids := make([]rig.Account, accounts), make([]string, workspaces)
	for i := range people {
		people[i] = t.SignUp(fmt.Sprint(i, annEmail))
	}
	for i := range ids {
		ids[i] = uuid.NewString()
	}
	var in, who []string
	for i := range workspaces * membersEach {
		workspace, person := ids[i%workspaces], people[(i%workspaces*membersEach+i/workspaces)%accounts]
		in, who, t.visits = append(in, workspace), append(who, person.ID), append(t.visits, visit{workspace, person.Bearer()})
	}
	t.db.Must(b, `INSERT INTO errand_workspaces (id, name) SELECT unnest($1::text[])::uuid, 'Home'`, ids)
	t.db.Must(b, `
		INSERT INTO errand_members (workspace_id, user_id, role, stamp)
		SELECT w::uuid, u::uuid, 'owner', (left(gen_random_uuid()::text, 34) || '00')::uuid FROM unnest($1::text[], $2::text[]) AS m (w, u)`, in, who)
	t.db.Must(b, `VACUUM ANALYZE`)
	return t
}

// load sends requests as the first so many members in turn, until it has sent n. Its client does as little as it can.
func (t *tenancy) load(b *testing.B, route string, members, connections, n int) {
	end := t.next.Load() + int64(n)
	failures := rig.Parallel(connections, func(int) error {
		conn, err := new(net.Dialer).DialContext(b.Context(), "tcp", strings.TrimPrefix(t.URL, "http://"))
		if err != nil {
			return err
		}
		defer conn.Close()
		answers := bufio.NewReader(conn)
		for i := t.next.Add(1); i <= end && err == nil; i = t.next.Add(1) {
			v := t.visits[i%int64(members)]
			if _, err = fmt.Fprintf(conn, "GET /workspaces/%s/%s HTTP/1.1\r\nHost: localhost\r\n%s\r\n\r\n", v.workspace, route, v.bearer); err == nil {
				err = readNoContent(answers)
			}
		}
		return err
	})
	t.next.Store(end)
	assert.NoError(b, errors.Join(failures...))
}

func readNoContent(answers *bufio.Reader) error {
	line, err := answers.ReadSlice('\n')
	if err == nil && !bytes.HasPrefix(line, []byte("HTTP/1.1 204")) {
		return fmt.Errorf("the answer is %s", line)
	}
	for err == nil && len(line) > len("\r\n") {
		line, err = answers.ReadSlice('\n')
	}
	return err
}

func BenchmarkARoleAgainstATokenAmong100000Workspaces(b *testing.B) {
	const workspaces, perTurn = 100_000, 2000
	t := serveTenancy(b, 4000, workspaces, 4)
	t.load(b, "empty/token", len(t.visits), 32, workspaces)
	before := t.ResidentMiB()
	for _, c := range []struct {
		name, route string
		members     int
		least       float64
	}{
		{"one-member", "empty", 1, 0.90}, {"one-member-querying", "query", 1, 0.90},
		{"all", "empty", workspaces, 0.90}, {"all-querying", "query", workspaces, 0.90},
		{"more-than-are-remembered", "empty", len(t.visits), 0},
	} {
		b.Run(c.name, func(b *testing.B) {
			t.load(b, "empty/role", c.members, 32, c.members)
			turn := func(needs string) func(int) {
				return func(int) { t.load(b, c.route+needs, c.members, 32, perTurn) }
			}
			m := inTurns(b, turn("/token"), turn("/role"))
			share, added := float64(m[0])/float64(m[1]), t.ResidentMiB()-before
			b.ReportMetric(perTurn/m[0].Seconds(), "token/s")
			b.ReportMetric(share, "share")
			b.ReportMetric(added, "added-MiB")
			assert.GreaterOrEqual(b, share, c.least)
			assert.Less(b, added, 64.0)
		})
	}
}

// BenchmarkBesideAWorkspacesSlowQueries has 64 members run queries of 50 ms. With only a token, their routes do not know of the workspace.
func BenchmarkBesideAWorkspacesSlowQueries(b *testing.B) {
	t := serveTenancy(b, 64, 1, 64)
	outsider := t.SignUp(bobEmail)
	for _, needs := range []string{"role", "token"} {
		b.Run(needs, func(b *testing.B) {
			var times []time.Duration
			for b.Loop() {
				flooding := inBackground(1, func(int) rig.Response { t.load(b, "slow/"+needs, 64, 64, 256); return rig.Response{} })
				rig.Eventually(b, "the flood has begun", func() bool { return t.db.Waiting(b, "PgSleep") >= 4 })
				for range 3 {
					began := time.Now()
					t.Get("/tasks?limit=1", outsider.Bearer()).Is(200)
					times = append(times, time.Since(began))
				}
				flooding()
			}
			slices.Sort(times)
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(milliseconds(times[len(times)/2]), "outsider-ms")
			if needs == "role" {
				assert.Less(b, times[len(times)/2], 25*time.Millisecond, "it has waited for one of their queries")
			}
		})
	}
}

func BenchmarkSmallAndLargeWorkspaces(b *testing.B) {
	s, db := serveForBench(b, rig.Env{"RATE_LIMIT": "off"})
	ann := s.SignUp(annEmail)
	withMembers := func(n int) string {
		id := s.Post("/workspaces", rig.Object{"name": "Home"}, ann.Bearer()).Is(201).Text("data.id")
		fillMembers(b, db, id, n-1)
		db.Must(b, "VACUUM ANALYZE")
		return "/workspaces/" + id
	}
	small, large := withMembers(10), withMembers(10_000)
	cursor := ""
	for range 10 {
		cursor = s.Get(large+"/members?limit=500&cursor="+cursor, ann.Bearer()).Is(200).Text("meta.nextCursor")
	}
	page := func(path, cursor string) func(int) {
		return func(int) { s.Get(path+"/members?limit=10&cursor="+cursor, ann.Bearer()).Is(200) }
	}
	b.Run("first-page", func(b *testing.B) { compareSizes(b, 1.2, page(small, ""), page(large, "")) })
	b.Run("middle-page", func(b *testing.B) { compareSizes(b, 1.2, page(small, ""), page(large, cursor)) })
	b.Run("deleting", func(b *testing.B) {
		for b.Loop() {
			b.StopTimer()
			path := withMembers(10_000)
			b.StartTimer()
			s.Send("DELETE", path, confirmed, ann.Bearer()).Is(204)
		}
	})
}
