//go:build release

package release

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

func signIn(api *rig.API, path, email, password string) rig.Response {
	return api.Post(path, rig.Object{"email": email, "password": password})
}

func refresh(api *rig.API, token string) rig.Response {
	return api.Post("/auth/refresh", rig.Object{"refreshToken": token})
}

// holds fails unless now has every value that before had. Objects may have gained members.
func holds(t *testing.T, path string, before, now gjson.Result) {
	t.Helper()
	switch {
	case before.IsObject():
		for name, value := range before.Map() {
			holds(t, path+"."+name, value, now.Map()[name])
		}
	case before.IsArray() && len(before.Array()) == len(now.Array()):
		for i, value := range before.Array() {
			holds(t, path+"[]", value, now.Array()[i])
		}
	default:
		assert.Equal(t, before.Raw, now.Raw, path)
	}
}

func (r release) dataOpensWhole(t *testing.T) {
	box := rig.NewMailbox(t, rig.SMTPOptions{})
	shell := rig.NewShell(t, rig.Env{"BCRYPT_COST": "4", "SMTP_URL": box.URL})
	old := r.in(shell).Serve("dev")

	ann, signedOut := old.SignUp(annEmail), old.SignIn(annEmail).Bearer()
	old.Send("POST", "/auth/signout", "", signedOut).Is(204)
	longPassword := strings.Repeat("é", 100)
	old.Post("/users/register", rig.Object{
		"fullname": rig.Object{"firstname": "Bob Jo", "lastname": "Smith"}, "email": bobEmail, "password": longPassword,
	}).Is(201)
	foreignToken := rig.Bearer(signIn(old.API, "/api/auth/login", annEmail, rig.Password).Is(200).Text("access_token"))

	keyed := rig.Object{"title": "Ärger", "description": "Straße", "dueDate": "2030-01-31", "labels": []string{"a, b", "家"}}
	const key = "Idempotency-Key: first"
	created := old.Post("/tasks", keyed, ann.Bearer(), key).Is(201)
	done, gone := add(t, ann, "done"), add(t, ann, "gone")
	syncCursor := old.Get("/tasks/changes", ann.Bearer()).Is(200).Text("data.cursor")
	old.Patch("/tasks/"+done.ID, rig.Object{"completed": true}, ann.Bearer()).Is(200)
	require.NoError(t, ann.Tasks.Delete(t.Context(), gone.ID))

	verification := box.Take(annEmail, "Verify").Token()
	box.Take(bobEmail, "Verify")
	require.NoError(t, ann.Auth.ForgotPassword(t.Context(), annEmail))
	reset := box.Take(annEmail, "Reset").Token()
	box.Down.Store(true)
	require.NoError(t, ann.Auth.ForgotPassword(t.Context(), bobEmail))
	rig.Eventually(t, "the release has tried to send", func() bool { return box.TurnedAway.Load() > 0 })

	reads := []string{"/users/me/export", "/api/tasks", "/tasks?q=STRASSE", "/tasks/changes?since=" + syncCursor}
	for _, order := range []string{"-createdAt", "createdAt", "dueDate", "-updatedAt"} {
		page := "/tasks?limit=1&sort=" + order
		reads = append(reads, page+"&cursor="+old.Get(page, ann.Bearer()).Is(200).Text("meta.nextCursor"))
	}
	answers := map[string]rig.Response{}
	for _, path := range reads {
		answers[path] = old.Get(path, ann.Bearer()).Is(200)
	}
	require.NoError(t, old.CtrlC())

	box.Down.Store(false)
	now := shell.Serve("dev")
	for path, before := range answers {
		holds(t, path, before.At("@this"), now.Get(path, ann.Bearer()).Is(200).At("@this"))
	}
	holds(t, "the repeated create", created.At("data"), now.Post("/tasks", keyed, ann.Bearer(), key).Is(201).At("data"))
	now.Post("/tasks", rig.Object{"title": "other"}, ann.Bearer(), key).Is(422)

	now.Get("/users/me", foreignToken).Is(200)
	now.Get("/users/me", signedOut).Is(401)
	refresh(now.API, ann.Tokens().Refresh).Is(200)
	now.SignIn(annEmail)
	assert.Equal(t, "Bob Jo", signIn(now.API, "/users/login", bobEmail, longPassword).Is(200).Text("user.fullname.firstname"))

	now.Post("/auth/verify-email", rig.Object{"token": verification}).Is(200)
	for _, token := range []string{reset, box.Take(bobEmail, "Reset").Token()} {
		now.Post("/auth/reset-password", rig.Object{"token": token, "password": "a new password"}).Is(204)
	}
}

func add(t *testing.T, account rig.Account, title string) sdk.Task {
	t.Helper()
	task, err := account.Tasks.Create(t.Context(), sdk.NewTask{Title: title})
	require.NoError(t, err)
	return task
}

