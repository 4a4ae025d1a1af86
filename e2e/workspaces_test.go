package e2e

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/fx"

	"github.com/errand-dev/errand/e2e/guide/pins"
	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/internal/timing"
	"github.com/errand-dev/errand/modules/workspaces"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/sdk"
)

const catEmail = "cat@example.com"

// team is a server with the module pins, and a workspace that Ann owns. Her address is proven.
type team struct {
	*rig.Server
	ann      rig.Account
	id, path string

	t      testing.TB
	db     *database.DB
	spaces *workspaces.Service
}

func startTeam(t *testing.T, env ...rig.Env) *team {
	t.Parallel()
	return bootTeam(t, rig.Setup{Env: append(env, nil)[0]})
}

func bootTeam(t testing.TB, setup rig.Setup) *team {
	w := &team{t: t}
	setup.Modules, setup.Options = append(setup.Modules, pins.Module), append(setup.Options, fx.Populate(&w.db, &w.spaces))
	w.Server = rig.Boot(t, setup)
	w.ann = w.SignUp(annEmail)
	w.DB.Must(t, `UPDATE users SET email_verified = true, proven_email = email`)
	return w.another()
}

// another is a new workspace of Ann's.
func (w *team) another() *team {
	w.t.Helper()
	made, err := w.ann.Workspaces.Create(w.t.Context(), "Home")
	require.NoError(w.t, err)
	other := *w
	other.id, other.path = made.ID, "/workspaces/"+made.ID
	return &other
}

func (w *team) add(account rig.Account, role workspaces.Role) rig.Account {
	w.t.Helper()
	require.NoError(w.t, w.db.InTx(w.t.Context(), func(tx *database.Tx) error {
		return w.spaces.Add(w.t.Context(), tx, uuid.MustParse(w.id), uuid.MustParse(account.ID), role)
	}))
	return account
}

func (w *team) join(email string, role workspaces.Role) rig.Account {
	w.t.Helper()
	return w.add(w.SignUp(email), role)
}

func (w *team) setRole(by, of rig.Account, role workspaces.Role) rig.Response {
	return w.Patch(w.path+"/members/"+of.ID, rig.Object{"role": role}, by.Bearer())
}

func (w *team) remove(by, who rig.Account) rig.Response {
	return w.Send("DELETE", w.path+"/members/"+who.ID, "", by.Bearer())
}

func (w *team) pin(by rig.Account, text string) rig.Response {
	return w.Post(w.path+"/pins", rig.Object{"text": text}, by.Bearer())
}

// via is the same workspace through another replica.
func (w *team) via(replica *rig.Server) *team {
	other := *w
	other.Server = replica
	return &other
}

// roles is the members as the database has them, as in "ann owner, bob viewer".
func (w *team) roles() string {
	return rig.Value[string](w.t, w.DB, `
		SELECT coalesce(string_agg(split_part(email, '@', 1) || ' ' || m.role, ', ' ORDER BY joined_at), '')
		FROM errand_members m JOIN users ON id = user_id WHERE workspace_id = $1`, w.id)
}

// fillMembers adds so many accounts as viewers.
func fillMembers(t testing.TB, db *rig.Database, workspace string, n int) {
	db.Must(t, `
		WITH made AS (INSERT INTO users (email, password_hash) SELECT gen_random_uuid() || '@example.org', '' FROM generate_series(1, $2::int) RETURNING id)
		INSERT INTO errand_members SELECT $1, id, 'viewer', (left(gen_random_uuid()::text, 34) || '00')::uuid, now() FROM made`, workspace, n)
}

func tidyOften(limits *timing.Limits) { limits.TidyWorkspaces = time.Millisecond }

var confirmed = rig.Object{"currentPassword": rig.Password}.String()

