package e2e

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
)

// BenchmarkManyAccounts imports accounts, and then lists them. Each has one entry of activity.
func BenchmarkManyAccounts(b *testing.B) {
	type site struct {
		*rig.Process
		db     *rig.Database
		bearer string
		took   time.Duration
		peak   float64
	}
	fill := func(n int) (s site) {
		s.Process, s.db = serveForBench(b, nil)
		file, started := manyUsers(b, n), time.Now()
		peak, err := rig.NewShell(b, rig.BaseEnv(s.db)).Start("users", "import", file).Watch()
		require.NoError(b, err)
		s.took, s.peak = time.Since(started), peak
		s.SignUp(bossEmail)
		s.db.Must(b, `UPDATE users SET role = 'admin' WHERE email = $1`, bossEmail)
		s.db.Must(b, "VACUUM ANALYZE")
		s.bearer = s.SignIn(bossEmail).Bearer()
		return s
	}
	small, medium, large := fill(1000), fill(100_000), fill(1_000_000)
	b.Run("import", func(b *testing.B) {
		b.ReportMetric(0, "ns/op")
		b.ReportMetric(medium.took.Seconds(), "100k-s")
		b.ReportMetric(medium.peak, "100k-MiB")
		b.ReportMetric(large.took.Seconds(), "1M-s")
		b.ReportMetric(large.peak, "1M-MiB")
		assert.Less(b, medium.took, time.Minute)
		assert.Less(b, max(medium.peak, large.peak), 100.0)
		assert.Less(b, large.took, 15*medium.took)
	})

	for _, c := range []struct {
		name, path string
		limit      float64
	}{
		{"accounts", "/admin/users?limit=50", 1.5},
		{"accounts-further", "/admin/users?limit=50&cursor=NEXT", 1.5},
		{"activity", "/admin/activity?limit=50", 1.5},
		{"activity-further", "/admin/activity?limit=50&cursor=NEXT", 1.5},
		{"activity-of-one", "/admin/activity?userId=OLDEST", 1.5},
		{"activity-of-a-rare-action", "/admin/activity?action=signin", 1.5},
		{"own-activity", "/users/me/activity", 1.5},
		{"search-many-matches", "/admin/users?limit=50&q=person", 0},
		{"search-no-match", "/admin/users?limit=50&q=zebra", 0},
	} {
		get := func(s site) func(int) {
			list, _, _ := strings.Cut(c.path, "?")
			path := strings.NewReplacer(
				"NEXT", s.Get(list+"?limit=500", s.bearer).Text("meta.nextCursor"),
				"OLDEST", rig.Value[string](b, s.db, `SELECT id::text FROM users ORDER BY created_at LIMIT 1`),
			).Replace(c.path)
			return func(int) { s.Get(path, s.bearer).Is(200) }
		}
		b.Run(c.name, func(b *testing.B) { compareSizes(b, c.limit, get(small), get(large)) })
	}
}
