package e2e

import (
	"context"
	"fmt"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/stretchr/testify/assert"
	"go.uber.org/fx"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

// queryLog is every statement that a server sends.
type queryLog struct {
	mu         sync.Mutex
	statements []string
}

func (l *queryLog) TraceQueryStart(ctx context.Context, _ *pgx.Conn, data pgx.TraceQueryStartData) context.Context {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.statements = append(l.statements, data.SQL)
	return ctx
}

func (*queryLog) TraceQueryEnd(context.Context, *pgx.Conn, pgx.TraceQueryEndData) {}

// A write's round trip is a batch, with a setting before it.
func (*queryLog) TraceBatchStart(ctx context.Context, _ *pgx.Conn, _ pgx.TraceBatchStartData) context.Context {
	return ctx
}

func (l *queryLog) TraceBatchQuery(ctx context.Context, conn *pgx.Conn, data pgx.TraceBatchQueryData) {
	if !strings.HasPrefix(data.SQL, "SELECT set_config('lock_timeout'") {
		l.TraceQueryStart(ctx, conn, pgx.TraceQueryStartData{SQL: data.SQL})
	}
}

func (*queryLog) TraceBatchEnd(context.Context, *pgx.Conn, pgx.TraceBatchEndData) {}

var (
	// jobQueue is what River sends, which no request causes.
	jobQueue       = regexp.MustCompile(`river_|-- name:|^(begin|commit|rollback)`)
	revocationPoll = regexp.MustCompile(`FROM revocations WHERE xid`)
)

// during returns the statements sent while work ran: the polls for revocations, and all others.
func (l *queryLog) during(work func()) (polls int, others []string) {
	l.mu.Lock()
	l.statements = nil
	l.mu.Unlock()
	work()
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, sql := range l.statements {
		if revocationPoll.MatchString(sql) {
			polls++
		} else if !jobQueue.MatchString(sql) {
			others = append(others, sql)
		}
	}
	return polls, others
}

func traced(t *testing.T) (*rig.Server, *queryLog) {
	t.Parallel()
	log := &queryLog{}
	s := rig.Boot(t, rig.Setup{Options: []fx.Option{fx.Decorate(func(cfg *pgxpool.Config) *pgxpool.Config {
		cfg.ConnConfig.Tracer = log
		return cfg
	})}})
	return s, log
}

func TestEachTaskOperationIsOneQueryAndATokenCheckIsNone(t *testing.T) {
	s, log := traced(t)
	ann := s.SignUp(annEmail)
	s.Mail.Unread(s.DB)
	path := "/tasks/" + add(t, ann, sdk.NewTask{Title: "x"}).ID
	cursor := s.Get("/tasks/changes", ann.Bearer()).Text("data.cursor")

	const times = 100
	for _, c := range []struct {
		method, path string
		queries      int
	}{
		{"GET", "/health", 0},
		{"GET", path, 1},
		{"GET", "/tasks?limit=50", 1},
		{"GET", "/tasks/changes?since=" + cursor, 1},
		{"POST", "/tasks", 1},
		{"PATCH", path, 1},
	} {
		polls, others := log.during(func() {
			for range times {
				assert.Less(t, s.Send(c.method, rig.Unrepeated(c.path), `{"title":"y"}`, ann.Bearer()).Status, 300)
			}
		})
		assert.Len(t, others, c.queries*times, "%s %s", c.method, c.path)
		assert.Less(t, polls, times/2, "revocations are polled by the clock, not by the request")
	}
}

func TestARepeatedPageReadsOnlyItsOwnersSeq(t *testing.T) {
	s, log := traced(t)
	ann := s.SignUp(annEmail)
	s.Mail.Unread(s.DB)
	add(t, ann, sdk.NewTask{Title: "x"})
	tables := func() (read string) {
		_, statements := log.during(func() { s.Get("/tasks?limit=50", ann.Bearer()).Is(200) })
		for _, sql := range statements {
			read += regexp.MustCompile(`FROM( \w+)`).FindStringSubmatch(sql)[1]
		}
		return strings.TrimSpace(read)
	}
	const first, fill, hit = "tasks", "task_owners tasks task_owners", "task_owners"
	assert.Equal(t, []string{first, fill, hit, hit}, []string{tables(), tables(), tables(), tables()})
	add(t, ann, sdk.NewTask{Title: "y"})
	assert.Equal(t, []string{fill, hit}, []string{tables(), tables()})
}

func TestOpenStreamsShareOnePoll(t *testing.T) {
	s, log := traced(t)
	for i := range 4 {
		account := s.SignUp(fmt.Sprintf("user%d@example.com", i))
		for range 10 {
			fromNow(t, s.API, account)
		}
	}
	s.Mail.Unread(s.DB)
	polls, others := 0, 0
	rig.Eventually(t, "eight polls for revocations have passed", func() bool {
		morePolls, more := log.during(func() { s.DB.Must(t, `SELECT pg_sleep(0.5)`) })
		polls, others = polls+morePolls, others+len(more)
		return polls >= 8
	})
	assert.Positive(t, others)
	assert.LessOrEqual(t, others, 2*polls, "40 streams must cost about as much as the one other poll")
}