func TestAWorkspaceIsCreatedRenamedAndDeletedWithAllItsRows(t *testing.T) {
	w := startTeam(t)
	ctx, other := t.Context(), w.another()
	bob := w.join(bobEmail, workspaces.Member)
	w.pin(bob, "ours").Is(201)
	other.pin(w.ann, "stays").Is(201)
	w.Post(w.path+"/invitations", rig.Object{"email": catEmail, "role": "viewer"}, w.ann.Bearer()).Is(201)

	renamed, err := w.ann.Workspaces.Rename(ctx, w.id, "\u00a0 The Flat 家 ")
	require.NoError(t, err)
	assert.Equal(t, sdk.Workspace{ID: w.id, Name: "The Flat 家", Role: "owner", CreatedAt: renamed.CreatedAt}, renamed)
	renamed.Role = "member"
	got, err := bob.Workspaces.Get(ctx, w.id)
	require.NoError(t, err)
	his, err := bob.Workspaces.List(ctx)
	require.NoError(t, err)
	assert.Equal(t, []sdk.Workspace{renamed, renamed}, append(his, got))
	assert.Equal(t, []string{w.id, other.id}, w.Get("/workspaces", w.ann.Bearer()).List("data.#.id"))

	w.Send("DELETE", w.path, "{}", w.ann.Bearer()).Invalid("currentPassword")
	require.ErrorIs(t, w.ann.Workspaces.Delete(ctx, "wrong password", w.id), sdk.ErrWrongPassword)
	require.NoError(t, w.ann.Workspaces.Delete(ctx, rig.Password, w.id))
	w.Get(w.path+"/pins", bob.Bearer()).Is(404)
	assert.JSONEq(t, `{"data":[]}`, w.Get("/workspaces", bob.Bearer()).Body)
	for table, left := range map[string]int{
		"errand_workspaces": 1, "errand_members": 1, "errand_invitations": 0, "pins": 1, "errand_events": 2, "errand_topics WHERE name LIKE 'workspaces/%'": 2,
	} {
		assert.Equal(t, left, w.DB.Count(t, table), table)
	}
}

func TestBadInputToAWorkspaceNamesItsField(t *testing.T) {
	w := startTeam(t)
	bearer := w.ann.Bearer()
	for _, name := range []any{nil, 7, "", " \u200b", letters(101), "a\x00"} {
		w.Post("/workspaces", rig.Object{"name": name}, bearer).Invalid("name")
		w.Patch(w.path, rig.Object{"name": name}, bearer).Invalid("name")
	}
	w.Post("/workspaces", rig.Object{"name": strings.Repeat("😀", 100)}, bearer).Is(201)
	w.Get("/workspaces/home", bearer).Invalid("id")
	w.Get("/workspaces/home/pins", bearer).Invalid("workspaceId")
	w.Get("/workspaces/"+strings.ToUpper(w.id), bearer).Is(200)
	w.Get(w.path+"/members?limit=0&cursor=x", bearer).Invalid("limit", "cursor")
	w.Get(w.path+"/members?cursor=f"+strings.Repeat("_", 31), bearer).Invalid("cursor")
	w.Patch(w.path+"/members/me", rig.Object{"role": "owner"}, bearer).Invalid("userId")
	w.Patch(w.path+"/members/"+w.ann.ID, rig.Object{"role": "king"}, bearer).Invalid("role")
	w.Post(w.path+"/invitations", rig.Object{"email": "bob"}, bearer).Invalid("email", "role")
	w.Post(w.path+"/invitations", rig.Object{"email": "b\u200db@example.com", "role": "viewer"}, bearer).Invalid("email")
	w.Send("DELETE", w.path+"/invitations/1", "", bearer).Invalid("invitationId")
	w.Post("/invitations/signup", rig.Object{"password": "x", "name": letters(256)}).Invalid("password", "name", "token")

	err := w.db.InTx(t.Context(), func(tx *database.Tx) error {
		return w.spaces.Add(t.Context(), tx, uuid.MustParse(w.id), uuid.MustParse(w.ann.ID), "king")
	})
	require.ErrorContains(t, err, "role must be one of")
}

func TestMembersComeInPagesTheLongestStandingFirst(t *testing.T) {
	w := startTeam(t)
	bob := w.join(bobEmail, workspaces.Viewer)
	w.Patch("/users/me", rig.Object{"name": "Bob"}, bob.Bearer()).Is(200)
	fillMembers(t, w.DB, w.id, 120) // All at one moment.
	w.another().join(catEmail, workspaces.Member)

	first := w.Get(w.path+"/members", bob.Bearer()).Is(200)
	assert.Len(t, first.List("data"), 50)
	assert.Equal(t, `[["ann@example.com",null,"owner"],["bob@example.com","Bob","viewer"]]`, first.At(`[data.0.[email,name,role],data.1.[email,name,role]]`).Raw)
	var ids []string
	for member, err := range bob.Workspaces.AllMembers(t.Context(), w.id, sdk.MemberQuery{Limit: 7}) {
		require.NoError(t, err)
		ids = append(ids, member.UserID)
	}
	assert.Len(t, ids, 122)
	assert.Len(t, rig.Tally(ids), 122)
}

