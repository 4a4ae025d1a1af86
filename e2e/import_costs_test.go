package e2e

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/fx"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/internal/timing"
	"github.com/errand-dev/errand/modules/tasks"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/module"
	"github.com/errand-dev/errand/sdk"
)

func TestAFilePastALimitIsRefusedWithThatLimit(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	for file, limit := range map[string]string{
		"title,notes\na,b" + strings.Repeat(",", 16_383):                                             "line 2: this row has more than 16,384 cells",
		`{"data":{"x":` + strings.Repeat("[", 100_000):                                               "nested more than 10,000 deep",
		`[{"title":"a","x":` + strings.Repeat("[", 100_000):                                          "nested more than 10,000 deep",
		"title,due,repeat\n" + strings.Repeat("a,2027-01-05,FREQ=DAILY;INTERVAL=35;BYDAY=MO\n", 300): "5,000,000 months",
	} {
		assert.Contains(t, s.Send("POST", "/tasks/import", file, ann.Bearer()).Invalid("body").Body, limit)
	}
	assert.Zero(t, s.DB.Count(t, "tasks"))
	widest := "title,notes\na,b" + strings.Repeat(",", 16_382)
	assert.Equal(t, "1", s.Send("POST", "/tasks/import", widest, ann.Bearer()).Is(200).Text("data.created"))
}

// holdImport is a hook that keeps an import's transaction open, at its task "held".
func (b *barrier) holdImport(_ context.Context, _ *database.Tx, e tasks.Event) error {
	if e.After.Title == "held" {
		b.pass()
	}
	return nil
}

func startHoldingImports(t *testing.T) (jammed, *barrier) {
	b := newBarrier(t)
	return startJammed(t, nil, module.New("holding", fx.Supply(b), module.On((*barrier).holdImport))), b
}

func (b *barrier) awaitOne(t *testing.T) {
	t.Helper()
	rig.Eventually(t, "it is held", func() bool { return b.arrived.Load() == 1 })
}

func TestAnImportStopsWhenItsClientHasGone(t *testing.T) {
	t.Parallel()
	s, importing := startHoldingImports(t)
	ann := s.SignUp(annEmail)
	request := ask(t, s.API, "POST /tasks/import", "title\nheld\n"+strings.Repeat("more\n", 1000), ann.Bearer())
	importing.awaitOne(t)
	require.NoError(t, request.Close())
	time.Sleep(150 * time.Millisecond) // A client is looked for only after 100 ms.
	importing.open()
	s.Logs(`"route":"/tasks/import"`)
	assert.Zero(t, s.DB.Count(t, "tasks"))
}

// Not parallel: the import's transaction may idle for only ten seconds.
func TestAnAccountsReadsAreAnsweredDuringItsOwnImport(t *testing.T) {
	s, importing := startHoldingImports(t)
	ann, bob := s.SignUp(annEmail), s.SignUp(bobEmail)
	add(t, ann, sdk.NewTask{Title: "before"})
	imported := inBackground(1, func(int) rig.Response { return s.Send("POST", "/tasks/import", "title\nheld", ann.Bearer()) })
	importing.awaitOne(t)
	written := inBackground(4, func(int) rig.Response { return s.Post("/tasks", rig.Object{"title": "waits"}, ann.Bearer()) })
	s.awaitHeld(4)

	for _, path := range []string{"/tasks", "/tasks?limit=50&completed=false", "/tasks/changes", "/tasks/labels", "/users/me", "/users/me/export"} {
		s.Get("/tasks?limit=1", bob.Bearer()).Is(200) // So she is not alone.
		assert.NotContains(t, s.Get(path, ann.Bearer()).Is(200).Body, "held", path)
	}
	importing.open()
	assert.Equal(t, map[int]int{200: 1}, imported())
	assert.Equal(t, map[int]int{201: 4}, written())
}

func TestAStalledUploadLosesItsPlaceOnlyToOneThatNeedsIt(t *testing.T) {
	s := startTimed(t, func(l *timing.Limits) { l.Stall = 200 * time.Millisecond })
	statuses := make(chan int, 3)
	var silent []upload
	for i := range 3 {
		u := upload{dial(t, s.URL)}
		bearer := s.SignUp(fmt.Sprint(i, annEmail)).Bearer()
		send(t, u, "POST /tasks/import HTTP/1.1\r\nHost: x\r\nTransfer-Encoding: chunked\r\n"+bearer+"\r\n\r\n")
		go func() { statuses <- u.status() }()
		silent = append(silent, u)
	}
	bob := s.SignUp(bobEmail)
	rig.Eventually(t, "another's import takes the place of one", func() bool {
		return s.Send("POST", "/tasks/import?dryRun=true", "title\na", bob.Bearer()).Status == 200 && len(statuses) > 0
	})
	assert.Equal(t, 408, <-statuses)

	for _, u := range silent {
		_, _ = u.Write([]byte("7\r\ntitle\na\r\n0\r\n\r\n")) // One of them is closed.
	}
	assert.Equal(t, []int{200, 200}, []int{<-statuses, <-statuses})
}
