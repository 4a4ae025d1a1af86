package e2e

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/fx"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/modules"
	"github.com/errand-dev/errand/modules/tasks"
	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/app"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/module"
	"github.com/errand-dev/errand/sdk"
)

func sqlFile(statements string) fstest.MapFS {
	return fstest.MapFS{"1_tables.sql": {Data: []byte("-- +goose Up\n" + statements)}}
}

func TestATaskHookSeesEachWriteOnceAndARefusalLeavesNothing(t *testing.T) {
	s := startWatched(t)
	ann := s.SignUp(annEmail)
	s.forget()
	create := func() rig.Response {
		return s.Post("/tasks", rig.Object{"title": "a"}, ann.Bearer(), "Idempotency-Key: k")
	}
	s.refuses.Store(new("task"))
	create().Fails(403, "VETOED")
	assert.Zero(t, s.DB.Count(t, "task_owners")+s.DB.Count(t, "task_idempotency"))
	s.refuses.Store(nil)
	path := "/tasks/" + create().Is(201).Text("data.id")
	create().Is(201)
	assert.Contains(t, s.actor(), "request "+ann.ID)
	s.heard("task created /0>a/1")

	cursor := s.Get("/tasks/changes", ann.Bearer()).Text("data.cursor")
	s.refuses.Store(new("task"))
	s.Patch(path, rig.Object{"title": "b"}, ann.Bearer()).Fails(403, "VETOED")
	s.Send("DELETE", path, "", ann.Bearer(), `If-Match: "1"`).Fails(403, "VETOED")
	s.refuses.Store(nil)
	s.Patch(path, rig.Object{"title": "b"}, ann.Bearer(), `If-Match: "7"`).Is(412)
	s.Send("DELETE", "/tasks/"+noSuchID, "", ann.Bearer()).Is(404)
	s.heard()
	assert.Equal(t, cursor, s.Get("/tasks/changes", ann.Bearer()).Text("data.cursor"))

	s.Patch(path, rig.Object{"title": "b"}, ann.Bearer(), `If-Match: "1"`).Is(200)
	s.Send("DELETE", path, "", ann.Bearer()).Is(204)
	s.heard("task updated a/1>b/2", "task deleted b/2>/0")
}

func TestUnderARaceEachWritesBeforeIsTheLastOnesAfter(t *testing.T) {
	s := startWatched(t)
	other := rig.Boot(t, rig.Setup{DB: s.DB, Modules: []module.Module{witnessModule(&witness{})}})
	ann := s.SignUp(annEmail)
	path := "/tasks/" + add(t, ann, sdk.NewTask{Title: "x"}).ID
	s.forget()
	var want []string
	for i, status := range rig.Parallel(30, func(i int) int {
		return []*rig.Server{s.Server, other}[i%2].Patch(path, rig.Object{"title": "x"}, ann.Bearer()).Status
	}) {
		assert.Equal(t, 200, status)
		want = append(want, fmt.Sprintf("task updated x/%d>x/%d", i+1, i+2))
	}
	s.heard(want...)
}

// welcomer uses the services that it listens to.
type welcomer struct {
	tasks *tasks.Service
	users *users.Service
}

func (w *welcomer) welcome(ctx context.Context, tx *database.Tx, e users.Event) error {
	if e.Kind != users.Created {
		return nil
	}
	if e.Imported && e.After.Email == "refused@example.com" {
		return errVetoed
	}
	mine := w.tasks.In(tx)
	for _, title := range []string{"Welcome", "Welcome", "refused"} {
		if _, err := mine.CreateOnce(ctx, e.After.ID, tasks.Draft{Title: title}, title); err != nil && !errors.Is(err, errVetoed) {
			return err
		}
	}
	if page, _, err := mine.Page(ctx, e.After.ID, tasks.Query{}, 10); err != nil || len(page) != 1 {
		return fmt.Errorf("the transaction sees %d tasks: %w", len(page), err)
	}
	return nil
}

