//go:build release

package release

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/pquerna/otp/totp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

// This file covers what every release since the second stores.

// site is the parts around a deployment, which outlast its replicas.
type site struct {
	box      *rig.Mailbox
	provider *rig.Provider
}

func newSite(t *testing.T) site {
	return site{box: rig.NewMailbox(t, rig.SMTPOptions{}), provider: rig.NewProvider(t)}
}

func (s site) env() rig.Env {
	return s.provider.Env(rig.Work).With(rig.Env{"OIDC_PROVIDERS": rig.Work, "SMTP_URL": s.box.URL, "BCRYPT_COST": "4"})
}

// replica is a running binary, and the shell that started it.
type replica struct {
	*rig.Server
	site
	shell rig.Shell
	stop  func() error
}

func (s site) serve(shell rig.Shell, command string) replica {
	process := shell.Serve(command)
	server := &rig.Server{API: process.API, Mail: s.box}
	s.provider.Register(server, rig.Work)
	return replica{Server: server, site: s, shell: shell, stop: process.CtrlC}
}

// A seed stores one kind of data through a replica, for a new account. Its result shows that the data works on another.
type seed func(t *testing.T, on replica, email string) (worksOn func(other replica))

var seeds = map[string]seed{
	"tokens": seedAPITokens, "totp": seedSecondFactor, "passkey": seedPasskey, "identity": seedIdentity, "hashes": seedImportedHashes,
	"audit": seedAuditLog, "repeat": seedRepeats, "import": seedImportKeys, "batch": seedBatchAnswer,
}

func seedAll(t *testing.T, on replica, domain string) (worksOn func(other replica)) {
	var checks []func(replica)
	for name, plant := range seeds {
		checks = append(checks, plant(t, on, name+"@"+domain))
	}
	return func(other replica) {
		for _, check := range checks {
			check(other)
		}
	}
}

func (r release) laterDataOpensWhole(t *testing.T) {
	s := newSite(t)
	shell := rig.NewShell(t, s.env())
	old := s.serve(r.in(shell), "dev")
	worksOn := seedAll(t, old, "example.com")
	require.NoError(t, old.stop())
	worksOn(s.serve(shell, "dev"))
}

func (r release) laterDataIsSharedInAnUpgrade(t *testing.T) {
	s := newSite(t)
	env := rig.BaseEnv(rig.EmptyDatabase(t)).With(s.env())
	old := s.serve(r.in(rig.NewShell(t, env)), "serve")
	fromBefore := seedAll(t, old, "before.example.com")

	now := s.serve(rig.NewShell(t, env), "serve")
	fromBefore(now)
	seedAll(t, old, "old.example.com")(now)
	seedAll(t, now, "new.example.com")(old)
}

func seedAPITokens(t *testing.T, on replica, email string) func(replica) {
	account := on.SignUp(email)
	create := func(scope sdk.Scope) sdk.APIToken {
		made, err := account.APITokens.Create(t.Context(), sdk.NewAPIToken{Name: "cron", Scope: scope, CurrentPassword: rig.Password})
		require.NoError(t, err)
		return made
	}
	read, write, revoked := create(sdk.ScopeRead), create(sdk.ScopeWrite), create(sdk.ScopeWrite)
	require.NoError(t, account.APITokens.Revoke(t.Context(), revoked.ID))
	listed := on.Get("/auth/tokens", account.Bearer()).Is(200)
	return func(other replica) {
		holds(t, "the API tokens", listed.At("data"), other.Get("/auth/tokens", account.Bearer()).Is(200).At("data"))
		other.Post("/tasks", rig.Object{"title": "scripted"}, rig.Bearer(write.Token)).Is(201)
		other.Post("/tasks", rig.Object{"title": "refused"}, rig.Bearer(read.Token)).Is(403)
		assert.Equal(t, []string{"scripted"}, other.Get("/tasks", rig.Bearer(read.Token)).Is(200).List("data.#.title"))
		other.Get("/tasks", rig.Bearer(revoked.Token)).Is(401)
	}
}