func (r release) replicaWorksInAnUpgrade(t *testing.T) {
	box := rig.NewMailbox(t, rig.SMTPOptions{})
	env := rig.BaseEnv(rig.EmptyDatabase(t)).With(rig.Env{"SMTP_URL": box.URL})
	oldShell := r.in(rig.NewShell(t, env))
	old := oldShell.Serve("serve")
	workTogether(t, box, "before@example.com", old.API, old.API) // So it has prepared its statements on the old schema.

	now := rig.NewShell(t, env).Serve("serve")
	workTogether(t, box, "old-then-new@example.com", old.API, now.API)
	workTogether(t, box, "new-then-old@example.com", now.API, old.API)
	if r.isFirst() {
		secondFactorsMeetTheFirstRelease(t, box, old.API, now.API)
	}

	require.NoError(t, now.CtrlC())
	require.NoError(t, old.CtrlC())
	restarted := oldShell.Serve("serve")
	workTogether(t, box, "restarted@example.com", restarted.API, restarted.API)
}

// secondFactorsMeetTheFirstRelease holds what the manual says of that upgrade.
func secondFactorsMeetTheFirstRelease(t *testing.T, box *rig.Mailbox, old, now *rig.API) {
	t.Helper()
	ann := now.SignUp(annEmail)
	_, err := ann.Auth.VerifyEmail(t.Context(), box.Take(annEmail, "Verify").Token())
	require.NoError(t, err)
	setup, err := ann.TOTP.Begin(t.Context(), rig.Password)
	require.NoError(t, err)
	recovery, err := ann.TOTP.Enable(t.Context(), rig.CodeNow(t, setup.Secret))
	require.NoError(t, err)
	challenge := signIn(now, "/auth/signin", annEmail, rig.Password).Is(403).Text("error.challenge")

	bearer := rig.Bearer(signIn(old, "/auth/signin", annEmail, rig.Password).Is(200).Text("data.token"))
	old.Post("/auth/change-password", rig.Object{"currentPassword": rig.Password, "password": rig.Password}, bearer).Is(204)
	now.Post("/auth/second-factor", rig.Object{"challenge": challenge, "code": recovery[0]}).Fails(400, "INVALID_TOKEN")
}

// workTogether takes an account through its life, with each step following one that the other replica did.
func workTogether(t *testing.T, box *rig.Mailbox, email string, a, b *rig.API) {
	t.Helper()
	account := a.SignUp(email)
	bearer := account.Bearer()
	b.Post("/auth/verify-email", rig.Object{"token": box.Take(email, "Verify").Token()}).Is(200)

	draft := rig.Object{"title": "Café", "labels": []string{"home"}}
	id := a.Post("/tasks", draft, bearer, "Idempotency-Key: k").Is(201).Text("data.id")
	assert.Equal(t, id, b.Post("/tasks", draft, bearer, "Idempotency-Key: k").Is(201).Text("data.id"))
	assert.Equal(t, []string{id}, b.Get("/tasks?q=CAF%C3%89", bearer).Is(200).List("data.#.id"))
	cursor := a.Get("/tasks/changes", bearer).Is(200).Text("data.cursor")
	b.Patch("/tasks/"+id, rig.Object{"completed": true}, bearer, `If-Match: "1"`).Is(200)
	a.Send("DELETE", "/tasks/"+id, "", bearer, `If-Match: "2"`).Is(204)
	assert.Equal(t, []string{id}, b.Get("/tasks/changes?since="+cursor, bearer).Is(200).List("data.deleted"))

	grant, err := account.Auth.Refresh(t.Context())
	require.NoError(t, err)
	renewed := rig.Bearer(refresh(b, grant.Refresh).Is(200).Text("data.token"))
	a.Send("POST", "/auth/signout", "", renewed).Is(204)
	rig.Eventually(t, "the other replica refuses the token", func() bool { return b.Get("/tasks", renewed).Status == 401 })

	a.Post("/auth/forgot-password", rig.Object{"email": email}).Is(202)
	b.Post("/auth/reset-password", rig.Object{"token": box.Take(email, "Reset").Token(), "password": rig.Password}).Is(204)
	require.NoError(t, a.SignIn(email).Users.Delete(t.Context(), rig.Password))
	signIn(b, "/auth/signin", email, rig.Password).Is(401)
}

func (r release) migrationsAreUnchanged(t *testing.T) {
	names, err := fs.Glob(os.DirFS(r.tree), "migrations/*/*.sql")
	require.NoError(t, err)
	require.NotEmpty(t, names)
	for _, name := range names {
		released, err := os.ReadFile(filepath.Join(r.tree, name))
		require.NoError(t, err)
		today, err := os.ReadFile(filepath.Join(rig.Root, name))
		require.NoError(t, err)
		assert.Equal(t, string(released), string(today), name)
	}
}
