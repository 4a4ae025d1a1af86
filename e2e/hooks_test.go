package e2e

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/fx"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/modules/auth"
	"github.com/errand-dev/errand/modules/tasks"
	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/hook"
	"github.com/errand-dev/errand/platform/jobs"
	"github.com/errand-dev/errand/platform/module"
)

// witness hears every event. It writes a row and queues a job for each, and then refuses those that it is told to.
type witness struct {
	queue   *jobs.Queue
	refuses atomic.Pointer[string]
}

type witnessed struct{}

func (witnessed) Kind() string { return "witnessed" }

var errVetoed = fault.New(fault.Forbidden, "VETOED", "A hook said no")

func (w *witness) note(ctx context.Context, tx *database.Tx, actor hook.Actor, format string, args ...any) error {
	line := fmt.Sprintf(format, args...)
	_, err := tx.Exec(ctx, `INSERT INTO witness (line, via, actor, addr, agent) VALUES ($1, $2, $3, $4, $5)`,
		line, string(actor.Via), actor.UserID, actor.Addr.String(), actor.UserAgent)
	if err := errors.Join(err, w.queue.Add(ctx, tx, witnessed{})); err != nil {
		return err
	}
	if refused := w.refuses.Load(); refused != nil && strings.HasPrefix(line, *refused) {
		return errVetoed
	}
	return nil
}

func (w *witness) account(ctx context.Context, tx *database.Tx, e users.Event) error {
	show := func(u users.User) string {
		name, _, _ := strings.Cut(string(u.Email), "@")
		return name + "/" + string(u.Role)
	}
	return w.note(ctx, tx, e.Actor, "%s %s>%s", e.Kind, show(e.Before), show(e.After))
}

func (w *witness) opened(ctx context.Context, tx *database.Tx, e auth.SessionOpened) error {
	return w.note(ctx, tx, e.Actor, "opened %s", e.Method)
}

func (w *witness) ended(ctx context.Context, tx *database.Tx, e auth.SessionEnded) error {
	return w.note(ctx, tx, e.Actor, "ended %s", e.Reason)
}

func (w *witness) failed(ctx context.Context, tx *database.Tx, e auth.SignInFailed) error {
	return w.note(ctx, tx, e.Actor, "failed %s known=%t", e.Code, e.UserID != uuid.Nil)
}

func (w *witness) way(ctx context.Context, tx *database.Tx, e auth.WayChanged) error {
	return w.note(ctx, tx, e.Actor, "way %s added=%t", e.Method, e.Added)
}

func (w *witness) task(ctx context.Context, tx *database.Tx, e tasks.Event) error {
	return w.note(ctx, tx, e.Actor, "task %s %s/%d>%s/%d", e.Kind, e.Before.Title, e.Before.Version, e.After.Title, e.After.Version)
}

func witnessModule(w *witness) module.Module {
	return module.New("witness",
		module.Needs("users", "auth", "tasks"),
		module.Migrations(sqlFile(`CREATE TABLE witness (n serial, line text, via text, actor uuid, addr text, agent text);`)),
		fx.Provide(func(queue *jobs.Queue) *witness {
			w.queue = queue
			return w
		}),
		module.On((*witness).account), module.On((*witness).task), module.On((*witness).way),
		module.On((*witness).opened), module.On((*witness).ended), module.On((*witness).failed),
	)
}

// watched is a server with a witness.
type watched struct {
	*rig.Server
	*witness
	t *testing.T
}

func startWatched(t *testing.T, options ...fx.Option) watched {
	t.Parallel()
	w := &witness{}
	setup := rig.Setup{Modules: []module.Module{witnessModule(w)}, Options: options, HookStatuses: []int{403}}
	return watched{rig.Boot(t, setup), w, t}
}