func challengeFor(on replica, email string) string {
	return signIn(on.API, "/auth/signin", email, rig.Password).Fails(403, "SECOND_FACTOR_REQUIRED").Text("error.challenge")
}

func seedSecondFactor(t *testing.T, on replica, email string) func(replica) {
	answer := func(on replica, challenge, code string) rig.Response {
		return on.Post("/auth/second-factor", rig.Object{"challenge": challenge, "code": code})
	}
	account := on.Proven(email)
	setup, err := account.TOTP.Begin(t.Context(), rig.Password)
	require.NoError(t, err)
	recovery, err := account.TOTP.Enable(t.Context(), rig.CodeNow(t, setup.Secret))
	require.NoError(t, err)
	answer(on, challengeFor(on, email), recovery[0]).Is(200)
	waiting := challengeFor(on, email)
	return func(other replica) {
		next, err := totp.GenerateCode(setup.Secret, time.Now().Add(30*time.Second)) // The present one may be spent.
		require.NoError(t, err)
		answer(other, waiting, next).Is(200)
		answer(other, challengeFor(other, email), recovery[0]).Fails(403, "WRONG_CODE")
		answer(other, challengeFor(other, email), recovery[1]).Is(200)
	}
}

func seedPasskey(t *testing.T, on replica, email string) func(replica) {
	account := on.Proven(email)
	passkey := on.AddPasskey(account)
	passkey.Counter = 5
	on.Post("/auth/passkey-signin", passkey.Answer(on.Server)).Is(200)
	return func(other replica) {
		passkey.Origin, passkey.Counter = other.Origin(), 6
		assert.Equal(t, account.ID, other.Post("/auth/passkey-signin", passkey.Answer(other.Server)).Is(200).Text("data.user.id"))
	}
}

func seedIdentity(t *testing.T, on replica, email string) func(replica) {
	on.provider.Knows(email, email, true)
	id := on.Arrive(email).Is(200).Text("data.user.id")
	return func(other replica) {
		other.provider.Knows(email, "moved-"+email, true) // So that only the stored identity can find the account.
		assert.Equal(t, id, other.Arrive(email).Is(200).Text("data.user.id"))
	}
}

func seedImportedHashes(t *testing.T, on replica, email string) func(replica) {
	var vectors []struct{ Family, Password, Hash, Salt string }
	content, err := os.ReadFile(filepath.Join(rig.Root, "platform", "password", "testdata", "foreign.json"))
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(content, &vectors))
	var rows []string
	passwords := map[string]string{}
	for i, vector := range vectors {
		if vector.Salt == "" { // Firebase's own form needs flags, and is stored as Supabase's form of it is.
			address := string(rune('a'+i)) + "-" + email
			rows = append(rows, rig.Object{"email": address, "passwordHash": vector.Hash}.String())
			passwords[address] = vector.Password
		}
	}
	require.Greater(t, len(rows), 10)
	file := filepath.Join(t.TempDir(), "users.json")
	require.NoError(t, os.WriteFile(file, []byte(strings.Join(rows, "\n")), 0o600))
	on.shell.OK("users", "import", file)
	return func(other replica) {
		for address, password := range passwords {
			signIn(other.API, "/auth/signin", address, password).Is(200)
		}
	}
}

func seedAuditLog(t *testing.T, on replica, email string) func(replica) {
	account := on.SignUp(email)
	signIn(on.API, "/auth/signin", email, "a wrong password").Is(401)
	on.Send("POST", "/auth/signout", "", on.SignIn(email).Bearer()).Is(204)
	const path = "/users/me/activity?limit=2"
	first := on.Get(path, account.Bearer()).Is(200)
	later := path + "&cursor=" + first.Text("meta.nextCursor")
	second := on.Get(later, account.Bearer()).Is(200)
	require.Equal(t, []string{"signin.failed", "signup"}, second.List("data.#.action"))
	return func(other replica) {
		holds(t, "the audit log", first.At("data"), other.Get(path, account.Bearer()).Is(200).At("data"))
		holds(t, "its next page", second.At("data"), other.Get(later, account.Bearer()).Is(200).At("data"))
	}
}