func TestMembersHearOfWhoComesAndGoes(t *testing.T) {
	w := startTeam(t)
	topic := "workspaces/" + w.id + "/members"
	bob := w.join(bobEmail, workspaces.Viewer)
	his := follow(t, bob.Client, "", topic)
	cat := w.join(catEmail, workspaces.Member)
	w.setRole(w.ann, cat, workspaces.Admin).Is(200)
	w.remove(cat, cat).Is(204)
	for _, want := range [][2]string{{"added", `"member"`}, {"changed", `"admin"`}, {"removed", "null"}} {
		his.hears(fmt.Sprintf(`member.%s %s {"userId":%q,"role":%s}`, want[0], topic, cat.ID, want[1]))
	}
	w.remove(w.ann, bob).Is(204)
	his.hears("gone " + topic + " null")
}

func TestAnAccountIsInAtMostAHundredWorkspacesEvenInARace(t *testing.T) {
	w := startTeam(t)
	replicas := []*rig.Server{w.Server, w.Replica(nil)}
	statuses := rig.Parallel(110, func(i int) int {
		return replicas[i%2].Post("/workspaces", rig.Object{"name": fmt.Sprint(i)}, w.ann.Bearer()).Status
	})
	assert.Equal(t, map[int]int{201: 99, 409: 11}, rig.Tally(statuses))
	assert.Equal(t, 100, w.DB.Count(t, "errand_workspaces"))
	_, err := w.ann.Workspaces.Create(t.Context(), "One more")
	require.ErrorIs(t, err, sdk.ErrLimitReached)
}

func TestAnAccountMakesAThousandChangesAMinute(t *testing.T) {
	w := startTeam(t)
	bob := w.join(bobEmail, workspaces.Viewer)
	w.DB.Must(t, `UPDATE rate_limits SET used = 999, resets_at = now() + interval '1 hour'`)
	w.setRole(w.ann, bob, workspaces.Member).Is(200)
	w.setRole(w.ann, bob, workspaces.Viewer).Fails(429, "RATE_LIMITED")
	w.Post("/workspaces", rig.Object{"name": "More"}, w.ann.Bearer()).Is(429)
	assert.Equal(t, "ann owner, bob member", w.roles())
	w.remove(bob, bob).Is(204)
}

func TestEachChangeToAWorkspaceIsInTheAuditLogAndMembershipsAreExported(t *testing.T) {
	w := startTeam(t)
	bob, cat := w.SignUp(bobEmail), w.join(catEmail, workspaces.Viewer)
	w.accept(bob, w.invite(w.ann, bobEmail, workspaces.Member)).Is(200)
	w.invite(w.ann, "dan@example.com", workspaces.Viewer)
	open := w.Get(w.path+"/invitations", w.ann.Bearer()).Text("data.0.id")
	w.Send("DELETE", w.path+"/invitations/"+open, "", w.ann.Bearer()).Is(204)
	for range 2 { // The second time changes nothing.
		w.Patch(w.path, rig.Object{"name": "Flat"}, w.ann.Bearer()).Is(200)
		w.setRole(w.ann, bob, workspaces.Admin).Is(200)
	}

	exported := w.Get("/users/me/export", bob.Bearer()).Is(200)
	assert.Equal(t, "createdAt id joinedAt name role", exported.Keys("data.workspaces.0"))
	assert.Equal(t, `[["Flat","admin"]]`, exported.At("data.workspaces.#.[name,role]").Raw)
	assert.NotContains(t, exported.Body, annEmail)

	w.remove(cat, cat).Is(204)
	w.remove(w.ann, bob).Is(204)
	w.Send("DELETE", w.path, confirmed, w.ann.Bearer()).Is(204)
	logOf := func(account rig.Account) (lines []string) {
		for _, entry := range w.Get("/users/me/activity", account.Bearer()).At("data|@reverse").Array() {
			if action, ours := strings.CutPrefix(entry.Get("action").String(), "workspaces."); ours {
				byOther := entry.Get("actorId").String() == w.ann.ID && account.ID != w.ann.ID && entry.Get("ip").String() == ""
				lines = append(lines, action+map[bool]string{true: " by Ann"}[byOther])
			}
		}
		return lines
	}
	assert.Equal(t, []string{"created", "invited", "invited", "invitation_revoked", "renamed", "deleted"}, logOf(w.ann))
	assert.Equal(t, []string{"joined", "role_changed by Ann", "removed by Ann"}, logOf(bob))
	assert.Equal(t, []string{"joined", "left"}, logOf(cat))
}