func TestAHookWritesTasksInItsTransactionForRoutesAndCommands(t *testing.T) {
	w := &witness{}
	w.refuses.Store(new("task created /0>refused"))
	mine := []module.Module{witnessModule(w), module.New("welcome",
		fx.Provide(func(t *tasks.Service, u *users.Service) *welcomer { return &welcomer{tasks: t, users: u} }),
		module.On((*welcomer).welcome))}
	s := watched{rig.Boot(t, rig.Setup{Modules: mine}), w, t}
	assert.Equal(t, []string{"Welcome"}, titles(t, s.SignUp(annEmail), sdk.TaskQuery{}))
	s.heard("created />ann/user", "task created /0>Welcome/1", "opened password")

	t.Setenv("DATABASE_URL", s.DB.URL)
	t.Setenv("BCRYPT_COST", "4")
	errand := func(args ...string) error {
		command := app.Command(append(modules.Standard(), mine...)...)
		command.SetArgs(args)
		command.SetIn(strings.NewReader(rig.Password))
		command.SetOut(io.Discard)
		command.SetErr(io.Discard)
		return command.Execute()
	}
	require.NoError(t, errand("users", "create", bobEmail))
	require.NoError(t, errand("users", "disable", annEmail))
	w.refuses.Store(new("role"))
	require.ErrorIs(t, errand("users", "role", bobEmail, "admin"), errVetoed)
	assert.Contains(t, s.actor(), "command ")
	s.heard("created />bob/user", "task created /0>Welcome/1", "ended access_changed", "disabled ann/user>ann/user")

	w.refuses.Store(new("task created /0>refused"))
	require.ErrorContains(t, errand("users", "import", saved(t, "email\ncy@example.com\nrefused@example.com\ndi@example.com")), "some rows were refused")
	s.heard("created />cy/user", "task created /0>Welcome/1", "created />di/user", "task created /0>Welcome/1")
}

func TestAHookForAnEventThatNothingFiresStopsTheStart(t *testing.T) {
	t.Parallel()
	deaf := module.New("deaf", module.On(func(*users.Service, context.Context, *database.Tx, *users.Event) error { return nil }))
	_, err := rig.Build(rig.BaseEnv(rig.NewDatabase(t)), io.Discard, []module.Module{deaf})
	require.EqualError(t, err, "the module deaf has a hook for *users.Event, which no enabled module fires")
}

func TestDeletingAnAccountWaitsForAWriteWhoseHookRefersToIt(t *testing.T) {
	t.Parallel()
	inHook, goOn := make(chan struct{}), make(chan struct{})
	counter := module.New("counter", module.Needs("users"),
		module.Migrations(sqlFile(`CREATE TABLE counter (user_id uuid REFERENCES users ON DELETE CASCADE);`)),
		module.On(func(_ *users.Service, ctx context.Context, tx *database.Tx, e tasks.Event) error {
			if e.Kind != tasks.Updated {
				return nil
			}
			close(inHook)
			<-goOn
			_, err := tx.Exec(ctx, `INSERT INTO counter VALUES ($1)`, e.Owner)
			return err
		}))
	s := rig.Boot(t, rig.Setup{Modules: []module.Module{counter}})
	other, ann := s.Replica(nil), s.SignUp(annEmail)
	path := "/tasks/" + add(t, ann, sdk.NewTask{Title: "x"}).ID
	write := inBackground(1, func(int) rig.Response { return s.Patch(path, rig.Object{"completed": true}, ann.Bearer()) })
	<-inHook
	deletion := inBackground(1, func(int) rig.Response {
		return other.Send("DELETE", "/users/me", rig.Object{"currentPassword": rig.Password}.String(), ann.Bearer())
	})
	func() {
		defer close(goOn) // Or a failure would leave the hook waiting, and the server could not stop.
		rig.Eventually(t, "the deletion waits", func() bool { return s.DB.Waiting(t, "Lock") == 1 })
	}()
	assert.Equal(t, map[int]int{200: 1}, write())
	assert.Equal(t, map[int]int{204: 1}, deletion())
}