func seedRepeats(t *testing.T, on replica, email string) func(replica) {
	bearer := on.SignUp(email).Bearer()
	complete := func(on replica, id string, completed bool) (next string) {
		return on.Patch("/tasks/"+id, rig.Object{"completed": completed}, bearer).Is(200).Text("data.nextId")
	}
	rent := rig.Object{"title": "Rent", "dueDate": "2090-01-31", "repeat": "FREQ=MONTHLY;COUNT=5", "priority": "high"}
	february := complete(on, on.Post("/tasks", rent, bearer).Is(201).Text("data.id"), true)
	undone := on.Post("/tasks", rent, bearer).Is(201).Text("data.id")
	untouched := complete(on, undone, true)
	return func(other replica) {
		march := other.Get("/tasks/"+complete(other, february, true), bearer).Is(200)
		assert.Equal(t, `["2090-03-31","FREQ=MONTHLY;COUNT=3","high"]`, march.At("data.[dueDate,repeat,priority]").Raw)
		complete(other, undone, false)
		other.Get("/tasks/"+untouched, bearer).Is(404)
	}
}

func seedImportKeys(t *testing.T, on replica, email string) func(replica) {
	bearer := on.SignUp(email).Bearer()
	files := []string{
		"title,due,labels\nCafé,4 Jan 2090,\"a, b\"\nTwice,,\nTwice,,\n",
		"TYPE,CONTENT,PRIORITY,DATE\ntask,Water @garden,1,every monday\n",
		"BEGIN:VCALENDAR\nBEGIN:VTODO\nUID:one@calendar\nSUMMARY:Bins\nEND:VTODO\nEND:VCALENDAR\n",
	}
	var created []int64
	for _, file := range files {
		created = append(created, on.Send("POST", "/tasks/import", file, bearer).Is(200).At("data.created").Int())
	}
	require.Equal(t, []int64{3, 1, 1}, created)
	return func(other replica) {
		for i, file := range files {
			again := other.Send("POST", "/tasks/import", file, bearer).Is(200)
			assert.Equal(t, []int64{0, created[i]}, []int64{again.At("data.created").Int(), again.At("data.skipped").Int()}, file)
		}
	}
}

func seedBatchAnswer(t *testing.T, on replica, email string) func(replica) {
	account := on.SignUp(email)
	daily := rig.Object{"title": "Pills", "dueDate": "2090-01-01", "repeat": "FREQ=DAILY", "labels": []string{"家"}}
	id := on.Post("/tasks", daily, account.Bearer()).Is(201).Text("data.id")
	batch := rig.Object{"operations": []rig.Object{
		{"op": "create", "task": daily},
		{"op": "update", "id": id, "patch": rig.Object{"completed": true, "priority": "low"}, "ifVersion": 1},
		{"op": "delete", "id": id},
	}}
	const key = "Idempotency-Key: batch"
	first := on.Post("/tasks/batch", batch, account.Bearer(), key).Is(200)
	return func(other replica) {
		older, newer := first.At("data"), other.Post("/tasks/batch", batch, account.Bearer(), key).Is(200).At("data")
		if older.Get("0.listId").Exists() { // Today's code gave the first answer, with fields that the release lacks.
			older, newer = newer, older
		}
		assert.Equal(t, "Pills", older.Get("0.title").String())
		holds(t, "the repeated batch", older, newer)
		other.Post("/tasks/batch", rig.Object{"operations": []rig.Object{{"op": "create", "task": daily}}}, account.Bearer(), key).Is(422)
		assert.Len(t, other.Get("/tasks", account.Bearer()).Is(200).List("data"), 2)
	}
}