// heard requires exactly these events since the last call, each with its job.
func (s watched) heard(lines ...string) {
	s.t.Helper()
	got := rig.Value[[]string](s.t, s.DB, `SELECT array(SELECT line FROM witness ORDER BY n)`)
	require.Equal(s.t, append([]string{}, lines...), got)
	require.Equal(s.t, len(lines), s.DB.Count(s.t, `river_job WHERE kind = 'witnessed'`))
	s.forget()
}

func (s watched) forget() {
	s.DB.Must(s.t, `DELETE FROM witness; DELETE FROM river_job WHERE kind = 'witnessed'`)
}

func (s watched) actor() string {
	return rig.Value[string](s.t, s.DB, `SELECT DISTINCT concat_ws(' ', via, actor, addr, agent) FROM witness`)
}

func TestHooksFireAndRefuseInEveryContract(t *testing.T) {
	s := startWatched(t)
	for _, c := range contracts {
		register := func() rig.Response { return s.Post(c.register, expressBody(c.email(), rig.Password)) }
		s.refuses.Store(new("created"))
		assert.Equal(t, "A hook said no", register().Is(403).Text(c.message))
		s.heard()
		assert.Zero(t, s.DB.Count(t, "users WHERE email = $1", c.email()))

		s.refuses.Store(nil)
		register().Is(201)
		if created := "created />" + c.name + "/user"; c.name == "native" || c.name == "express" {
			s.heard(created, "opened password")
		} else {
			s.heard(created)
		}
		s.Post(c.login, login(c.email(), rig.Password)).Is(200)
		s.heard("opened password")
		s.Post(c.login, login(c.email(), "a wrong password")).Is(401)
		s.Post(c.login, login("nobody"+c.email(), "a wrong password")).Is(401)
		s.heard("failed INVALID_CREDENTIALS known=true", "failed INVALID_CREDENTIALS known=false")

		s.refuses.Store(new("opened"))
		sessions := s.DB.Count(t, "auth_sessions")
		c.refuses(t, s.Post(c.login, login(c.email(), rig.Password)), 403)
		s.heard("failed VETOED known=true")
		assert.Equal(t, sessions, s.DB.Count(t, "auth_sessions"))
	}
	assert.Len(t, s.Mail.Unread(s.DB), len(contracts), "a refused sign-up mails no one")
}

func TestHooksSeeEachChangeToAnAccountAndWhoMadeIt(t *testing.T) {
	s := startWatched(t)
	root, ann := admin(t, s.Server, "root@example.com"), s.SignUp(annEmail)
	s.forget()
	// Each change is refused once, which must leave all as it was, and then made.
	change := func(refused string, send func() rig.Response, status int, actor string, lines ...string) {
		t.Helper()
		s.refuses.Store(&refused)
		send().Fails(403, "VETOED")
		s.heard()
		s.refuses.Store(nil)
		send().Is(status)
		assert.Equal(t, "request "+actor+" 127.0.0.1 Go-http-client/1.1", s.actor())
		s.heard(lines...)
	}
	nobody := uuid.Nil.String()
	link := s.Mail.Take(annEmail, "Verify").Token()
	change("email", func() rig.Response { return verify(s.Server, link) }, 200, nobody, "email.verified ann/user>ann/user")

	s.SignIn(annEmail)
	s.forget()
	change("password", func() rig.Response {
		return s.Patch("/api/users/me", rig.Object{"currentPassword": rig.Password, "password": rig.Password, "email": bobEmail}, ann.Bearer())
	}, 200, ann.ID, "ended password_changed", "password.changed ann/user>ann/user")
	link = s.Mail.Take(bobEmail, "Confirm").Token()
	change("email", func() rig.Response { return verify(s.Server, link) }, 200, nobody, "email.changed ann/user>bob/user")

	link = resetToken(t, s.Server, bobEmail)
	change("password", func() rig.Response {
		return s.Post("/auth/reset-password", rig.Object{"token": link, "password": rig.Password})
	}, 204, nobody, "email.proven bob/user>bob/user", "ended password_changed", "password.reset bob/user>bob/user")

	setAccess := func(patch rig.Object) func() rig.Response {
		return func() rig.Response { return s.Patch("/admin/users/"+ann.ID, patch, root.Bearer()) }
	}
	change("disabled", setAccess(rig.Object{"role": "admin", "isActive": false}), 200, root.ID,
		"role.changed bob/user>bob/admin", "disabled bob/user>bob/admin")
	s.Post("/auth/signin", login(bobEmail, rig.Password)).Is(403)
	s.heard("failed ACCOUNT_DISABLED known=true")
	change("enabled", setAccess(rig.Object{"isActive": true}), 200, root.ID, "enabled bob/admin>bob/admin")

	phone, laptop := s.SignIn(bobEmail), s.SignIn(bobEmail)
	s.forget()
	change("ended", func() rig.Response { return s.Send("POST", "/auth/signout", "", phone.Bearer()) }, 204, ann.ID, "ended signed_out")
	change("deleted", func() rig.Response {
		return s.Send("DELETE", "/users/me", rig.Object{"currentPassword": rig.Password}.String(), laptop.Bearer())
	}, 204, ann.ID, "ended access_changed", "deleted bob/admin>/")
}

func TestNoHookKeepsAStolenOrExpiredSessionOrChangesAFailure(t *testing.T) {
	s := startWatched(t)
	stolen, idle := s.SignUp(annEmail), s.SignIn(annEmail)
	refresh(s.Server, stolen.Tokens().Refresh).Is(200)
	passGrace(t, s.Server)
	s.forget()
	s.refuses.Store(new(""))
	refresh(s.Server, stolen.Tokens().Refresh).Is(401)
	s.Get("/users/me", stolen.Bearer()).Is(401)
	s.Post("/auth/signin", login(annEmail, "a wrong password")).Fails(401, "INVALID_CREDENTIALS")
	s.heard()
	assert.Equal(t, 2, strings.Count(s.Log.String(), "A hook said no"))

	s.refuses.Store(nil)
	s.DB.Must(t, `UPDATE auth_sessions SET last_used_at = now() - interval '31 days'`)
	s.RunJobs("auth.sessions")
	s.Get("/users/me", idle.Bearer()).Is(401)
	assert.Contains(t, s.actor(), "job ")
	s.heard("ended expired")
}

func TestAModuleTellsOfItsWaysIn(t *testing.T) {
	var db *database.DB
	var service *auth.Service
	s := startWatched(t, fx.Populate(&db, &service))
	require.NoError(t, db.InTx(t.Context(), func(tx *database.Tx) error {
		return errors.Join(service.WayAdded(t.Context(), tx, uuid.New(), "key"), service.WayRemoved(t.Context(), tx, uuid.New(), "key"))
	}))
	s.heard("way key added=true", "way key added=false")
}

func TestNoBrokenHookKeepsAStolenSession(t *testing.T) {
	t.Parallel()
	for name, breaks := range map[string]func(context.Context, *database.Tx){
		"panics":            func(context.Context, *database.Tx) { panic("oops") },
		"ignores its error": func(ctx context.Context, tx *database.Tx) { _, _ = tx.Exec(ctx, `SELECT 1/0`) },
		"ends its connection": func(ctx context.Context, tx *database.Tx) {
			_, _ = tx.Exec(ctx, `SELECT pg_terminate_backend(pg_backend_pid())`)
		},
	} {
		t.Run(name, func(t *testing.T) {
			broken := module.On(func(_ *users.Service, ctx context.Context, tx *database.Tx, _ auth.SessionEnded) error {
				breaks(ctx, tx)
				return nil
			})
			s := rig.Boot(t, rig.Setup{Modules: []module.Module{module.New("broken", broken)}})
			ann := s.SignUp(annEmail)
			refresh(s, ann.Tokens().Refresh).Is(200)
			passGrace(t, s)
			refresh(s, ann.Tokens().Refresh).Is(401)
			s.Get("/users/me", ann.Bearer()).Is(401)
		})
	}
}
